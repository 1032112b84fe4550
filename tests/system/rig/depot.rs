//! A depot in a temporary folder.

use std::fs::{self, File};
use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::Command;

use chrono::{Datelike, Utc};
use kalauz::internal::Coverage;
use serde_json::Value;
use tempfile::TempDir;

use super::{Bus, PIN, Process, Ran, kalauz, tariff, text, until};

pub struct Depot {
    pub server: Option<Process>,
    pub coverage: Coverage,
    pub home: TempDir,
}

impl Depot {
    /// Makes a depot with the Veszprém tariff and driver 7. It does not serve yet.
    pub fn new() -> Self {
        Self::with_tariff(&tariff("veszprem-2021"))
    }

    pub fn with_tariff(file: &str) -> Self {
        let depot = Self {
            server: None,
            coverage: Coverage::new().unwrap(),
            home: tempfile::tempdir().unwrap(),
        };
        depot.run(&["init", "--tariff", file, "--url", &depot.coverage.url()]).ok();
        depot.typing(&["driver", "add", "7", "--name", "Teszt Vezető"], PIN).ok();
        depot
    }

    /// Adds a tariff for next year, without which nothing that starts after New Year is sold.
    pub fn add_next_years_tariff(&self, name: &str) {
        let year = Utc::now().with_timezone(&chrono_tz::Europe::Budapest).year() + 1;
        let text = fs::read_to_string(tariff(name)).unwrap();
        let starts = text.lines().find(|line| line.starts_with("starts")).unwrap();
        let text = text.replacen(starts, &format!("starts = {year}-01-01"), 1);
        self.run(&["tariff", "add", &self.make("next-year.toml", Some(text.as_bytes()))]).ok();
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    /// Makes a file or, with no contents, a folder, and returns its path.
    pub fn make(&self, name: &str, contents: Option<&[u8]>) -> String {
        contents
            .map_or_else(
                || fs::create_dir_all(self.path(name)),
                |bytes| fs::write(self.path(name), bytes),
            )
            .unwrap();
        self.path(name).display().to_string()
    }

    pub fn command(&self) -> Command {
        let mut command = kalauz();
        command.env("KALAUZ_DEPOT", self.path("depot")).arg("depot");
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        self.typing(arguments, "")
    }

    pub fn typing(&self, arguments: &[&str], input: &str) -> Ran {
        Ran::of(self.command(), arguments, input)
    }

    pub fn serve(&mut self) -> SocketAddr {
        self.serve_with(&[])
    }

    pub fn serve_with(&mut self, flags: &[&str]) -> SocketAddr {
        let log = self.path("depot.log");
        let mut command = self.command();
        command
            .args(["serve", "--listen", "127.0.0.1:0"])
            .args(flags)
            .stderr(File::create(&log).unwrap());
        self.server = Some(Process(command.spawn().unwrap()));
        let address: SocketAddr = until("the depot", || {
            fs::read_to_string(&log)
                .ok()?
                .split_once("https://")?
                .1
                .split_once('\n')?
                .0
                .parse()
                .ok()
        });
        self.coverage.lead_to(address);
        address
    }

    pub fn stop(&mut self) {
        self.server = None;
    }

    /// Issues a product, and returns the serial and barcode of its first ticket.
    pub fn issue(&self, product: &str) -> (String, String) {
        let ticket =
            self.run(&["issue", product, "--document", "123456AB"]).ok()["tickets"][0].clone();
        (text(&ticket["serial"]).to_owned(), text(&ticket["barcode"]).to_owned())
    }

    pub fn records(&self) -> Vec<Value> {
        self.run(&["records"]).all()
    }

    /// Adds a unit with a good printer and an SSI reader, and does not start it.
    pub fn bus(&self, id: &str) -> Bus {
        self.run(&["unit", "add", id, "--out", &self.path(id).display().to_string()]).ok();
        Bus::in_folder(self.path(id))
    }

    /// Adds a unit and starts it, with driver 7 signed on with a float of 1000, on line 8.
    pub fn working_bus(&self, id: &str) -> Bus {
        let mut bus = self.bus(id);
        bus.begin_work();
        bus
    }
}

//! A unit with a simulated printer and reader.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Command;

use kalauz::internal::{Model, Plug, Printer, Reader};
use serde_json::Value;
use tempfile::TempDir;

use super::{PIN, Process, Ran, SPEEDUP, kalauz, text, until};

pub struct Bus {
    pub service: Option<Process>,
    pub folder: PathBuf,
    pub printer: Plug<Printer>,
    pub reader: Plug<Reader>,
    pub printer_port: PathBuf,
    pub reader_port: PathBuf,
    /// Further flags and environment variables for `run` and `doctor`.
    pub flags: Vec<String>,
    pub environment: Vec<(&'static str, String)>,
    pub ports: TempDir,
}

impl Drop for Bus {
    fn drop(&mut self) {
        if std::thread::panicking()
            && let Ok(log) = fs::read_to_string(self.ports.path().join("log"))
        {
            eprintln!("The log of {}:\n{log}", self.folder.display());
        }
    }
}

impl Bus {
    pub fn in_folder(folder: PathBuf) -> Self {
        let ports = tempfile::tempdir().unwrap();
        let bus = Self {
            service: None,
            printer: Plug::new(ports.path().join("printer"), Printer::new(Model::GOOD)).unwrap(),
            printer_port: ports.path().join("printer"),
            reader_port: ports.path().join("reader"),
            reader: Plug::new(ports.path().join("reader"), Reader::ssi()).unwrap(),
            flags: vec!["--reader-protocol".into(), "ssi".into()],
            environment: Vec::new(),
            folder,
            ports,
        };
        bus.configure("baud = 9600", "baud = 115200");
        bus
    }

    /// Replaces the first `old` in `unit.toml` with `new`.
    pub fn configure(&self, old: &str, new: &str) {
        let path = self.folder.join("unit.toml");
        fs::write(&path, fs::read_to_string(&path).unwrap().replacen(old, new, 1)).unwrap();
    }

    /// Makes the uplink's and the doctor's clock run `factor` times as fast, from the next start.
    pub fn speed_up(&mut self, factor: u32) {
        self.environment.push((SPEEDUP, factor.to_string()));
    }

    pub fn add_port(&mut self, flag: &str) -> PathBuf {
        let port = self.ports.path().join(format!("{flag}-{}", self.flags.len()));
        self.flags.extend([format!("--{flag}"), port.display().to_string()]);
        port
    }

    pub fn command(&self) -> Command {
        let mut command = kalauz();
        command.env("KALAUZ_CONFIG", self.folder.join("unit.toml"));
        command
    }

    /// Returns the command `run` or `doctor`, with the simulated ports.
    pub fn with_ports(&self, verb: &str) -> Command {
        let mut command = self.command();
        command
            .arg(verb)
            .arg("--printer")
            .arg(&self.printer_port)
            .arg("--reader")
            .arg(&self.reader_port)
            .args(&self.flags);
        command.envs(self.environment.clone());
        command
    }

    /// Kills the service if it runs, and starts it.
    pub fn start(&mut self) {
        self.service = None;
        let log =
            File::options().create(true).append(true).open(self.ports.path().join("log")).unwrap();
        let mut service = Process(self.with_ports("run").stderr(log).spawn().unwrap());
        until("the service", || {
            assert_eq!(service.0.try_wait().unwrap(), None, "{}", self.log());
            (self.ctl(&["status"]).status == 0).then_some(())
        });
        self.service = Some(service);
    }

    /// Stops the service as systemd would, and asserts that it ends cleanly.
    #[track_caller]
    pub fn stop(&mut self) {
        assert!(self.service.take().unwrap().terminate().success());
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.ports.path().join("log")).unwrap()
    }

    pub fn begin_work(&mut self) {
        self.start();
        Ran::of(self.command(), &["ctl", "sign-on", "7", "--float", "1000"], PIN).ok();
        self.ctl(&["trip", "8"]).ok();
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        Ran::of(self.command(), arguments, "")
    }

    pub fn ctl(&self, arguments: &[&str]) -> Ran {
        self.run(&[&["ctl"], arguments].concat())
    }

    pub fn status(&self) -> Value {
        self.ctl(&["status"]).ok()
    }

    /// Waits until the status has this value at this JSON pointer.
    #[track_caller]
    pub fn await_status(&self, pointer: &str, value: impl Into<Value>) {
        let value: Value = value.into();
        until(&format!("{pointer} to be {value}"), || {
            (self.status().pointer(pointer) == Some(&value)).then_some(())
        });
    }

    /// Sells one ticket, and returns that ticket's part of the answer.
    #[track_caller]
    pub fn sell(&self) -> Value {
        self.ctl(&["sell", "single-onboard"]).ok()["tickets"][0].clone()
    }

    pub fn journal(&self) -> Vec<Value> {
        self.run(&["journal", "list"]).all()
    }

    pub fn records_of(&self, kind: &str) -> Vec<Value> {
        self.journal().into_iter().filter(|record| record["kind"] == kind).collect()
    }

    /// Returns each validation's reason, or else its verdict.
    pub fn outcomes(&self) -> Vec<String> {
        let outcome = |record: &Value| {
            record["reason"].as_str().unwrap_or_else(|| text(&record["verdict"])).to_owned()
        };
        self.records_of("validation").iter().map(outcome).collect()
    }

    #[track_caller]
    pub fn beep_for(&self, barcode: &str) -> u8 {
        let before = self.reader.device().beeps.len();
        self.reader.device().scan(barcode);
        until("a beep", || self.reader.device().beeps.get(before).copied())
    }

    #[track_caller]
    pub fn scan(&self, barcode: &str) -> String {
        self.beep_for(barcode);
        self.outcomes().pop().unwrap()
    }

    /// Returns the texts of the slips that show this receipt number and a QR code.
    pub fn tickets_numbered(&self, receipt: &Value) -> Vec<String> {
        let printer = self.printer.device();
        printer
            .slips
            .iter()
            .filter(|slip| slip.qr.is_some())
            .map(|slip| slip.text())
            .filter(|slip| slip.contains(text(receipt)))
            .collect()
    }
}

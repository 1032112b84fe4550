//! `run`, `console`, `display`, `journal`, `doctor` and `install`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, Subcommand};
use serde_json::json;

use super::output::Output;
use super::{Common, records};
use crate::bus::console::{self, App};
use crate::bus::device::{Address, ReaderProtocol, ReaderSettings};
use crate::bus::journal::Reader;
use crate::bus::service::{self, Checkup, Client, Config};
use crate::support::error::{Code, Error, Result};
use crate::support::text::Language;

/// Each overrides the configuration file.
#[derive(Args)]
pub(super) struct Ports {
    /// The ticket printer: a serial port, /dev/usb/lp0 or tcp://HOST:PORT
    #[arg(long, value_name = "PORT")]
    printer: Option<Address>,
    /// A barcode reader's serial port or evdev node; give it once for each door
    #[arg(long, value_name = "PORT")]
    reader: Vec<PathBuf>,
    /// What the readers speak: text, ssi or keyboard
    #[arg(long, value_name = "PROTOCOL")]
    reader_protocol: Option<ReaderProtocol>,
    /// The IBIS stampers' serial port
    #[arg(long, value_name = "PORT")]
    stampers: Option<PathBuf>,
    /// The GPS receiver's serial port
    #[arg(long, value_name = "PORT")]
    gps: Option<PathBuf>,
}

impl Ports {
    pub fn applied_to(self, mut config: Config) -> Result<Config> {
        config.printer.port = self.printer.or(config.printer.port);
        config.stampers.port = self.stampers.or(config.stampers.port);
        config.gps.port = self.gps.or(config.gps.port);
        if !self.reader.is_empty() {
            let mut configured = std::mem::take(&mut config.reader).into_iter();
            config.reader = self
                .reader
                .into_iter()
                .map(|port| ReaderSettings::on(port, configured.next()))
                .collect();
        }
        config
            .reader
            .iter_mut()
            .for_each(|reader| reader.protocol = self.reader_protocol.unwrap_or(reader.protocol));
        config.check_ports().map(|()| config)
    }
}

#[derive(Subcommand)]
pub(super) enum JournalCommand {
    /// Print every record, oldest first
    List,
    /// Check the hash chain and the receipt numbers
    Verify,
}

pub(super) fn run(config: Config) -> Result<()> {
    super::start_logging();
    service::run(&config, service::stop_signal())
}

pub(super) fn screen<A: App>(common: &Common, make: fn(Client, Language) -> A) -> Result<()> {
    let config = common.unit()?;
    console::run(|| Ok(make(Client::new(&config.socket), common.lang.unwrap_or(config.language))))
}

pub(super) fn journal(command: JournalCommand, config: &Config, output: &mut Output) -> Result<()> {
    let journal = Reader::open(&config.data)?;
    match command {
        JournalCommand::List => journal.iter().try_for_each(|journal| {
            journal.each_link(|link| {
                records::show(&link.body, || json!({ "unit": config.id, "seq": link.seq }), output)
            })
        }),
        JournalCommand::Verify => records::verdict(
            journal.map(|it| it.verify(&config.id)).transpose()?.unwrap_or_default(),
            None,
            output,
        ),
    }
}

pub(super) fn doctor(config: &Config, wait_s: u16, output: &mut Output) -> Result<()> {
    let checkups = service::examine(config, Duration::from_secs(wait_s.into()))?;
    let line = |it: &Checkup| {
        format!("{:<5} {}: {}", if it.ok { "ok" } else { "CHECK" }, it.device, it.finding)
    };
    let unwell: Vec<&str> =
        checkups.iter().filter(|it| !it.ok).map(|it| it.device.as_str()).collect();
    let failure = (!unwell.is_empty()).then(|| {
        Error::refused(Code::DeviceFault, format!("to be checked: {}", unwell.join(", ")))
    });
    output.report(
        &json!({ "checks": checkups }),
        checkups.iter().map(line).collect::<Vec<String>>().join("\n"),
        failure,
    )
}

pub(super) fn install(folder: &Path, root: &Path, output: &mut Output) -> Result<()> {
    let config = service::install(folder, root)?;
    output.show(
        &json!({ "config": config }),
        format_args!("Installed. Set the devices' ports in {}.", config.display()),
    )
}

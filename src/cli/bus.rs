//! `run`, `console`, `display`, `journal`, `doctor` and `install`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, Subcommand};
use serde_json::json;

use super::output::Output;
use super::{Common, records};
use crate::bus::console::graphics::{self, OutputChoice};
use crate::bus::console::{App, terminal};
use crate::bus::device::{
    Address, Calibration, ReaderProtocol, ReaderSettings, Rotation, ScreenSettings,
};
use crate::bus::journal::Reader;
use crate::bus::service::{self, Audience, Checkup, Client, Config};
use crate::support::error::{Code, Error, Result};
use crate::support::text::{Language, listed};

/// Each overrides the configuration file.
#[derive(Args)]
pub(super) struct Ports {
    /// The ticket printer: a serial port, /dev/usb/lp0 or tcp://HOST:PORT
    #[arg(long, value_name = "PORT")]
    printer: Option<Address>,
    /// A barcode reader's serial port or evdev node; give it once for each door
    #[arg(long, value_name = "PORT")]
    reader: Vec<PathBuf>,
    /// What the readers speak: text, ssi, keyboard or pn532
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
            let settings = |port: PathBuf| ReaderSettings::on(port, configured.next());
            config.reader = self.reader.into_iter().map(settings).collect();
        }
        for reader in &mut config.reader {
            reader.protocol = self.reader_protocol.unwrap_or(reader.protocol);
        }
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

#[derive(Args)]
pub(super) struct Screen {
    /// Draw on a display, with no terminal: /dev/dri/card0, /dev/dri/card0:HDMI-A-1, or auto, which falls back to the terminal
    #[arg(long, value_name = "DEVICE")]
    screen: Option<OutputChoice>,
    /// Turn the picture clockwise: 0, 90, 180 or 270
    #[arg(long, value_name = "DEGREES", requires = "screen")]
    rotate: Option<Rotation>,
}

impl Screen {
    fn open(
        &self,
        audience: Audience,
        config: &Config,
    ) -> Result<Option<(graphics::DrmOutput, ScreenSettings)>> {
        let own = if audience == Audience::Driver { &config.console } else { &config.display };
        let settings = ScreenSettings { rotation: self.rotate.or(own.rotation), ..own.clone() };
        let open = |choice: &OutputChoice| graphics::DrmOutput::open(choice, audience);
        let output = self.screen.as_ref().map(open).transpose()?;
        Ok(output.flatten().map(|output| (output, settings)))
    }

    pub fn run<A: App>(
        &self,
        common: &Common,
        audience: Audience,
        make: fn(Client, Language) -> A,
    ) -> Result<()> {
        let config = common.unit()?;
        let app = || make(Client::new(&config.socket), common.lang.unwrap_or(config.language));
        match self.open(audience, &config)? {
            Some((output, settings)) => graphics::run(app(), output, &settings, audience),
            None => terminal::run(|| Ok(app())),
        }
    }

    pub fn calibrate(&self, config: &Config, output: &mut Output) -> Result<()> {
        let none = || Error::refused(Code::DeviceFault, "there is no display to calibrate");
        let (display, settings) = self.open(Audience::Driver, config)?.ok_or_else(none)?;
        let Calibration(numbers) = graphics::calibrate(display, &settings, config.language)?;
        let line = format!("calibration = [{}]", listed(numbers.map(|it| format!("{it:.4}"))));
        let text = format!("Put this under [console] in unit.toml:\n{line}");
        output.show(&json!({ "calibration": numbers }), text)
    }
}

pub(super) fn journal(command: JournalCommand, config: &Config, output: &mut Output) -> Result<()> {
    match (command, Reader::open(&config.data)?) {
        (JournalCommand::List, None) => Ok(()),
        (JournalCommand::List, Some(journal)) => journal.each_link(|link| {
            records::show(&link.body, || json!({ "unit": config.id, "seq": link.seq }), output)
        }),
        (JournalCommand::Verify, journal) => {
            let verified = journal.map(|it| it.verify(&config.id)).transpose()?;
            records::verdict(verified.unwrap_or_default(), None, output)
        }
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
    let lines: Vec<String> = checkups.iter().map(line).collect();
    output.report(&json!({ "checks": checkups }), lines.join("\n"), failure)
}

pub(super) fn install(folder: &Path, root: &Path, output: &mut Output) -> Result<()> {
    let config = service::install(folder, root)?;
    let text = format!("Installed. Set the devices' ports in {}.", config.display());
    output.show(&json!({ "config": config }), text)
}

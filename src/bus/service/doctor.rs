//! `kalauz doctor`: tries each configured device with the service's own drivers, and says what to
//! check. It records nothing.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use serde::Serialize;
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep};

use super::{Config, lock, on_one_thread, spawn_devices, system_clock};
use crate::bus::device::{Listener, PrintQueue, Printer, why_it_does_not_open};
use crate::bus::unit::{Input, Page, StamperData};
use crate::fare::Verdict;
use crate::record::{Device, DeviceState, StamperSetting};
use crate::support::error::Result;
use crate::ticket::receipt::test_page;
use crate::ticket::{ReceiptNumber, Series};

/// Long enough for a GPS sentence, and for the first stamper's poll.
const LISTENING_TIME: Duration = Duration::from_secs(4);
const POLL_TIME: Duration = Duration::from_millis(750);

#[derive(Debug, Serialize)]
pub(crate) struct Checkup {
    pub device: String,
    pub ok: bool,
    pub finding: String,
}

#[derive(Default)]
struct Heard {
    states: BTreeMap<Device, DeviceState>,
    is_printed: bool,
    reads: usize,
    has_fix: bool,
}

/// `wait` is further time in which to hold a code to a reader.
pub(crate) fn examine(config: &Config, wait: Duration) -> Result<Vec<Checkup>> {
    let _lock: std::fs::File = lock(config)?;
    let heard = on_one_thread(listen(config, wait))?;
    let mut checkups: Vec<Checkup> = Vec::new();
    let mut add = |device: &dyn Display, outcome: Result<String, String>| {
        checkups.push(Checkup {
            device: device.to_string(),
            ok: outcome.is_ok(),
            finding: outcome.unwrap_or_else(|why| why),
        });
    };
    let identity = super::pinned::tls_config(&config.depot.certificate).and(config.identity());
    add(
        &"unit",
        identity
            .map(|it| format!("{}, with public key {}", it.id, it.key.public()))
            .map_err(|it| it.to_string()),
    );
    if config.printer.port.is_none() {
        add(
            &Device::Printer,
            Err("none is configured, so no ticket can be printed: set `port` under [printer]"
                .to_owned()),
        );
    }
    for (device, port) in config.ports() {
        let outcome = heard.judge(device, port);
        let has_stampers = device == Device::Stampers && outcome.is_ok();
        add(&device, outcome);
        for stamper in config.stampers.devices().filter(|_| has_stampers) {
            add(&stamper, heard.judge(stamper, port));
        }
    }
    Ok(checkups)
}

async fn listen(config: &Config, wait: Duration) -> Result<Heard> {
    let heard: Rc<RefCell<Heard>> = Rc::default();
    let ear: Rc<RefCell<Heard>> = Rc::clone(&heard);
    let listener: Listener = Rc::new(move |input: Input| ear.borrow_mut().take(input));
    // The stampers are kept locked, so that nobody gets a stamp with the test's line on it.
    let setting =
        StamperSetting { line_number: 0, zone_number: 0, direction_number: 0, locked: true };
    let time = system_clock::reading().system.naive_utc();
    let (_sender, data) =
        watch::channel::<Option<StamperData>>(Some(StamperData { setting, stop_number: 0, time }));
    let (printer, queue): (Printer, PrintQueue) = Printer::new();
    let mut tasks: JoinSet<()> = JoinSet::new();
    spawn_devices(&mut tasks, config, &listener, (queue, false), data);

    let begun = Instant::now();
    // The number is only a handle for the printer's report. It is neither printed nor used up.
    let handle =
        ReceiptNumber { unit: config.id.clone(), series: Series::from_random(0), number: 0 };
    printer.check().await;
    printer.print(vec![Page { receipt: Some(handle), paper: test_page() }]);
    printer.finish().await;

    let stampers: Vec<Device> =
        config.stampers.devices().filter(|_| config.stampers.port.is_some()).collect();
    let deadline = begun + LISTENING_TIME + POLL_TIME * stampers.len() as u32;
    let devices: Vec<Device> =
        config.ports().into_iter().map(|(device, _)| device).chain(stampers).collect();
    let is_anyone_silent = || devices.iter().any(|it| !heard.borrow().states.contains_key(it));
    while Instant::now() < begun + wait || (is_anyone_silent() && Instant::now() < deadline) {
        sleep(Duration::from_millis(50)).await;
    }
    Ok(heard.take())
}

impl Heard {
    fn take(&mut self, input: Input) -> Option<Verdict> {
        match input {
            Input::Device { device, state } => drop(self.states.insert(device, state)),
            Input::Printed(report) => self.is_printed = !report.printed.is_empty(),
            Input::Gps(_) => self.has_fix = true,
            Input::Read(_) => {
                self.reads += 1;
                return Some(Verdict::Accept);
            }
            _ => {}
        }
        None
    }

    fn judge(&self, device: Device, port: &Path) -> Result<String, String> {
        use DeviceState::*;
        let state = self.states.get(&device).copied().unwrap_or(Offline);
        if let Some(why) = (state == Offline).then(|| why_it_does_not_open(port)).flatten() {
            return Err(why);
        }
        let good = |text: &str| Ok(text.to_owned());
        let bad = |text: &str| Err(text.to_owned());
        match (device, state) {
            (Device::Printer, Ready | PaperLow) if self.is_printed => Ok(format!(
                "printed and confirmed a test page{}. On it, check ő and ű (else `code_page`), that both \
                 edges fit (`paper_mm`, `columns`) and that there is a QR code (`qr`)",
                if state == PaperLow { ", but the paper is low" } else { "" }
            )),
            (Device::Printer, Ready | PaperLow) => {
                bad("answers, but did not confirm the test page: check `flow` and `baud`")
            }
            (Device::Printer, PaperOut) => bad("out of paper: put in a roll"),
            (Device::Printer, CoverOpen) => bad("its cover is open: close it"),
            (Device::Printer, Fault) => {
                bad("reports a fault: clear any jam, and switch it off and on")
            }
            (Device::Printer, _) => bad("does not answer: check its power, its cable and `baud`"),
            (Device::Reader(_), _) if self.reads > 0 => {
                Ok(format!("the port is open, and the readers read {} codes", self.reads))
            }
            (Device::Reader(_), _) => {
                good("the port is open; to try reading, use --wait 10 and hold a code to it")
            }
            (Device::Stampers, _) => good("the port is open, and telegrams were sent"),
            (Device::Stamper(_), Ready) => good("answers, and is well"),
            (Device::Stamper(_), Fault) => bad("reports a fault: check its ribbon and its slot"),
            (Device::Stamper(_), _) => {
                bad("does not answer: check its power, its address switch and the converter")
            }
            (Device::Gps, Ready) if self.has_fix => good("has a fix"),
            (Device::Gps, Ready) => {
                good("talks, but has no fix yet: check that its antenna sees the sky")
            }
            (Device::Gps, _) => {
                bad("sends no RMC sentence: check its power and `baud`, which is often 4800")
            }
        }
    }
}

//! `kalauz doctor`: tries each configured device with the service's own drivers, and says what to
//! check. It records nothing.

mod findings;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::rc::Rc;
use std::time::Duration;

use serde::Serialize;
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep};

use self::findings::Diagnosis;
use super::{Config, lock, on_one_thread, pinned, spawn_devices, speedup, system_clock};
use crate::bus::device::{Diagnostic, Listener, Printer, ReaderProtocol};
use crate::bus::unit::{IbisData, Input, Page, PrintReport, Purpose};
use crate::fare::Verdict;
use crate::record::{Device, DeviceState, PrintFault, StamperSetting};
use crate::support::error::Result;
use crate::ticket::receipt::test_page;
use crate::ticket::{ReceiptNumber, Series};

/// This is long enough to hear a GPS sentence and the first stamper's answer.
const LISTENING_TIME: Duration = Duration::from_secs(4);
const LATEST_PROOF: Duration = Duration::from_secs(10);
const POLL_TIME: Duration = Duration::from_millis(750);

#[derive(Debug, Serialize)]
pub(crate) struct Checkup {
    pub device: String,
    pub ok: bool,
    pub finding: String,
}

#[derive(Default)]
struct Observations {
    states: BTreeMap<Device, DeviceState>,
    /// The latest diagnostic from each device.
    diagnostics: BTreeMap<Device, Diagnostic>,
    print: PrintReport,
    /// For each of a reader's reads, whether it was text.
    reads: BTreeMap<Device, Vec<bool>>,
    has_fix: bool,
}

/// Tries every device, listening for at least `wait`, so that a code can be held to a reader.
pub(crate) fn examine(config: &Config, wait: Duration) -> Result<Vec<Checkup>> {
    let _lock = lock(config)?;
    let heard = on_one_thread(listen(config, wait))?;
    let identity = pinned::tls_config(&config.depot.certificate).and(config.identity());
    let unit = match identity {
        Ok(it) => Diagnosis::Well(format!("{}, with public key {}", it.id, it.key.public())),
        Err(error) => Diagnosis::Unwell(error.to_string()),
    };
    let mut checkups = vec![Checkup::of("unit", unit)];
    if config.printer.port.is_none() {
        let advice = "none is configured, so no ticket can be printed: set `port` under [printer]";
        checkups.push(Checkup::of(Device::Printer, Diagnosis::Unwell(advice.to_owned())));
    }
    for (port_of, address) in config.ports() {
        let stampers = config.stampers.devices().filter(|_| port_of == Device::Stampers);
        for device in [port_of].into_iter().chain(stampers) {
            checkups.push(Checkup::of(device, heard.finding(device, &address, config)));
        }
    }
    Ok(checkups)
}

impl Checkup {
    fn of(device: impl Display, finding: Diagnosis) -> Self {
        let ok = matches!(finding, Diagnosis::Well(_));
        let (Diagnosis::Well(finding) | Diagnosis::Unwell(finding)) = finding;
        Self { device: device.to_string(), ok, finding }
    }
}

async fn listen(config: &Config, wait: Duration) -> Result<Observations> {
    let heard: Rc<RefCell<Observations>> = Rc::default();
    // The stampers are kept locked, so that nobody gets a stamp with the test's line on it.
    let setting =
        StamperSetting { line_number: 0, zone_number: 0, direction_number: 0, locked: true };
    let time = system_clock::reading().system.naive_utc();
    let (_sender, data) =
        watch::channel(Some(IbisData { setting, stop_number: 0, time, signs: None }));
    let (printer, queue) = Printer::new();
    let mut tasks: JoinSet<()> = JoinSet::new();
    spawn_devices(&mut tasks, config, heard.clone(), (queue, false), data);

    let begun = Instant::now();
    // The number is only a handle for the printer's report. It is neither printed nor used up.
    let handle =
        ReceiptNumber { unit: config.id.clone(), series: Series::from_random(0), number: 0 };
    printer.check().await;
    printer.print(vec![Page { purpose: Purpose::Receipt(handle), paper: test_page() }]);
    printer.finish().await;
    // A printer that was only busy must not be taken for one that never confirms.
    let is_unconfirmed =
        || matches!(heard.borrow().print.unknown[..], [(_, PrintFault::Unconfirmed)]);
    while is_unconfirmed() && speedup::elapsed(begun) < LATEST_PROOF {
        sleep(Duration::from_millis(50)).await;
    }

    let stampers: Vec<Device> =
        config.stampers.devices().filter(|_| config.stampers.port.is_some()).collect();
    let deadline = begun + speedup::real(LISTENING_TIME + POLL_TIME * stampers.len() as u32);
    let devices: Vec<Device> =
        config.ports().into_iter().map(|(device, _)| device).chain(stampers).collect();
    let is_anyone_silent = || {
        let heard = heard.borrow();
        let mut ssi = config.readers().filter(|(_, it)| it.protocol == ReaderProtocol::Ssi);
        devices.iter().any(|it| !heard.states.contains_key(it))
            || ssi.any(|(it, _)| !heard.diagnostics.contains_key(&it))
    };
    while Instant::now() < begun + wait || (is_anyone_silent() && Instant::now() < deadline) {
        sleep(Duration::from_millis(50)).await;
    }
    Ok(heard.replace(Observations::default()))
}

impl Listener for RefCell<Observations> {
    fn take(&self, input: Input) -> Option<Verdict> {
        let mut heard = self.borrow_mut();
        match input {
            Input::Device { device, state } => _ = heard.states.insert(device, state),
            Input::Printed(report) => heard.print = report,
            Input::Gps(_) => heard.has_fix = true,
            Input::Read(_) => return Some(Verdict::Accept),
            _ => {}
        }
        None
    }

    fn diagnostic(&self, device: Device, diagnostic: Diagnostic) {
        let mut heard = self.borrow_mut();
        match diagnostic {
            Diagnostic::Read { is_text } => heard.reads.entry(device).or_default().push(is_text),
            other => _ = heard.diagnostics.insert(device, other),
        }
    }
}

//! The state of the devices and the disk: what is recorded of it, and what the driver is told.

use std::collections::BTreeMap;
use std::time::Duration;

use super::turn::{Refusal, Turn};
use crate::record::{Device, DeviceState, DiskState, Event};
use crate::support::error::Result;
use crate::support::text::{Bilingual, say};

/// The most records that a device gets in a period. Its next record counts the changes between.
const RECORDS_A_PERIOD: u32 = 6;
const PERIOD: Duration = Duration::from_secs(5 * 60);
const WARNING_TIME: Duration = Duration::from_secs(120);

#[derive(Clone, Debug, Default)]
pub(crate) struct Health {
    devices: BTreeMap<Device, DeviceWatch>,
    disk: DiskState,
    /// How many scans got their verdict while nothing could be written.
    unrecorded: u32,
    /// A warning for the driver, and the uptime until which it is shown.
    warning: Option<(Bilingual, Duration)>,
}

#[derive(Clone, Copy, Debug)]
struct DeviceWatch {
    state: DeviceState,
    unrecorded_changes: u32,
    period_began: Duration,
    records_in_period: u32,
}

impl Health {
    /// Returns the printer's state. A printer that has never answered is offline.
    pub fn printer(&self) -> DeviceState {
        self.devices.get(&Device::Printer).map_or(DeviceState::Offline, |watch| watch.state)
    }

    pub fn devices(&self) -> BTreeMap<Device, DeviceState> {
        self.devices.iter().map(|(device, watch)| (*device, watch.state)).collect()
    }

    pub fn has_gps(&self) -> bool {
        self.devices.contains_key(&Device::Gps)
    }

    pub fn disk(&self) -> DiskState {
        self.disk
    }

    pub fn unrecorded(&self) -> u32 {
        self.unrecorded
    }

    pub fn need_printer(&self) -> Result<()> {
        if self.printer().works() { Ok(()) } else { Err(Refusal::Printer(self.printer()).into()) }
    }

    /// Refuses if the disk is fuller than `worst`: money moves only once its record is durable.
    pub fn need_disk(&self, worst: DiskState) -> Result<()> {
        if self.disk > worst { Err(Refusal::DiskFull.into()) } else { Ok(()) }
    }

    pub fn count_unrecorded_scan(&mut self) {
        self.unrecorded += 1;
    }

    pub fn set_device(&mut self, turn: &Turn, device: Device, state: DeviceState) {
        let watch = self.devices.entry(device).or_insert(DeviceWatch {
            state: turn.state().devices.get(&device).copied().unwrap_or(DeviceState::Ready),
            unrecorded_changes: 0,
            period_began: turn.uptime,
            records_in_period: 0,
        });
        watch.unrecorded_changes += u32::from(watch.state != state);
        watch.state = state;
    }

    pub fn set_disk(&mut self, turn: &mut Turn, state: DiskState) -> Result<()> {
        if std::mem::replace(&mut self.disk, state) != state {
            turn.record(Event::Disk { state, unrecorded: std::mem::take(&mut self.unrecorded) })?;
        }
        Ok(())
    }

    /// Takes the turn's warning, and records the devices that have changed.
    pub fn note_changes(&mut self, turn: &mut Turn) -> Result<()> {
        if let Some(warning) = turn.warning.take() {
            self.warning = Some((warning, turn.uptime + WARNING_TIME));
        }
        for (&device, watch) in &mut self.devices {
            if turn.uptime >= watch.period_began + PERIOD {
                (watch.period_began, watch.records_in_period) = (turn.uptime, 0);
            }
            if watch.unrecorded_changes > 0 && watch.records_in_period < RECORDS_A_PERIOD {
                watch.records_in_period += 1;
                let changes = std::mem::take(&mut watch.unrecorded_changes);
                turn.record(Event::Device { device, state: watch.state, changes })?;
            }
        }
        Ok(())
    }

    /// Returns the latest warning, and the troubles that stop sales or soon will.
    pub fn pressing_alerts(&self, uptime: Duration) -> impl Iterator<Item = Bilingual> + use<> {
        let warning = self.warning.clone().filter(|(_, until)| uptime < *until).map(|it| it.0);
        let disk = match self.disk {
            DiskState::Roomy => None,
            DiskState::Low => Some(say!("disk-full")),
            DiskState::Full => Some(say!("disk-unrecorded", count = self.unrecorded)),
        };
        let printer = match self.printer() {
            DeviceState::Ready => None,
            DeviceState::PaperLow => Some(say!("printer-paper-low")),
            DeviceState::PaperOut => Some(say!("printer-paper-out")),
            DeviceState::CoverOpen => Some(say!("printer-cover-open")),
            DeviceState::Fault => Some(say!("printer-fault")),
            DeviceState::Offline => Some(say!("printer-offline")),
        };
        [warning, disk, printer].into_iter().flatten()
    }

    pub fn other_alerts(&self) -> impl Iterator<Item = Bilingual> {
        self.devices.iter().filter_map(|(device, watch)| match (device, watch.state) {
            (Device::Printer, _) | (_, DeviceState::Ready | DeviceState::PaperLow) => None,
            (_, DeviceState::Offline) => Some(say!("device-offline", device = device.name())),
            _ => Some(say!("device-fault", device = device.name())),
        })
    }
}

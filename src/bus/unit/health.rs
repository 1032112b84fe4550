//! Starts, and the state of the devices, the clock and the disk, recorded without a flood.

use std::time::Duration;

use super::Answer;
use super::turn::{Live, Turn};
use crate::record::{DeviceState, DiskState, Event, SeriesCause};
use crate::support::error::{Error, Result};
use crate::support::input::When;
use crate::support::text::say;
use crate::ticket::Series;

pub(crate) const PRINTER: &str = "printer";

/// A device gets this many records in a period. Further changes are counted into the next one.
const RECORDS_A_PERIOD: u32 = 6;
const PERIOD: Duration = Duration::from_secs(5 * 60);

#[derive(Clone, Copy, Debug)]
pub(super) struct Health {
    pub state: DeviceState,
    unrecorded_changes: u32,
    period_began: Duration,
    records_in_period: u32,
}

impl Live {
    /// A device that has never spoken is offline.
    pub fn device(&self, name: &str) -> DeviceState {
        self.devices.get(name).map_or(DeviceState::Offline, |health| health.state)
    }
}

impl Turn<'_> {
    pub fn start(&mut self, random: u64, cause: Option<SeriesCause>) {
        if let Some(cause) = cause.or(self.state.head.is_none().then_some(SeriesCause::First)) {
            self.begin_series(random, cause);
        }
        if cause == Some(SeriesCause::Damage) {
            self.warn(say!("journal-was-damaged"));
        }
        let version = env!("CARGO_PKG_VERSION").to_owned();
        self.record(Event::Start { run: format!("{random:016x}"), version });
        self.note_interrupted_prints();
    }

    pub fn leave_forked_series(&mut self, series: Series, random: u64) {
        if self.state.head.is_some_and(|head| head.series == series) {
            self.begin_series(random, SeriesCause::Fork);
        }
    }

    pub fn set_device(&mut self, name: &str, state: DeviceState) {
        let health = self.live.devices.entry(name.to_owned()).or_insert(Health {
            state: self.state.devices.get(name).copied().unwrap_or(DeviceState::Ready),
            unrecorded_changes: 0,
            period_began: self.uptime,
            records_in_period: 0,
        });
        health.unrecorded_changes += u32::from(health.state != state);
        health.state = state;
    }

    pub fn note_devices(&mut self) {
        let mut events: Vec<Event> = Vec::new();
        for (name, health) in &mut self.live.devices {
            if self.uptime >= health.period_began + PERIOD {
                (health.period_began, health.records_in_period) = (self.uptime, 0);
            }
            if health.unrecorded_changes > 0 && health.records_in_period < RECORDS_A_PERIOD {
                health.records_in_period += 1;
                let changes = std::mem::take(&mut health.unrecorded_changes);
                events.push(Event::Device { device: name.clone(), state: health.state, changes });
            }
        }
        for event in events {
            self.record(event);
        }
    }

    pub fn set_disk(&mut self, state: DiskState) {
        if std::mem::replace(&mut self.live.disk, state) != state {
            let unrecorded = std::mem::take(&mut self.live.unrecorded);
            self.record(Event::Disk { state, unrecorded });
        }
    }

    pub fn note_clock(&mut self, set_by_driver: bool) {
        let doubt = self.live.clock.doubt();
        if set_by_driver || doubt.is_some() != self.state.doubt.is_some() {
            self.record(Event::Clock { doubt, set_by_driver });
        }
    }

    pub fn confirm_time(&mut self, typed: Option<&str>) -> Result<Answer> {
        let clock = self.tariff().clock;
        let time = match typed.map(str::parse).transpose().map_err(Error::bad_value)? {
            Some(When::Day(day)) => {
                return Err(Error::bad_value(format!("give the time of day too: {day}T07:30")));
            }
            Some(time) => clock.resolve(time),
            None => self.now(),
        };
        self.live.clock.set(time);
        self.note_clock(true);
        Ok(Answer::Time { time: clock.local(time) })
    }
}

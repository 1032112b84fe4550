//! What the depot and GPS say of the time, and who is believed when they differ.

use chrono::TimeDelta;

use super::agree;
use crate::fare::Moment;
use crate::record::{Doubt, Witness};

/// How often GPS must repeat a time that the clock contradicts. The depot signs its time instead.
const GPS_READINGS_NEEDED: u8 = 3;
/// GPS counts weeks in ten bits, so an old receiver's date is off by a multiple of this.
const GPS_EPOCH_DAYS: i64 = 1024 * 7;

/// What each witness says, as a boot time: the moment at which the computer started.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Witnesses {
    depot: Option<Moment>,
    gps: Option<Moment>,
    /// The boot time that GPS has changed to, after it had agreed with the system's clock.
    gps_since: Option<Moment>,
    /// The boot time of the latest GPS reading, and how many in a row have agreed on it.
    gps_latest: Option<(Moment, u8)>,
    /// The boot time that the driver chose in a dispute.
    chosen: Option<Moment>,
}

pub(super) struct Believed {
    pub witness: Witness,
    pub booted: Moment,
    pub doubt: Option<Doubt>,
}

impl Witnesses {
    /// Returns the witnesses as they stood before the service was restarted.
    pub fn recalled(witness: Witness, booted: Moment) -> Self {
        match witness {
            Witness::Depot => Self { depot: Some(booted), ..Self::default() },
            Witness::Gps => Self { gps: Some(booted), ..Self::default() },
        }
    }

    /// Picks the witness to believe. In a dispute the driver decides, or else the system's clock.
    pub fn believed(&self, system: Moment) -> Option<Believed> {
        let first = self.boot_times().next()?;
        let sides_with = |side: Moment| self.boot_times().find(|(_, told)| agree(*told, side));
        let settled = if self.boot_times().all(|(_, told)| agree(told, first.1)) {
            Some(first)
        } else {
            // Where GPS contradicts only itself, the system's clock cannot settle the dispute.
            self.chosen.and_then(sides_with).or(self.depot.and(sides_with(system)))
        };
        let (witness, told) = settled.unwrap_or(first);
        // The system's clock is more precise than a witness, so it is used where they agree.
        let booted = if agree(told, system) { system } else { told };
        Some(Believed { witness, booted, doubt: settled.is_none().then_some(Doubt::Disputed) })
    }

    pub fn rival_of(&self, booted: Moment) -> Option<Moment> {
        self.boot_times().map(|(_, told)| told).find(|told| !agree(*told, booted))
    }

    pub fn hear_depot(&mut self, booted: Moment) {
        self.depot = Some(steadied(self.depot, booted));
    }

    /// Takes a GPS reading, and returns whether it counts. One that the system's clock contradicts
    /// has to be repeated, so that a single wild reading changes nothing.
    pub fn hear_gps(&mut self, booted: Moment, system: Moment) -> bool {
        let told_before = self.gps_latest.filter(|(told, _)| agree(*told, booted));
        let readings = told_before.map_or(1, |(_, readings)| readings.saturating_add(1));
        self.gps_latest = Some((booted, readings));
        if readings < GPS_READINGS_NEEDED && !agree(booted, system) {
            return false;
        }
        if self.gps.is_some_and(|told| agree(told, system) && !agree(told, booted)) {
            self.gps_since = Some(steadied(self.gps_since, booted));
        } else {
            (self.gps, self.gps_since) = (Some(steadied(self.gps, booted)), None);
        }
        true
    }

    pub fn break_tie(&mut self, typed: Moment) {
        if self.rival_of(typed).is_some() && self.boot_times().any(|(_, told)| agree(told, typed)) {
            self.chosen = Some(typed);
        }
    }

    fn boot_times(&self) -> impl Iterator<Item = (Witness, Moment)> {
        [(Witness::Depot, self.depot), (Witness::Gps, self.gps), (Witness::Gps, self.gps_since)]
            .into_iter()
            .filter_map(|(witness, told)| Some((witness, told?)))
    }
}

/// Keeps the old boot time if the new one agrees, so that delays in transit do not move the clock.
fn steadied(old: Option<Moment>, new: Moment) -> Moment {
    old.filter(|old| agree(*old, new)).unwrap_or(new)
}

pub(super) fn in_nearest_gps_epoch(told: Moment, near: Moment) -> Moment {
    let epochs = ((near - told).num_days() + GPS_EPOCH_DAYS / 2).div_euclid(GPS_EPOCH_DAYS);
    told + TimeDelta::days(epochs * GPS_EPOCH_DAYS)
}

//! Between instants and the town's wall clocks.

use chrono::{
    DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, SubsecRound, TimeDelta, Utc,
};
use chrono_tz::Tz;
use serde::{Deserialize, Serialize};

use super::fault::FareFault;
use crate::support::input::When;
use crate::support::text::{Bilingual, Dated};

pub(crate) type Moment = DateTime<Utc>;

/// A tariff's time zone. Where a clock change leaves a doubt, the passenger gets the benefit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TownClock(Tz);

impl std::str::FromStr for TownClock {
    type Err = FareFault;

    fn from_str(name: &str) -> Result<Self, FareFault> {
        name.parse().map(Self).map_err(|_| FareFault::NotATimeZone(name.into()))
    }
}

impl TownClock {
    /// Returns the time to the second with the local offset, as it is stored and printed in JSON.
    pub fn local(self, moment: Moment) -> DateTime<FixedOffset> {
        moment.trunc_subsecs(0).with_timezone(&self.0).fixed_offset()
    }

    pub fn day(self, moment: Moment) -> NaiveDate {
        self.local(moment).date_naive()
    }

    pub fn spelled(self, moment: Moment) -> Bilingual {
        self.local(moment).dated()
    }

    pub fn start_of(self, day: NaiveDate) -> Moment {
        self.earliest(day.and_time(NaiveTime::MIN))
    }

    pub fn resolve(self, when: When) -> Moment {
        match when {
            When::Day(day) => self.start_of(day),
            When::Local(day, time) => self.earliest(day.and_time(time)),
            When::Exact(moment) => moment.to_utc(),
        }
    }

    /// Returns the first instant at which the clocks show `wall`, which in autumn they may do
    /// twice.
    pub fn earliest(self, wall: NaiveDateTime) -> Moment {
        let shown: Option<DateTime<Tz>> = wall.and_local_timezone(self.0).earliest();
        shown.map_or_else(|| self.skipped(wall), |moment| moment.to_utc())
    }

    /// Returns the last instant at which the clocks show `wall`.
    pub fn latest(self, wall: NaiveDateTime) -> Moment {
        let shown: Option<DateTime<Tz>> = wall.and_local_timezone(self.0).latest();
        shown.map_or_else(|| self.skipped(wall), |moment| moment.to_utc())
    }

    /// Resolves a time that the spring change skips, as a clock that nobody put forward would.
    fn skipped(self, wall: NaiveDateTime) -> Moment {
        let day = TimeDelta::days(1);
        self.latest(wall - day) + day
    }
}

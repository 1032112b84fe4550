//! Questions about the whole timetable. Their answers can be large, so they are made off the
//! service's thread.

use std::collections::BTreeMap;
use std::sync::Arc;

use chrono::NaiveDate;

use super::{Courier, JourneyFilter, RoadChoices};
use crate::bus::unit::JourneyChoice;
use crate::fare::TownClock;
use crate::network::{Departure, JourneyKey, Timetables};
use crate::support::error::{Code, Error, Result};
use crate::support::text::say;

pub(super) struct Enquiry {
    pub timetables: Arc<Timetables>,
    pub courier: Courier,
    pub today: NaiveDate,
    pub town: TownClock,
}

impl Enquiry {
    pub fn journeys(&self, filter: &JourneyFilter) -> Result<Vec<JourneyChoice>> {
        let JourneyFilter { line, block, on } = filter;
        let day = on.unwrap_or(self.today);
        let timetable = self.timetables.on(day);
        let unknown =
            |typed: &String| Error::refused(Code::UnknownLine, say!("unknown-line", line = typed));
        let line =
            line.as_ref().map(|it| timetable.line(it).ok_or_else(|| unknown(it))).transpose()?;
        let key = block.as_deref().map_or(JourneyKey::ALL, |it| JourneyKey::Block(it.trim()));
        let all = self.departures(day, &key)?;
        let wanted = all.iter().filter(|it| line.is_none_or(|line| line == it.line));
        Ok(wanted.map(|it| JourneyChoice::of(it, self.town)).collect())
    }

    pub fn road_choices(&self) -> Result<RoadChoices> {
        let mut blocks: BTreeMap<(usize, Arc<str>), JourneyChoice> = BTreeMap::new();
        for departure in self.departures(self.today, &JourneyKey::ALL)? {
            if let Some(block) = departure.journey.block.clone() {
                let first_journey = || JourneyChoice::of(&departure, self.town);
                blocks.entry((block.len(), block)).or_insert_with(first_journey);
            }
        }
        let network = self.timetables.on(self.today).outline(self.today);
        Ok(RoadChoices { network, blocks: blocks.into_values().collect() })
    }

    fn departures(&self, day: NaiveDate, key: &JourneyKey) -> Result<Vec<Departure<'_>>> {
        self.timetables.on(day).departures(day, key, &self.courier.bundle()?.journey_store())
    }
}

//! On which day a record is booked, when the bus's clock may have been wrong.
//!
//! Between two starts or changes of the clock, all records are off by the same amount. Each such
//! stretch gets its error from the best witness that it can be tied to, as long as that puts it
//! after what came before it, and before its own arrival.

use chrono::TimeDelta;

use crate::fare::Moment;
use crate::record::{Event, Record};

/// A time this near to a possible one is left as it is.
pub(crate) const SLACK: TimeDelta = TimeDelta::minutes(10);
/// No bus runs this long without a record, so its clock has leapt.
const LONGEST_SILENCE: TimeDelta = TimeDelta::days(60);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Dating {
    AsStated,
    /// Made on a doubtful clock, at a time that is possible and that nothing bears out.
    Unsure,
    Moved(Moment),
}

/// What the depot knows of a run of records besides what they say.
pub(crate) struct Evidence<'a> {
    /// When the depot was set up.
    pub founded: Moment,
    pub arrived: Moment,
    /// How far the bus's clock was behind at the last of them, where that can be told.
    pub lag: Option<TimeDelta>,
    /// The record before them, and when that is booked.
    pub previous: Option<(&'a Record, Moment)>,
}

/// Who speaks for a stretch's time, the best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Backing {
    Witness,
    /// The depot itself compared the clock, now or for an earlier batch.
    Measured,
    Clock,
    Driver,
    Nobody,
}

#[derive(Clone, Copy)]
struct Stretch {
    length: usize,
    first: Moment,
    last: Moment,
    backing: Backing,
    /// What its backing says must be added to its times.
    error: TimeDelta,
    /// Those of one chain are parted only by moves of the clock whose size is known.
    chain: usize,
    /// The sum of those moves.
    lead: TimeDelta,
    /// The bus was running when it began, so it follows close on the one before.
    follows_on: bool,
}

impl Evidence<'_> {
    /// One for each record.
    pub fn date(&self, records: &[&Record]) -> Vec<Dating> {
        let stretches = self.stretches(records);
        let mut floor = self.founded;
        // Each with whether it is unsure.
        let mut errors: Vec<(TimeDelta, bool)> = Vec::new();
        for (place, stretch) in stretches.iter().enumerate() {
            let later = stretches[place + 1..].iter().filter(|it| it.backing <= Backing::Measured);
            let ceiling = later.map(|it| it.first + it.error).fold(self.arrived, Moment::min);
            let (error, backing) = stretch.error_between(floor, ceiling, &stretches);
            floor = stretch.last + error;
            errors.extend(std::iter::repeat_n((error, backing > Backing::Clock), stretch.length));
        }
        let own = errors.into_iter().skip(self.previous.iter().len());
        let dating = |(record, (error, is_unsure)): (&&Record, (TimeDelta, bool))| {
            let booked = (record.at.to_utc() + error).min(self.arrived);
            if (booked - record.at.to_utc()).abs() > SLACK {
                Dating::Moved(booked)
            } else if is_unsure {
                Dating::Unsure
            } else {
                Dating::AsStated
            }
        };
        records.iter().zip(own).map(dating).collect()
    }

    fn stretches(&self, records: &[&Record]) -> Vec<Stretch> {
        let mut stretches: Vec<Stretch> = Vec::new();
        if let Some((record, booked)) = self.previous {
            let mut stretch = Stretch::begun_by(record, None);
            if booked != stretch.first {
                (stretch.backing, stretch.error) = (Backing::Measured, booked - stretch.first);
            }
            stretches.push(stretch);
        }
        for record in records {
            match stretches.last_mut() {
                Some(stretch) if stretch.goes_on_with(record) => {
                    (stretch.length, stretch.last) = (stretch.length + 1, record.at.to_utc());
                }
                before => {
                    let next = Stretch::begun_by(record, before.as_deref());
                    stretches.push(next);
                }
            }
        }
        if let (Some(lag), Some(latest)) = (self.lag, stretches.last_mut())
            && latest.backing != Backing::Witness
        {
            (latest.backing, latest.error) = (Backing::Measured, lag);
        }
        stretches
    }
}

impl Stretch {
    fn begun_by(record: &Record, before: Option<&Self>) -> Self {
        let change = if let Event::Clock(change) = record.event { Some(change) } else { None };
        let has_leapt = before.is_some_and(|it| (record.at.to_utc() - it.last).abs() > SLACK);
        let backing = match change {
            Some(it) if it.is_witnessed() => Backing::Witness,
            Some(it) if it.set_by_driver && it.doubt.is_some() => Backing::Driver,
            // Release 1.0 did not mark a typed time, so only a leap shows one.
            Some(it) if it.set_by_driver && it.moved_s.is_none() && has_leapt => Backing::Driver,
            _ if record.clock_in_doubt => Backing::Nobody,
            _ => Backing::Clock,
        };
        let moved = change.and_then(|it| TimeDelta::try_seconds(it.moved_s?));
        // A move that the records themselves do not show is a broken or a lying bus's.
        let is_shown = |moved: &TimeDelta| {
            before.is_some_and(|it| {
                (record.at.to_utc() - it.last)
                    .checked_sub(moved)
                    .is_some_and(|idle| idle.abs() < LONGEST_SILENCE)
            })
        };
        let (chain, lead) = match (before, moved.filter(is_shown)) {
            (Some(before), Some(moved)) => (before.chain, before.lead + moved),
            _ => (before.map_or(0, |before| before.chain + 1), TimeDelta::zero()),
        };
        let at = record.at.to_utc();
        let follows_on =
            before.is_some() && !matches!(record.event, Event::Start { .. } | Event::Series { .. });
        Self {
            length: 1,
            first: at,
            last: at,
            backing,
            error: TimeDelta::zero(),
            chain,
            lead,
            follows_on,
        }
    }

    fn goes_on_with(&self, record: &Record) -> bool {
        !matches!(record.event, Event::Start { .. } | Event::Series { .. } | Event::Clock(_))
            && (-SLACK..LONGEST_SILENCE).contains(&(record.at.to_utc() - self.last))
    }

    fn error_between(&self, floor: Moment, ceiling: Moment, all: &[Self]) -> (TimeDelta, Backing) {
        // Of two that are backed alike, its own word counts first, and then the later one's.
        let mut chain: Vec<&Self> = [self]
            .into_iter()
            .chain(all.iter().rev().filter(|it| it.chain == self.chain))
            .collect();
        chain.sort_by_key(|it| it.backing);
        let is_possible = |(error, backing): &(TimeDelta, Backing)| {
            // What came before may itself be the mistake, so it counts only against a doubt.
            let is_late_enough = *backing <= Backing::Clock || self.first + *error >= floor - SLACK;
            is_late_enough && self.last + *error <= ceiling + SLACK
        };
        let told = chain
            .iter()
            .map(|other| (other.error + other.lead - self.lead, other.backing))
            .find(is_possible);
        let as_late_as_can_be = ceiling - self.last;
        let fallback = if self.follows_on {
            (floor - self.first).min(as_late_as_can_be)
        } else {
            as_late_as_can_be
        };
        told.unwrap_or((fallback, Backing::Nobody))
    }
}

#[cfg(test)]
mod tests;

//! Dating: deciding when a record is booked, although the bus's clock may have been wrong.
//!
//! Between two starts or changes of the clock, all records are off by the same amount: they form a
//! clock period. Each period takes its error from the best source that it can be tied to, provided
//! that this puts it after the records before it, and before its own arrival at the depot.
//!
//! Say a bus is switched off at 06:01 and on at 14:01, and its clock stood still in between:
//!
//! | Record                              | States | Is booked at |
//! |-------------------------------------|--------|--------------|
//! | A sale                              | 06:00  | 06:00        |
//! | The start, with the clock in doubt  | 06:01  | 14:01        |
//! | A sale                              | 06:31  | 14:31        |
//! | GPS moves the clock 8 hours forward | 15:00  | 15:00        |
//!
//! GPS vouches for the last period, and the known move ties the period before it to GPS too. With
//! no such evidence the two middle records would keep their stated times, as [`Dating::Unsure`].

use chrono::TimeDelta;

use crate::fare::Moment;
use crate::record::{Event, Record};

/// A stated time that is wrong by no more than this is left as it is.
pub(crate) const SLACK: TimeDelta = TimeDelta::minutes(10);
/// No bus runs this long without a record, so a longer silence means that its clock has leapt.
const LONGEST_SILENCE: TimeDelta = TimeDelta::days(60);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Dating {
    AsStated,
    /// The clock was in doubt. The stated time is possible, but nothing confirms it.
    Unsure,
    Moved(Moment),
}

/// What the depot knows about a segment's records, besides what they say themselves.
pub(crate) struct Evidence<'a> {
    /// When the depot was set up.
    pub founded: Moment,
    pub arrived: Moment,
    /// How far the bus's clock was behind at the last record, where that can be told.
    pub lag: Option<TimeDelta>,
    /// The record just before the segment, and the time at which it is booked.
    pub previous: Option<(&'a Record, Moment)>,
}

/// What vouches for the times of a clock period, the most trusted first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Witness,
    /// The depot itself compared the clock, now or for an earlier batch.
    Measured,
    Clock,
    Driver,
    Nobody,
}

#[derive(Clone, Copy)]
struct ClockPeriod {
    record_count: usize,
    first: Moment,
    last: Moment,
    source: Source,
    /// What must be added to the period's stated times, according to its source.
    error: TimeDelta,
    /// Periods share a group if only clock changes of known size lie between them.
    group: usize,
    /// The sum of the clock's changes from the group's first period to this one.
    lead: TimeDelta,
    /// Whether the bus was already running, so that this period directly follows the last.
    follows_on: bool,
}

impl Evidence<'_> {
    /// Returns the dating of each of `records`, in the same order.
    pub fn date(&self, records: &[&Record]) -> Vec<Dating> {
        let periods = self.periods(records);
        let mut floor = self.founded;
        // For each record: its clock's error, and whether that error is unsure.
        let mut errors: Vec<(TimeDelta, bool)> = Vec::new();
        for (place, period) in periods.iter().enumerate() {
            let later = periods[place + 1..].iter().filter(|it| it.source <= Source::Measured);
            let ceiling = later.map(|it| it.first + it.error).fold(self.arrived, Moment::min);
            let (error, source) = period.error_between(floor, ceiling, &periods);
            floor = period.last + error;
            errors
                .extend(std::iter::repeat_n((error, source > Source::Clock), period.record_count));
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

    fn periods(&self, records: &[&Record]) -> Vec<ClockPeriod> {
        let mut periods: Vec<ClockPeriod> = Vec::new();
        if let Some((record, booked)) = self.previous {
            let mut period = ClockPeriod::begun_by(record, None);
            if booked != period.first {
                (period.source, period.error) = (Source::Measured, booked - period.first);
            }
            periods.push(period);
        }
        for record in records {
            match periods.last_mut() {
                Some(period) if period.goes_on_with(record) => {
                    period.record_count += 1;
                    period.last = record.at.to_utc();
                }
                before => {
                    let next = ClockPeriod::begun_by(record, before.as_deref());
                    periods.push(next);
                }
            }
        }
        if let (Some(lag), Some(latest)) = (self.lag, periods.last_mut())
            && latest.source != Source::Witness
        {
            (latest.source, latest.error) = (Source::Measured, lag);
        }
        periods
    }
}

impl ClockPeriod {
    fn begun_by(record: &Record, before: Option<&Self>) -> Self {
        let change = if let Event::Clock(change) = record.event { Some(change) } else { None };
        let at = record.at.to_utc();
        let elapsed: Option<TimeDelta> = before.map(|it| at - it.last);
        let has_leapt = elapsed.is_some_and(|it| it.abs() > SLACK);
        let source = match change {
            Some(it) if it.is_witnessed() => Source::Witness,
            Some(it) if it.set_by_driver && it.doubt.is_some() => Source::Driver,
            // Release 1.0 did not mark a typed time, so only a leap shows one.
            Some(it) if it.set_by_driver && it.moved_s.is_none() && has_leapt => Source::Driver,
            _ if record.clock_in_doubt => Source::Nobody,
            _ => Source::Clock,
        };
        let moved = change.and_then(|it| TimeDelta::try_seconds(it.moved_s?));
        // A change that the records' own times do not show comes from a broken or lying bus.
        let is_shown = |moved: &TimeDelta| {
            elapsed
                .and_then(|it| it.checked_sub(moved))
                .is_some_and(|it| it.abs() < LONGEST_SILENCE)
        };
        let (group, lead) = match (before, moved.filter(is_shown)) {
            (Some(before), Some(moved)) => (before.group, before.lead + moved),
            _ => (before.map_or(0, |before| before.group + 1), TimeDelta::zero()),
        };
        let follows_on =
            before.is_some() && !matches!(record.event, Event::Start { .. } | Event::Series { .. });
        Self {
            record_count: 1,
            first: at,
            last: at,
            source,
            error: TimeDelta::zero(),
            group,
            lead,
            follows_on,
        }
    }

    fn goes_on_with(&self, record: &Record) -> bool {
        !matches!(record.event, Event::Start { .. } | Event::Series { .. } | Event::Clock(_))
            && (-SLACK..LONGEST_SILENCE).contains(&(record.at.to_utc() - self.last))
    }

    /// Returns the error, and its source, that puts this period between `floor` and `ceiling`.
    fn error_between(&self, floor: Moment, ceiling: Moment, all: &[Self]) -> (TimeDelta, Source) {
        // Among equal sources, this period's own counts first, and then the latest period's.
        let latest_first = all.iter().rev().filter(|it| it.group == self.group);
        let mut group: Vec<&Self> = [self].into_iter().chain(latest_first).collect();
        group.sort_by_key(|it| it.source);
        let is_possible = |(error, source): &(TimeDelta, Source)| {
            // The earlier records may be the wrong ones, so they overrule only a doubtful source.
            let is_late_enough = *source <= Source::Clock || self.first + *error >= floor - SLACK;
            is_late_enough && self.last + *error <= ceiling + SLACK
        };
        let implied_by = |other: &Self| (other.error + other.lead - self.lead, other.source);
        let told = group.into_iter().map(implied_by).find(is_possible);
        let as_late_as_can_be = ceiling - self.last;
        let fallback = if self.follows_on {
            (floor - self.first).min(as_late_as_can_be)
        } else {
            as_late_as_can_be
        };
        told.unwrap_or((fallback, Source::Nobody))
    }
}

#[cfg(test)]
mod tests;

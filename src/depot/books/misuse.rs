//! What counts as a use of a ticket or pass, and when its uses look like misuse.

use chrono::TimeDelta;

use crate::fare::{Moment, Verdict};
use crate::record::{Correction, Event, Marks, Record, StampUse, Validation};
use crate::support::textual::keywords;
use crate::ticket::{ReceiptNumber, Serial};

/// The least time in which a passenger can board a bus, ride to a stop and board another.
const FASTEST_CHANGE: TimeDelta = TimeDelta::seconds(90);
const MOST_BOARDINGS_A_DAY: usize = 20;

keywords! {
    Suspicion, worded "suspicion-" {
        UsedTwice = "used-twice",
        TwoBusesAtOnce = "two-buses-at-once",
        TooManyBoardings = "too-many-boardings",
    }
}

/// What a record does with a serial that it names.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Use {
    Mention,
    Boarding,
    Stamp(StampUse),
}

/// One of a pass's boardings on a day.
pub(crate) struct PassBoarding {
    pub at: Moment,
    pub is_on_this_bus: bool,
}

pub(crate) fn uses_in(record: &Record) -> Vec<(Serial, Use)> {
    let mention = |receipt: &ReceiptNumber| (Serial::of_receipt(receipt), Use::Mention);
    match &record.event {
        Event::Validation(Validation { serial: Some(serial), stamp: Some(stamp), .. }) => {
            vec![(*serial, Use::Stamp(*stamp))]
        }
        Event::Validation(Validation { serial: Some(serial), boardings: 1.., verdict, .. })
            if *verdict != Verdict::Refuse && !record.clock_in_doubt =>
        {
            vec![(*serial, Use::Boarding)]
        }
        Event::Validation(Validation { serial: Some(serial), .. })
        | Event::Override(Correction { serial: Some(serial), .. })
        | Event::Rejection(Correction { serial: Some(serial), .. }) => {
            vec![(*serial, Use::Mention)]
        }
        // Only prints with an unknown outcome are worth a place in the index of serial uses.
        Event::Print { unknown, .. } => unknown.iter().map(|(it, _)| mention(it)).collect(),
        other => other.receipts().into_iter().map(mention).collect(),
    }
}

/// Returns a time before which no stamp of a ticket with these marks is booked.
pub(crate) fn unused_before(marks: &Marks) -> Moment {
    // On a doubtful clock a stamp may be booked far from the time that it states.
    let first = marks.stamps.first().filter(|_| marks.begun_by.is_none());
    first.map_or(Moment::MIN_UTC, |stamp| stamp.at - TimeDelta::days(1))
}

/// Returns the stamps beyond those that the ticket allows: the latest by time, not by arrival.
pub(crate) fn surplus_stamps(
    in_order: &[Moment],
    stamp: StampUse,
) -> impl Iterator<Item = &Moment> {
    // A timed ticket is stamped again by each bus that has not heard of its first stamp.
    let is_a_transfer =
        move |at: &Moment| *at - in_order[0] < TimeDelta::minutes(stamp.free_minutes.into());
    in_order.iter().skip(stamp.of).filter(move |at| !is_a_transfer(at))
}

/// Returns what a boarding at `at` gives cause to suspect, given the pass's boardings that day.
pub(crate) fn suspicions(at: Moment, day: &[PassBoarding]) -> impl Iterator<Item = Suspicion> {
    let is_too_close =
        |it: &PassBoarding| !it.is_on_this_bus && (it.at - at).abs() < FASTEST_CHANGE;
    let at_once = day.iter().any(is_too_close).then_some(Suspicion::TwoBusesAtOnce);
    let too_many = (day.len() > MOST_BOARDINGS_A_DAY).then_some(Suspicion::TooManyBoardings);
    at_once.into_iter().chain(too_many)
}

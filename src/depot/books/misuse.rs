//! What counts as a use of a ticket or pass, and when its uses look like misuse.

use chrono::TimeDelta;

use crate::fare::{Moment, Verdict};
use crate::record::{Correction, Event, Marks, Record, StampUse, Validation};
use crate::support::textual::keywords;
use crate::ticket::{ReceiptNumber, Serial};

/// Nobody boards a bus, rides to a stop and boards another in less.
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
pub(crate) struct Boarding {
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
        // That a ticket printed as it should is not worth an entry.
        Event::Print { unknown, .. } => unknown.iter().map(|(it, _)| mention(it)).collect(),
        other => other.receipts().into_iter().map(mention).collect(),
    }
}

/// No stamp of a ticket with these marks is booked before this.
pub(crate) fn unused_before(marks: &Marks) -> Moment {
    // On a doubtful clock a stamp may be booked far from the time that it states.
    let first = marks.stamps.first().filter(|_| marks.begun_by.is_none());
    first.map_or(Moment::MIN_UTC, |stamp| stamp.at - TimeDelta::days(1))
}

/// The stamps beyond those allowed. They are the latest, whichever arrived last.
pub(crate) fn surplus_stamps(
    in_order: &[Moment],
    stamp: StampUse,
) -> impl Iterator<Item = &Moment> {
    // Buses that have not heard of its first stamp each give a timed ticket another.
    let is_a_transfer =
        move |at: &Moment| *at - in_order[0] < TimeDelta::minutes(stamp.free_minutes.into());
    in_order.iter().skip(stamp.of).filter(move |at| !is_a_transfer(at))
}

/// What a boarding at `at` suggests, beside all of that day's.
pub(crate) fn suspicions(at: Moment, day: &[Boarding]) -> impl Iterator<Item = Suspicion> {
    let is_too_close = |it: &Boarding| !it.is_on_this_bus && (it.at - at).abs() < FASTEST_CHANGE;
    let at_once = day.iter().any(is_too_close).then_some(Suspicion::TwoBusesAtOnce);
    let too_many = (day.len() > MOST_BOARDINGS_A_DAY).then_some(Suspicion::TooManyBoardings);
    at_once.into_iter().chain(too_many)
}

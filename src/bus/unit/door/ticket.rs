//! A ticket or pass with dates, whoever sold it, and what its terms say of this boarding.

use chrono::TimeDelta;

use super::riding::{Riding, time_of};
use crate::bus::unit::state::{BoardingKind, Trip};
use crate::bus::unit::turn::Turn;
use crate::fare::{
    Boarding, Claim, LineName, Moment, Product, Reason, Ruling, Stamp, Stamped, Tariff, TariffId,
    Window,
};
use crate::record::Marks;
use crate::support::text::say;
use crate::ticket::{Issued, Serial, Timed};

/// Two buses' clocks may differ by this much with nothing amiss.
const CLOCKS_DIFFER: TimeDelta = TimeDelta::minutes(10);
/// How wrong the clock of the bus that sold a ticket may have been, with the ticket still amber.
const SELLERS_ERROR: TimeDelta = TimeDelta::hours(24);
/// The hour that a ticket gains when the clocks go back.
const CLOCK_CHANGE: TimeDelta = TimeDelta::hours(1);

pub(super) struct Ticket<'a> {
    pub serial: Serial,
    /// The ticket's heads, or 0 if its product is no passenger.
    pub boardings: u8,
    /// The dates on the ticket. One that needs a stamp must get it between them.
    pub printed: Window,
    pub stamped: Option<Stamped>,
    /// The ticket's stamps, oldest first. A driver's sale counts as the first.
    pub stamps: Vec<Stamp>,
    pub sold: Option<Sold>,
    /// The terms that it was sold under or, if those have not arrived, the newest on this bus.
    terms: Option<(&'a Tariff, &'a Product)>,
    tariff: TariffId,
    for_line: Option<&'a LineName>,
    begun_by: Option<Moment>,
}

/// When a driver sold a ticket.
#[derive(Clone, Copy)]
pub(super) struct Sold {
    at: Moment,
    /// The likeliest time of the sale, if the selling bus's clock was in doubt.
    likely: Option<Moment>,
}

impl<'a> Ticket<'a> {
    pub fn issued(turn: &Turn<'a>, issued: &'a Issued, marks: Marks) -> Self {
        let terms = turn.setup.reference.tariffs.terms(issued.tariff, issued.product.as_str());
        Self {
            serial: issued.serial,
            boardings: if terms.is_none_or(|(_, it)| it.is_passenger) { issued.heads } else { 0 },
            printed: Window { from: issued.from, until: Some(issued.until) },
            stamped: issued.stamped.0.or_else(|| terms?.1.stamped()),
            stamps: marks.stamps,
            sold: None,
            terms,
            tariff: issued.tariff,
            for_line: issued.for_line.as_ref(),
            begun_by: marks.begun_by,
        }
    }

    /// Returns `None` for a ticket that claims more than a driver may sell: a stolen key made it.
    pub fn timed(turn: &Turn<'a>, timed: &Timed, marks: Marks) -> Option<Self> {
        let terms = turn.setup.reference.tariffs.terms(timed.tariff, timed.sale.product.as_str());
        let claimed = timed.stamped.map_or(Some(timed.until - timed.sold.at), Stamped::longest)?;
        let is_in_range = |at: Moment| (at - turn.now()).num_days().abs() < 100_000;
        let is_honest = |(tariff, product): (&Tariff, &Product)| {
            let longest = tariff.window(product, timed.sold.at, None).ok().and_then(|it| it.until);
            product.is_timed_from_the_driver()
                && product.stamped() == timed.stamped
                && (timed.stamped.is_some() || Some(timed.until) <= longest)
        };
        let is_allowed = claimed <= Product::LONGEST_FROM_THE_DRIVER + CLOCK_CHANGE
            && [timed.sold.at, timed.until].into_iter().chain(timed.likely_sold).all(is_in_range)
            && terms.filter(|(tariff, _)| tariff.id == timed.tariff).is_none_or(is_honest);
        is_allowed.then(|| Self {
            serial: Serial::of_receipt(&timed.sale.receipt),
            boardings: terms.is_none_or(|(_, it)| it.is_passenger).into(),
            printed: Window { from: timed.sold.at, until: Some(timed.until) },
            stamped: timed.stamped,
            stamps: [timed.sold].into_iter().chain(marks.stamps).collect(),
            sold: Some(Sold { at: timed.sold.at, likely: timed.likely_sold }),
            terms,
            tariff: timed.tariff,
            for_line: None,
            begun_by: marks.begun_by,
        })
    }

    pub fn clause(&self) -> Option<&'a str> {
        self.terms.map(|(_, product)| product.validity_clause())
    }

    /// Checks the ticket against the dates printed on it.
    pub fn check_printed(&self, turn: &Turn, trip: &Trip, riding: &Riding) -> Ruling {
        match self.sold {
            Some(_) => self.check_begun_window(turn, trip, riding, self.printed),
            None => self.check(turn, trip, riding, self.printed),
        }
    }

    /// Checks the ticket against a window that began by some bus's clock. If that clock may have
    /// been wrong, the passenger is not refused over the time.
    pub fn check_begun_window(
        &self,
        turn: &Turn,
        trip: &Trip,
        riding: &Riding,
        window: Window,
    ) -> Ruling {
        let ruling =
            self.check(turn, trip, riding, Window { from: window.from - CLOCKS_DIFFER, ..window });
        let is_over_time = matches!(ruling.reason, Some(Reason::NotYetValid | Reason::Expired));
        if !is_over_time || !self.may_be_in_time(turn, riding, window) {
            return ruling;
        }
        match self.check(turn, trip, riding, Window { from: Moment::MIN_UTC, until: None }) {
            otherwise if otherwise.is_good() => {
                Ruling { message: say!("begun-in-doubt"), ..otherwise }
                    .once_seen(say!("see-ticket"))
            }
            refusal => refusal,
        }
    }

    fn may_be_in_time(&self, turn: &Turn, riding: &Riding, window: Window) -> bool {
        let now = turn.now();
        let Some(until) = window.until else { return true };
        let length = self.stamped.and_then(Stamped::longest).unwrap_or(until - window.from);
        let began_here =
            riding.surely().filter(|it| it.how != BoardingKind::Shown && self.stamps.len() == 1);
        let is_in_time_here = began_here
            .is_some_and(|it| now < time_of(turn, it) + (until - window.from) - CLOCKS_DIFFER);
        let is_in_time_by_depot = self.begun_by.is_some_and(|latest| now < latest + length);
        let is_near = |at: Moment| at - SELLERS_ERROR <= now && now < at + length + SELLERS_ERROR;
        let is_excused = match self.sold {
            None => now < window.from,
            Some(Sold { at, likely: None }) => (at - SELLERS_ERROR..at).contains(&now),
            Some(Sold { at, likely: Some(likely) }) => {
                self.begun_by.is_none() && (is_near(at) || is_near(likely))
            }
        };
        is_in_time_here || is_in_time_by_depot || is_excused
    }

    /// Checks the ticket's terms. Terms older than its own can accept it, but cannot refuse it.
    fn check(&self, turn: &Turn, trip: &Trip, riding: &Riding, window: Window) -> Ruling {
        let boarded = riding.surely().filter(|_| turn.state().locked).map(|it| time_of(turn, it));
        let boarding = Boarding { boarded, ..boarding(turn, trip) };
        if let Some((tariff, product)) = self.terms {
            let claim = Claim { product, window, for_line: self.for_line, companion: None };
            let ruling = tariff.check(claim, boarding);
            if tariff.id == self.tariff || ruling.is_good() {
                return ruling;
            }
        }
        match turn.tariff().check_dates(window, boarding) {
            good if good.is_good() => {
                good.adding(say!("genuine-but-new")).once_seen(say!("see-terms"))
            }
            refusal => refusal,
        }
    }
}

pub(super) fn boarding<'a>(turn: &Turn<'a>, trip: &'a Trip) -> Boarding<'a> {
    Boarding {
        line: &trip.line,
        zone: trip.zone().filter(|_| turn.is_stop_sure),
        at: turn.now(),
        boarded: None,
        trust: turn.time.trust,
        calendar: &turn.setup.reference.calendar,
    }
}

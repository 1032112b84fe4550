//! The rules of the door, which say whether a genuine barcode lets its holder on.
//!
//! A rule is a function that returns `None` where it does not apply, and otherwise ends the
//! judging. To add one, write it here, put it in one of the two lists, and give its sentence a key
//! in both `support/text/*/bus.ftl`. A rule that only turns green to amber must not end the
//! judging, or the stamp and the passback would be skipped: apply `Ruling::once_seen` to `by_terms`
//! in `Attempt::of`. What a tariff says of dates, lines and zones is not here but in
//! `Tariff::check`.

use chrono::TimeDelta;

use super::inspector;
use super::presented::sale_of;
use super::riding::{Riding, describe};
use super::ticket::Ticket;
use super::verdicts::Judgement;
use crate::bus::unit::state::{BoardingKind, Trip};
use crate::bus::unit::turn::Turn;
use crate::fare::{Reason, Ruling, Stamped};
use crate::record::{Marks, StampUse};
use crate::support::error::Result;
use crate::support::text::say;
use crate::ticket::{Barcode, Onboard};

/// Rules that refuse any kind of barcode, at an inspection too. The first that applies decides.
const REFUSAL_RULES: &[fn(&Scan) -> Option<Ruling>] = &[blocked, voided];

/// Rules for a passenger who gets on with a pass or a dated ticket. The first that applies decides.
/// Where none applies, the ticket's own terms do.
const BOARDING_RULES: &[fn(&Attempt) -> Option<Judgement>] =
    &[sold_on_this_trip, used_up, stamped_for_this_ride, takes_a_stamp, passback];

/// What the bus knows of a barcode, whatever its kind.
struct Scan<'a> {
    turn: &'a Turn<'a>,
    barcode: &'a Barcode,
    /// What the deny list and this bus's journal say of the ticket.
    marks: Marks,
    trip: Option<&'a Trip>,
    riding: Riding,
    is_voided: bool,
}

/// A pass or a dated ticket with which somebody is getting on.
struct Attempt<'a> {
    turn: &'a Turn<'a>,
    trip: &'a Trip,
    ticket: Ticket<'a>,
    riding: Riding,
    /// The ruling by the ticket's terms alone, with the stamps that it has so far.
    by_terms: Ruling,
    /// The terms of stamping, if this boarding needs a stamp. A pass or a free transfer needs none.
    to_stamp: Option<Stamped>,
}

pub(super) fn judge(turn: &Turn, barcode: &Barcode) -> Result<Judgement> {
    let scan = Scan::of(turn, barcode)?;
    let refusal = REFUSAL_RULES.iter().find_map(|rule| rule(&scan));
    Ok(refusal.map_or_else(|| judge_by_kind(scan), Judgement::from))
}

fn judge_by_kind(Scan { turn, barcode, marks, trip, riding, .. }: Scan) -> Judgement {
    let Some(trip) = trip else { return Ruling::refuse_as(Reason::NoTrip).into() };
    let is_inspection = turn.state().locked;
    let ticket = match barcode {
        Barcode::Onboard(_) | Barcode::Copy(_) if is_inspection => {
            return inspector::single_from_the_driver(turn, &riding).into();
        }
        Barcode::Onboard(sale) | Barcode::Copy(sale) => {
            return single_from_the_driver(turn, trip, sale, &riding).into();
        }
        Barcode::Issued(issued) => Some(Ticket::issued(turn, issued, marks)),
        Barcode::Timed(timed) => Ticket::timed(turn, timed, marks),
    };
    let Some(ticket) = ticket else { return Ruling::refuse_as(Reason::Forged).into() };
    if is_inspection {
        return inspector::ticket(turn, trip, &ticket, &riding).into();
    }
    let attempt = Attempt::of(turn, trip, ticket, riding);
    let by_rule = BOARDING_RULES.iter().find_map(|rule| rule(&attempt));
    by_rule.unwrap_or_else(|| attempt.counted(attempt.by_terms.clone()))
}

fn blocked(scan: &Scan) -> Option<Ruling> {
    scan.marks.blocked.then(|| Ruling::refuse_as(Reason::Blocked))
}

fn voided(scan: &Scan) -> Option<Ruling> {
    scan.is_voided.then(|| Ruling::refuse_as(Reason::Voided))
}

/// A driver's single is good on the trip that sold it. The sale has already counted its boarding.
fn single_from_the_driver(turn: &Turn, trip: &Trip, sale: &Onboard, riding: &Riding) -> Ruling {
    match riding {
        _ if riding.on_this_trip().is_some() => Ruling::accept(say!("valid-on-this-trip")),
        Riding::Perhaps(boarded) if sale.trip == trip.tag => {
            Ruling::accept(describe(turn, boarded)).once_seen(say!("see-whether-this-ride"))
        }
        _ => Ruling::refuse(Reason::AlreadyUsed, say!("for-another-trip")),
    }
}

/// A ticket that the driver sold on this trip is neither stamped nor counted a second time.
fn sold_on_this_trip(attempt: &Attempt) -> Option<Judgement> {
    let how = attempt.riding.on_this_trip()?.how;
    matches!(how, BoardingKind::Sold | BoardingKind::SoldInInspection)
        .then(|| attempt.by_terms.clone().into())
}

/// A ticket with no stamp left is refused. So is a second scan of a transfer ticket on one trip,
/// which must not use up its transfer.
fn used_up(attempt: &Attempt) -> Option<Judgement> {
    let (allowed, last) = (attempt.to_stamp?.stamps_allowed(), attempt.ticket.stamps.last()?);
    (attempt.ticket.stamps.len() >= allowed || attempt.riding.on_this_trip().is_some()).then(|| {
        let message = say!("used-at", when = attempt.turn.tariff().clock.spelled(last.at));
        let clause = attempt.ticket.clause().map(str::to_owned);
        attempt.counted(Ruling { clause, ..Ruling::refuse(Reason::AlreadyUsed, message) })
    })
}

/// A passenger who stamped just before this trip was keyed in, and stayed on, keeps the transfer.
fn stamped_for_this_ride(attempt: &Attempt) -> Option<Judgement> {
    let is_stamped = attempt.to_stamp.is_some() && !attempt.ticket.stamps.is_empty();
    (is_stamped && attempt.riding.surely().is_some()).then(|| attempt.by_terms.clone().into())
}

/// Any other ticket that needs a stamp gets one, provided that its verdict is not red.
fn takes_a_stamp(attempt: &Attempt) -> Option<Judgement> {
    let Attempt { turn, trip, ticket, riding, .. } = attempt;
    let stamped = attempt.to_stamp?;
    let new = turn.tariff().stamp(turn.now(), Some(&trip.line));
    let mut ruling = attempt.by_terms.clone();
    if let Some(ride) = stamped.window_after(&[&ticket.stamps[..], &[new]].concat()) {
        // The passenger is told how long the ride lasts with the new stamp.
        let after = ticket.check_begun_window(turn, trip, riding, ride);
        if ruling.is_good() && after.is_good() {
            ruling.message = after.message;
        }
    }
    let longest = stamped.longest().unwrap_or_default();
    let stamp = StampUse {
        use_by: ticket.printed.until.unwrap_or(new.at) + longest,
        of: stamped.stamps_allowed() - usize::from(ticket.sold.is_some()),
        free_minutes: if stamped.allows_any_transfer() { longest.num_minutes() as u16 } else { 0 },
        night_line: new.night_line,
    };
    Some(Judgement { stamp: Some(stamp), ..attempt.counted(ruling) })
}

/// A pass that has just let somebody on is refused, since it may have been handed back to another.
fn passback(attempt: &Attempt) -> Option<Judgement> {
    let age = attempt.turn.age(attempt.riding.on_this_trip()?.at)?;
    let is_too_soon = age < TimeDelta::seconds(attempt.turn.setup.rules.passback_s.into());
    let refusal = || attempt.counted(Ruling::refuse_as(Reason::Passback));
    (is_too_soon && attempt.by_terms.is_good()).then(refusal)
}

impl<'a> Scan<'a> {
    fn of(turn: &'a Turn, barcode: &'a Barcode) -> Result<Self> {
        let (state, marks) = (turn.state(), turn.lookup.marks(barcode.serial())?);
        // An inspector may find a bus whose trip was ended too soon.
        let trip = if state.locked { state.rides.latest_trip() } else { state.trip() };
        let own_sale = sale_of(barcode).filter(|sale| sale.receipt.unit == turn.setup.identity.id);
        let riding = match (trip, own_sale) {
            (Some(trip), Some(sale)) => Riding::of_sold(turn, trip, sale)?,
            (Some(trip), None) => Riding::of(turn, trip, barcode.serial()),
            (None, _) => Riding::No,
        };
        let is_voided = match own_sale {
            Some(sale) if !matches!(riding, Riding::No) => turn.is_voided(&sale.receipt)?,
            _ => marks.voided,
        };
        Ok(Self { turn, barcode, marks, trip, riding, is_voided })
    }
}

impl<'a> Attempt<'a> {
    fn of(turn: &'a Turn, trip: &'a Trip, ticket: Ticket<'a>, riding: Riding) -> Self {
        let begun = ticket.stamped.and_then(|it| it.window_after(&ticket.stamps));
        let by_terms = match begun {
            Some(window) => ticket.check_begun_window(turn, trip, &riding, window),
            None => ticket.check_printed(turn, trip, &riding),
        };
        let to_stamp = ticket.stamped.filter(|it| begun.is_none() || !it.allows_any_transfer());
        Self { turn, trip, ticket, riding, by_terms, to_stamp }
    }

    /// Returns a judgement that counts the ticket's passengers, if they get on.
    fn counted(&self, ruling: Ruling) -> Judgement {
        Judgement { ruling, boardings: self.ticket.boardings, stamp: None }
    }
}

//! Whether what a passenger holds lets them on.

use chrono::TimeDelta;

use super::inspector;
use super::riding::{Riding, story_of};
use super::ticket::Ticket;
use super::verdicts::Judgement;
use crate::bus::unit::state::{Boarded, How, Trip};
use crate::bus::unit::turn::{Identity, Turn};
use crate::fare::{Reason, Ruling, Stamped, Verdict};
use crate::record::StampUse;
use crate::support::error::Result;
use crate::support::text::say;
use crate::ticket::{Barcode, Onboard, PublicKey, Sealed, Timed};

pub(super) fn open(turn: &Turn, bytes: &[u8]) -> Result<Barcode, Ruling> {
    let sealed = Sealed::read(bytes).ok_or_else(|| Ruling::refuse_as(Reason::Unreadable))?;
    let mut is_seller_known = true;
    let barcode = sealed.open(|barcode| {
        let key = signer(turn, barcode);
        is_seller_known = key.is_some();
        key
    });
    barcode.ok_or_else(|| {
        Ruling::refuse(
            Reason::Forged,
            if is_seller_known { Reason::Forged.summary() } else { say!("unknown-seller") },
        )
    })
}

fn signer(turn: &Turn, barcode: &Barcode) -> Option<PublicKey> {
    let Identity { id, key, depot_key } = &turn.setup.identity;
    match sale_of(barcode) {
        None => Some(*depot_key),
        Some(sale) if sale.receipt.unit == *id => Some(key.public()),
        Some(sale) => turn.setup.reference.unit_keys.get(&sale.receipt.unit).copied(),
    }
}

/// Of a card's passes, the one that is good, or else the one that the passenger will be thinking of.
pub(super) fn best_of<'a>(
    turn: &Turn,
    tickets: &'a [Barcode],
) -> Result<Option<(&'a Barcode, Judgement)>> {
    let judged: Vec<(&Barcode, Judgement)> =
        tickets.iter().map(|it| Ok((it, judge(turn, it)?))).collect::<Result<_>>()?;
    Ok(judged.into_iter().max_by_key(|(barcode, Judgement { ruling, .. })| {
        let period =
            if let Barcode::Issued(pass) = barcode { Some(pass.from..pass.until) } else { None };
        let is_current = period.as_ref().is_some_and(|it| it.contains(&turn.now()));
        // Where two periods overlap, the card must not take a second passenger on the other.
        let is_passback = ruling.reason == Some(Reason::Passback);
        (
            is_passback,
            ruling.is_good(),
            ruling.verdict == Verdict::Accept,
            is_current,
            period.map(|it| it.end),
        )
    }))
}

fn judge(turn: &Turn, barcode: &Barcode) -> Result<Judgement> {
    let marks = turn.lookup.marks(barcode.serial())?;
    let state = turn.state();
    // An inspector may find a bus whose trip was ended too soon.
    let ended = state.rides.ended.as_ref().filter(|_| state.locked).map(|(trip, _)| trip);
    let trip = state.rides.trip.as_ref().or(ended);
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
    let trip = match trip {
        _ if marks.blocked => return Ok(Reason::Blocked.into()),
        _ if is_voided => return Ok(Reason::Voided.into()),
        None => return Ok(Reason::NoTrip.into()),
        Some(trip) => trip,
    };
    let ticket = match barcode {
        Barcode::Onboard(_) | Barcode::Copy(_) if state.locked => {
            return Ok(inspector::single_from_the_driver(turn, &riding).into());
        }
        Barcode::Onboard(sale) | Barcode::Copy(sale) => {
            return Ok(single_from_the_driver(turn, trip, sale, &riding).into());
        }
        Barcode::Issued(issued) => Some(Ticket::issued(turn, issued, marks)),
        Barcode::Timed(timed) => Ticket::timed(turn, timed, marks),
    };
    Ok(match ticket {
        None => Reason::Forged.into(),
        Some(ticket) if state.locked => inspector::ticket(turn, trip, &ticket, &riding).into(),
        Some(ticket) => at_the_door(turn, trip, &ticket, &riding),
    })
}

fn sale_of(barcode: &Barcode) -> Option<&Onboard> {
    match barcode {
        Barcode::Issued(_) => None,
        Barcode::Onboard(sale) | Barcode::Copy(sale) | Barcode::Timed(Timed { sale, .. }) => {
            Some(sale)
        }
    }
}

/// Its boarding was counted when it was sold.
fn single_from_the_driver(turn: &Turn, trip: &Trip, sale: &Onboard, riding: &Riding) -> Ruling {
    match riding {
        _ if riding.on_this_trip().is_some() => Ruling::accept(say!("valid-on-this-trip")),
        Riding::Perhaps(boarded) if sale.trip == trip.tag => {
            Ruling::accept(story_of(turn, boarded)).once_seen(say!("see-whether-this-ride"))
        }
        _ => Ruling::refuse(Reason::AlreadyUsed, say!("for-another-trip")),
    }
}

fn at_the_door(turn: &Turn, trip: &Trip, ticket: &Ticket, riding: &Riding) -> Judgement {
    let begun = ticket.stamped.and_then(|it| it.window_after(&ticket.stamps));
    let was_sold_here =
        riding.on_this_trip().is_some_and(|it| matches!(it.how, How::Sold | How::SoldInInspection));
    let ruling = match begun {
        Some(window) => ticket.check_begun(turn, trip, riding, window),
        None => ticket.check_printed(turn, trip, riding),
    };
    match ticket.stamped {
        _ if was_sold_here => ruling.into(),
        Some(stamped) if begun.is_none() || !stamped.allows_any_transfer() => {
            stamp(turn, trip, ticket, stamped, riding, ruling)
        }
        _ => {
            let is_passback = ruling.is_good()
                && riding.on_this_trip().is_some_and(|it| has_just_boarded(turn, it));
            let ruling = if is_passback { Ruling::refuse_as(Reason::Passback) } else { ruling };
            Judgement { ruling, boardings: ticket.boardings, stamp: None }
        }
    }
}

/// `so_far` is the ruling on the ticket as it is before this stamp.
fn stamp(
    turn: &Turn,
    trip: &Trip,
    ticket: &Ticket,
    stamped: Stamped,
    riding: &Riding,
    so_far: Ruling,
) -> Judgement {
    // Scanning a transfer ticket twice on one bus must not use up its transfer.
    let is_on_board = !ticket.stamps.is_empty() && riding.on_this_trip().is_some();
    if ticket.stamps.len() >= stamped.stamps_allowed() || is_on_board {
        return Judgement { boardings: ticket.boardings, ..already_used(turn, ticket).into() };
    }
    if !ticket.stamps.is_empty() && riding.surely().is_some() {
        return so_far.into();
    }
    let new = turn.tariff().stamp(turn.now(), Some(&trip.line));
    let ride = stamped.window_after(&[&ticket.stamps[..], &[new]].concat());
    let after = ride.map(|ride| ticket.check_begun(turn, trip, riding, ride));
    let ruling = match after.filter(|after| so_far.is_good() && after.is_good()) {
        Some(after) => Ruling { message: after.message, ..so_far },
        None => so_far,
    };
    let longest = stamped.longest().unwrap_or_default();
    let stamp = StampUse {
        use_by: ticket.printed.until.unwrap_or(new.at) + longest,
        of: stamped.stamps_allowed() - usize::from(ticket.sold.is_some()),
        free_minutes: if stamped.allows_any_transfer() { longest.num_minutes() as u16 } else { 0 },
        night_line: new.night_line,
    };
    Judgement { ruling, boardings: ticket.boardings, stamp: Some(stamp) }
}

fn has_just_boarded(turn: &Turn, boarded: &Boarded) -> bool {
    turn.age(boarded.at)
        .is_some_and(|age| age < TimeDelta::seconds(turn.setup.rules.passback_s.into()))
}

fn already_used(turn: &Turn, ticket: &Ticket) -> Ruling {
    let message = match ticket.stamps.last() {
        Some(stamp) => say!("used-at", when = turn.tariff().clock.spelled(stamp.at)),
        None => Reason::AlreadyUsed.summary(),
    };
    Ruling {
        clause: ticket.clause().map(str::to_owned),
        ..Ruling::refuse(Reason::AlreadyUsed, message)
    }
}

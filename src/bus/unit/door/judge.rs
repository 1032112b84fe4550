//! Whether what a passenger holds is good for this ride.

use super::memory::Boardings;
use crate::bus::unit::Identity;
use crate::bus::unit::state::Trip;
use crate::bus::unit::turn::Turn;
use crate::fare::{Boarding, Claim, Product, Reason, Ruling, Stamp, Tariff, Window};
use crate::record::StampUse;
use crate::support::error::Result;
use crate::support::text::say;
use crate::ticket::{Barcode, Issued, Onboard, PublicKey};

/// A ruling, and what follows from it if it is good.
pub(super) struct Judgement {
    pub ruling: Ruling,
    pub boardings: u8,
    pub stamp: Option<StampUse>,
}

impl From<Ruling> for Judgement {
    fn from(ruling: Ruling) -> Self {
        Self { ruling, boardings: 0, stamp: None }
    }
}

impl From<Reason> for Judgement {
    fn from(reason: Reason) -> Self {
        Ruling::refuse_as(reason).into()
    }
}

pub(super) fn boarding<'a>(turn: &Turn<'a>, trip: &'a Trip) -> Boarding<'a> {
    Boarding {
        line: &trip.line,
        zone: turn.zone(),
        at: turn.now(),
        boarded: None,
        clock_is_trusted: turn.time.is_trusted(),
        calendar: &turn.setup.reference.calendar,
    }
}

pub(super) fn signer(turn: &Turn, barcode: &Barcode) -> Option<PublicKey> {
    let Identity { id, key, depot_key } = &turn.setup.identity;
    match barcode {
        Barcode::Issued(_) => Some(*depot_key),
        Barcode::Onboard(ticket) if ticket.receipt.unit == *id => Some(key.public()),
        Barcode::Onboard(ticket) => {
            turn.setup.reference.unit_keys.get(&ticket.receipt.unit).copied()
        }
    }
}

pub(super) fn judge(turn: &Turn, recent: &Boardings, barcode: &Barcode) -> Result<Judgement> {
    let marks = turn.lookup.marks(barcode.serial())?;
    Ok(match (&turn.state().trip, barcode) {
        _ if marks.blocked => Reason::Blocked.into(),
        (Some(trip), Barcode::Onboard(ticket))
            if ticket.receipt.unit == turn.setup.identity.id && ticket.trip == trip.tag =>
        {
            judge_sold_on_this_trip(turn, ticket)?
        }
        _ if marks.voided => Reason::Voided.into(),
        (None, _) => Reason::NoTrip.into(),
        (Some(_), Barcode::Onboard(_)) => {
            Ruling::refuse(Reason::AlreadyUsed, say!("for-another-trip")).into()
        }
        (Some(trip), Barcode::Issued(issued)) => {
            judge_issued(turn, recent, issued, &marks.stamps, trip)
        }
    })
}

/// Its boarding was counted when it was sold.
fn judge_sold_on_this_trip(turn: &Turn, ticket: &Onboard) -> Result<Judgement> {
    Ok(if turn.is_voided(&ticket.receipt)? {
        Reason::Voided.into()
    } else {
        Ruling::accept(say!("valid-on-this-trip")).into()
    })
}

fn judge_issued(
    turn: &Turn,
    recent: &Boardings,
    issued: &Issued,
    stamps: &[Stamp],
    trip: &Trip,
) -> Judgement {
    let Some((tariff, product)) =
        turn.setup.reference.tariffs.terms(issued.tariff, issued.product.as_str())
    else {
        return judge_unknown_product(turn, issued);
    };
    let boarded = trip.boarded_with(issued.serial);
    let check = |window: Window| -> Ruling {
        let claim = Claim { product, window, for_line: issued.for_line.as_ref(), companion: None };
        let boarded = boarded.filter(|_| turn.state().locked).map(|it| it.at);
        tariff.check(claim, Boarding { boarded, ..boarding(turn, trip) })
    };
    let printed: Ruling = check(Window { from: issued.from, until: Some(issued.until) });
    let boardings = if product.is_passenger { issued.heads } else { 0 };

    if !product.is_stamped() {
        let is_passback = printed.is_good()
            && !turn.state().locked
            && boarded.is_some_and(|it| recent.is_recent(turn, it));
        let ruling = if is_passback { Ruling::refuse_as(Reason::Passback) } else { printed };
        return Judgement { ruling, boardings, stamp: None };
    }
    if turn.state().locked {
        return match (product.window_after(stamps), boarded) {
            (Some(window), Some(_)) => check(window).into(),
            (Some(_), None) => Reason::AlreadyUsed.into(),
            (None, _) => Reason::NotStamped.into(),
        };
    }
    let new = tariff.stamp(turn.now(), Some(&trip.line));
    let ruling = match product.window_after(stamps).map(&check) {
        // Scanning a transfer ticket twice on one bus must not use up its transfer.
        Some(_) if stamps.len() >= product.stamps_allowed() || boarded.is_some() => {
            return Judgement { boardings, ..already_used(tariff, product, stamps).into() };
        }
        Some(first_leg) if !first_leg.is_good() => first_leg,
        _ if !printed.is_good() => printed,
        first_leg => {
            let ride = product.window_after(&[stamps, &[new]].concat());
            Ruling {
                message: ride.map(check).map_or(say!("valid-for-trip"), |ride| ride.message),
                ..first_leg.unwrap_or(printed)
            }
        }
    };
    let stamp =
        StampUse { use_by: issued.until, of: product.stamps_allowed(), night_line: new.night_line };
    Judgement { ruling, boardings, stamp: Some(stamp) }
}

/// The depot signed it under a tariff that has not reached this bus yet.
fn judge_unknown_product(turn: &Turn, issued: &Issued) -> Judgement {
    let is_trusted = turn.time.is_trusted();
    let ruling = match turn.now() {
        now if is_trusted && now < issued.from => Ruling::refuse_as(Reason::NotYetValid),
        now if is_trusted && now >= issued.until => Ruling::refuse_as(Reason::Expired),
        _ => Ruling::accept(say!("genuine-but-new")).once_seen(say!("see-terms")),
    };
    Judgement { ruling, boardings: issued.heads, stamp: None }
}

fn already_used(tariff: &Tariff, product: &Product, stamps: &[Stamp]) -> Ruling {
    let when = stamps.last().map(|stamp| tariff.clock.spelled(stamp.at)).unwrap_or_default();
    Ruling::refuse(Reason::AlreadyUsed, say!("used-at", when = when))
        .under(product.validity_clause())
}

//! What an inspector is told. A red here is a penalty, so whatever the bus cannot tell is amber,
//! with the time and the stop for the inspector to judge by.

use super::riding::{Riding, describe};
use super::ticket::Ticket;
use crate::bus::unit::inspection::may_have_had_boardings;
use crate::bus::unit::state::{BoardingKind, Trip};
use crate::bus::unit::turn::Turn;
use crate::fare::{Reason, Ruling};
use crate::support::text::say;

pub(super) fn single_from_the_driver(turn: &Turn, riding: &Riding) -> Ruling {
    match riding {
        Riding::No => Ruling::refuse(Reason::AlreadyUsed, say!("for-another-trip")),
        _ => with_boarding(turn, Ruling::accept(say!("valid-for-trip")), riding),
    }
}

pub(super) fn ticket(turn: &Turn, trip: &Trip, ticket: &Ticket, riding: &Riding) -> Ruling {
    let Some(stamped) = ticket.stamped else {
        return with_sale(turn, ticket.check_printed(turn, trip, riding), riding);
    };
    match (stamped.window_after(&ticket.stamps), riding) {
        (None, _) => unstamped(turn, ticket, ticket.check_printed(turn, trip, &Riding::No)),
        (Some(window), _) if stamped.allows_any_transfer() => {
            with_sale(turn, ticket.check_begun_window(turn, trip, riding, window), riding)
        }
        (Some(_), Riding::No) if ticket.stamps.len() >= stamped.stamps_allowed() => {
            Ruling::refuse_as(Reason::AlreadyUsed)
        }
        (Some(window), Riding::No) => {
            unstamped(turn, ticket, ticket.check_begun_window(turn, trip, riding, window))
        }
        (Some(window), _) => {
            with_boarding(turn, ticket.check_begun_window(turn, trip, riding, window), riding)
        }
    }
}

/// A ticket with no stamp for this ride is red, unless it is otherwise good and its holder may have
/// had no chance to stamp it.
fn unstamped(turn: &Turn, ticket: &Ticket, by_terms: Ruling) -> Ruling {
    if !by_terms.is_good() {
        return Ruling::refuse_as(Reason::NotStamped);
    }
    let tried = turn.state().rides.earlier_with(ticket.serial, |how| how == BoardingKind::TooEarly);
    let message = match tried.map(|it| Riding::by_age(turn, it.clone())) {
        Some(Riding::Yes(tried) | Riding::Perhaps(tried)) => describe(turn, &tried),
        _ if may_have_had_boardings(turn) => say!("may-have-just-boarded"),
        _ => return Ruling::refuse_as(Reason::NotStamped),
    };
    Ruling { message, ..by_terms }.once_seen(say!("see-where-boarded"))
}

/// Makes a ticket that is good on any ride amber only if it was sold during the inspection.
fn with_sale(turn: &Turn, ruling: Ruling, riding: &Riding) -> Ruling {
    match riding {
        Riding::Yes(boarded) if boarded.how == BoardingKind::SoldInInspection => {
            with_boarding(turn, ruling, riding)
        }
        _ => ruling,
    }
}

fn with_boarding(turn: &Turn, ruling: Ruling, riding: &Riding) -> Ruling {
    match riding {
        Riding::Yes(boarded) if boarded.how == BoardingKind::SoldInInspection => {
            ruling.adding(describe(turn, boarded)).once_seen(say!("see-where-boarded"))
        }
        Riding::Yes(boarded) => ruling.adding(describe(turn, boarded)),
        Riding::Perhaps(boarded) => {
            ruling.adding(describe(turn, boarded)).once_seen(say!("see-whether-this-ride"))
        }
        Riding::No => ruling,
    }
}

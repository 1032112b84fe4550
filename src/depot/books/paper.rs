//! The numbers on emergency tickets, which should each be used once and in turn.

use chrono::NaiveDate;

use crate::ticket::{ReceiptNumber, Tag};

/// A longer leap is to another pad.
const TICKETS_IN_A_PAD: u32 = 100;

pub(crate) struct PaperTicket {
    pub number: u32,
    pub receipt: ReceiptNumber,
    pub shift: Tag,
    pub day: NaiveDate,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Oddity {
    Repeated,
    /// So many numbers before it were never recorded.
    AfterAGap(u32),
}

/// `tickets` are the whole fleet's, in order of number. Both of a repeated pair are named.
pub(crate) fn oddities(tickets: &[PaperTicket]) -> impl Iterator<Item = (&PaperTicket, Oddity)> {
    tickets.iter().enumerate().filter_map(|(place, ticket)| {
        let step = |other: Option<&PaperTicket>| other.map(|it| it.number.abs_diff(ticket.number));
        match (step(tickets[..place].last()), step(tickets.get(place + 1))) {
            (Some(0), _) | (_, Some(0)) => Some((ticket, Oddity::Repeated)),
            (Some(step @ 2..TICKETS_IN_A_PAD), _) => Some((ticket, Oddity::AfterAGap(step - 1))),
            _ => None,
        }
    })
}

//! The numbers on emergency tickets, which should each be used once and in turn.

use chrono::NaiveDate;

use crate::ticket::{ReceiptNumber, Tag};

/// A leap in the numbers of this size or more is the start of another pad, and no gap.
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
    /// This many numbers before the ticket's were never recorded.
    AfterAGap(u32),
}

/// Returns the tickets whose numbers are repeated (every one of them) or follow a gap. `tickets`
/// must be the whole fleet's, in order of number.
pub(crate) fn oddities(tickets: &[PaperTicket]) -> impl Iterator<Item = (&PaperTicket, Oddity)> {
    tickets.iter().enumerate().flat_map(|(place, ticket)| {
        let [before, after] = [tickets[..place].last(), tickets.get(place + 1)]
            .map(|other| other.map(|it| it.number.abs_diff(ticket.number)));
        let jump = before.filter(|step| (2..TICKETS_IN_A_PAD).contains(step));
        let gap = jump.map(|step| Oddity::AfterAGap(step - 1));
        let repeat = [before, after].contains(&Some(0)).then_some(Oddity::Repeated);
        gap.into_iter().chain(repeat).map(move |oddity| (ticket, oddity))
    })
}

//! Tickets and passes that look misused.

use maud::html;

use crate::depot::web::request::{Outcome, PageRequest};
use crate::support::error::Result;
use crate::support::text::phrase;

pub fn show(request: &PageRequest) -> Result<Outcome> {
    let period = request.period()?;
    Ok(Outcome::Page(html! {
        (request.period_form(period))
        (request.table(&request.reports.suspects(period, request.now)?))
        (request.heading(phrase!("paper-tickets")))
        (request.table(&request.reports.odd_paper_tickets(period)?))
    }))
}

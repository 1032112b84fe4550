//! The log of changes.

use maud::html;

use crate::depot::web::request::{Outcome, PageRequest};
use crate::support::error::Result;
use crate::support::input::parse_date;
use crate::support::text::{label, phrase};

pub fn show(request: &PageRequest) -> Result<Outcome> {
    let last_day = request.form.parsed(label!("to"), parse_date)?;
    Ok(Outcome::Page(html! {
        form.fields.period { (request.input(label!("to"), "date")) button.second { (request.word(phrase!("show"))) } }
        (request.table(&request.reports.change_log(last_day, request.now)?))
    }))
}

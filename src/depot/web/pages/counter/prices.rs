//! The pages that only show a list: prices, misuse and changes.

use maud::html;

use crate::depot::report::prices::price_list;
use crate::depot::web::request::{Outcome, Visit};
use crate::support::error::Result;
use crate::support::input::parse_date;
use crate::support::text::{Dated, label, phrase, word};

pub fn prices(visit: &Visit) -> Result<Outcome> {
    let tariffs = visit.depot.tariffs()?;
    let tariff = tariffs.version(visit.form.text("tariff")).unwrap_or(tariffs.in_force(visit.now));
    let versions = tariffs.all().iter().rev().map(|it| {
        (it.version(), format!("{} – {}", it.starts.dated().get(visit.language), it.version()))
    });
    Ok(Outcome::Page(html! {
        @if tariffs.all().len() > 1 {
            form.fields.period {
                (visit.select_with(label!("tariff"), &tariff.version(), versions))
                button.second { (visit.word(phrase!("show"))) }
            }
        }
        p { (word!(visit.language, "list-title", tariff = tariff.name, starts = tariff.starts.dated(), vat = tariff.vat)) }
        (visit.table_without(&price_list(tariff), &["id"]))
    }))
}

pub fn misuse(visit: &Visit) -> Result<Outcome> {
    let period = visit.period()?;
    Ok(Outcome::Page(html! {
        (visit.period_form(period))
        (visit.table(&visit.depot.suspects(period, visit.now)?))
        (visit.heading(phrase!("paper-tickets")))
        (visit.table(&visit.depot.odd_paper_tickets(period)?))
    }))
}

pub fn changes(visit: &Visit) -> Result<Outcome> {
    let last_day = visit.form.parsed(label!("to"), parse_date)?;
    Ok(Outcome::Page(html! {
        form.fields.period { (visit.input(label!("to"), "date")) button.second { (visit.word(phrase!("show"))) } }
        (visit.table(&visit.depot.change_log(last_day, visit.now)?))
    }))
}

//! The price list.

use maud::html;

use crate::depot::report::prices::price_list;
use crate::depot::web::request::{Outcome, PageRequest};
use crate::support::error::Result;
use crate::support::text::{Dated, label, phrase, word};

pub fn show(request: &PageRequest) -> Result<Outcome> {
    let tariffs = request.depot.tariffs()?;
    let tariff =
        tariffs.version(request.form.text("tariff")).unwrap_or(tariffs.in_force(request.now));
    let versions = tariffs.all().iter().rev().map(|it| {
        (it.version(), format!("{} – {}", it.starts.dated().get(request.language), it.version()))
    });
    Ok(Outcome::Page(html! {
        @if tariffs.all().len() > 1 {
            form.fields.period {
                (request.select_with(label!("tariff"), &tariff.version(), versions))
                button.second { (request.word(phrase!("show"))) }
            }
        }
        p { (word!(request.language, "list-title", tariff = tariff.name, starts = tariff.starts.dated(), vat = tariff.vat)) }
        (request.table_without(&price_list(tariff), &["id"]))
    }))
}

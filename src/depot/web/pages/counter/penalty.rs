//! The penalty page: the open notices, and below them the penalty calculator.

use chrono::NaiveDate;
use maud::html;

use super::notices;
use crate::depot::web::request::{Outcome, PageRequest};
use crate::fare::PenaltyCase;
use crate::support::error::Result;
use crate::support::input::parse_date;
use crate::support::text::{Bilingual, Label, label, phrase};

pub fn show(request: &PageRequest) -> Result<Outcome> {
    let form = request.form;
    let tariffs = request.depot.tariffs()?;
    let calendar = request.depot.calendar()?;
    let clock = tariffs.in_force(request.now).clock;
    let day = |field: Label| -> Result<NaiveDate> {
        Ok(form.parsed(field, parse_date)?.unwrap_or(clock.day(request.now)))
    };
    let case = PenaltyCase {
        mitigation: notices::mitigation(form)?,
        on: day(label!("on"))?,
        paid: day(label!("paid"))?,
        confiscated: form.is_ticked("confiscated"),
    };
    let tariff = tariffs.in_force(clock.start_of(case.on));
    let asked: Option<String> = form.optional(label!("offence"))?;
    let fine = asked.map(|id| tariff.penalty(&id, &case, &calendar)).transpose()?;
    let answer = fine.map(|fine| fine.explanation());

    let option =
        |id: &str, name: &Bilingual| (id.to_owned(), name.get(request.language).to_owned());
    let passes =
        tariff.products.iter().filter(|it| it.is_pass()).map(|it| option(it.id.as_str(), &it.name));
    let free_travellers = tariff.free_travellers.iter().map(|it| option(&it.id, &it.name));
    let showable = [Default::default()].into_iter().chain(passes).chain(free_travellers);
    let offence = request
        .select(label!("offence"), tariff.offences.iter().map(|it| option(&it.id, &it.name)));
    let mitigation = html! {
        (request.select(label!("shown"), showable))
        (request.input(label!("shown_start"), "date"))
        (request.input(label!("shown_before"), "number"))
        (request.input(label!("age"), "number"))
    };
    Ok(Outcome::Page(html! {
        @for message in answer.iter().chain(&case.calendar_warning(&calendar)) { p.notice { (message.get(request.language)) } }
        (notices::section(request, &offence, &mitigation)?)
        (request.query_form(phrase!("penalty-calculator"), "/penalty", html! {
            (offence)
            (request.input_with(label!("on"), "date", &case.on.to_string()))
            (request.input_with(label!("paid"), "date", &case.paid.to_string()))
            (mitigation)
            (request.checkbox(label!("confiscated")))
        }))
    }))
}

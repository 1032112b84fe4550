//! The penalty calculator.

use chrono::NaiveDate;
use maud::html;

use crate::depot::web::visit::{Outcome, Visit};
use crate::fare::Settlement;
use crate::support::error::Result;
use crate::support::input::parse_date;
use crate::support::text::{Bilingual, Label, label, phrase};

pub fn show(visit: &Visit) -> Result<Outcome> {
    let form = visit.form;
    let tariffs = visit.depot.tariffs()?;
    let calendar = visit.depot.calendar()?;
    let clock = tariffs.in_force(visit.now).clock;
    let day = |field: Label| -> Result<NaiveDate> {
        Ok(form.parsed(field, parse_date)?.unwrap_or(clock.day(visit.now)))
    };
    let how = Settlement {
        on: day(label!("on"))?,
        paid: day(label!("paid"))?,
        shown: form.optional(label!("shown"))?,
        shown_start: form.parsed(label!("shown_start"), parse_date)?,
        shown_before: form.optional(label!("shown_before"))?.unwrap_or(0),
        confiscated: !form.text("confiscated").is_empty(),
        age: form.optional(label!("age"))?,
    };
    let tariff = tariffs.in_force(clock.start_of(how.on));
    let answer = form
        .optional::<String>(label!("offence"))?
        .map(|id| tariff.penalty(&id, &how, &calendar).map(|fine| fine.explanation()))
        .transpose()?;

    let option = |id: &str, name: &Bilingual| (id.to_owned(), name.get(visit.language).to_owned());
    let passes =
        tariff.products.iter().filter(|it| it.is_pass()).map(|it| option(it.id.as_str(), &it.name));
    let showable = [Default::default()]
        .into_iter()
        .chain(passes)
        .chain(tariff.free_travellers.iter().map(|it| option(&it.id, &it.name)));
    Ok(Outcome::Page(html! {
        @for message in answer.iter().chain(&how.calendar_warning(&calendar)) { p.notice { (message.get(visit.language)) } }
        (visit.question(phrase!("penalty-calculator"), "/penalty", html! {
            (visit.select(label!("offence"), tariff.offences.iter().map(|it| option(&it.id, &it.name))))
            (visit.input_with(label!("on"), "date", &how.on.to_string()))
            (visit.input_with(label!("paid"), "date", &how.paid.to_string()))
            (visit.select(label!("shown"), showable))
            (visit.input(label!("shown_start"), "date"))
            (visit.input(label!("shown_before"), "number"))
            (visit.input(label!("age"), "number"))
            (visit.checkbox(label!("confiscated")))
        }))
    }))
}

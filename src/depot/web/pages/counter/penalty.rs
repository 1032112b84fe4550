//! The penalty page: the open notices, and below them the penalty calculator.

use chrono::NaiveDate;
use maud::html;

use super::notices;
use crate::depot::office::Plea;
use crate::depot::web::request::{Outcome, Visit};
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
    let Plea { shown, shown_start, shown_before, age } = notices::plea(form)?;
    let (on, paid, confiscated) =
        (day(label!("on"))?, day(label!("paid"))?, form.is_ticked("confiscated"));
    let how = Settlement { on, paid, shown, shown_start, shown_before, confiscated, age };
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
    let offence =
        visit.select(label!("offence"), tariff.offences.iter().map(|it| option(&it.id, &it.name)));
    let plea = html! {
        (visit.select(label!("shown"), showable))
        (visit.input(label!("shown_start"), "date"))
        (visit.input(label!("shown_before"), "number"))
        (visit.input(label!("age"), "number"))
    };
    Ok(Outcome::Page(html! {
        @for message in answer.iter().chain(&how.calendar_warning(&calendar)) { p.notice { (message.get(visit.language)) } }
        (notices::section(visit, &offence, &plea)?)
        (visit.question(phrase!("penalty-calculator"), "/penalty", html! {
            (offence)
            (visit.input_with(label!("on"), "date", &how.on.to_string()))
            (visit.input_with(label!("paid"), "date", &how.paid.to_string()))
            (plea)
            (visit.checkbox(label!("confiscated")))
        }))
    }))
}

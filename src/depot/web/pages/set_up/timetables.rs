//! Importing a GTFS feed, and taking back one that was loaded ahead.

use std::io::Write;

use maud::html;

use super::tariffs::withdrawable;
use crate::depot::web::request::form::AGREED;
use crate::depot::web::request::{Outcome, PageRequest, Question};
use crate::network::{Feed, Import};
use crate::support::error::{Context, Result};
use crate::support::input::parse_date;
use crate::support::text::{Dated, label, phrase, say};

pub fn show(request: &PageRequest) -> Result<Outcome> {
    Ok(Outcome::Page(html! {
        (request.warnings(&request.reports.timetable_warning(request.now)?))
        (request.action_form(phrase!("import-timetable"), "/timetables/import", html! {
            (request.hint(phrase!("timetable-hint")))
            (request.file_input(false))
            (request.input(label!("agencies"), "text"))
        }))
        (withdrawable(request, &request.reports.timetable_list(request.now)?, "/timetables/withdraw", "starts"))
    }))
}

pub fn import(request: &PageRequest) -> Result<Outcome> {
    let (name, bytes) = request.form.file()?;
    let mut file = tempfile::tempfile().cannot("make a temporary file")?;
    file.write_all(bytes).cannot("keep the upload")?;
    let typed = request.form.text("agencies").split(',').map(str::trim);
    let agencies: Vec<String> = typed.filter(|id| !id.is_empty()).map(str::to_owned).collect();
    let feed = Feed::zipped(name.clone(), file)?;
    let import = Import::read(feed, &agencies, request.depot.clock(request.now)?, &|_, _| ())?;
    // A large feed takes a while, so one that has been agreed to is not rehearsed again.
    if request.form.is_from_a_page() && !request.form.is_ticked(AGREED) {
        let loaded = request.depot.supply().preview_timetable(import, request.author)?;
        let question = Question::new(phrase!("import-timetable"), [loaded.summary()]);
        return Ok(Outcome::Ask(Question { details: loaded.warnings, ..question }));
    }
    Outcome::changed(request.depot.supply().add_timetable(import, request.author)?.summary())
}

pub fn withdraw(request: &PageRequest) -> Result<Outcome> {
    let starts = request.form.required_as(label!("starts"), parse_date)?;
    let change = say!("ask-withdraw-timetable", day = starts.dated());
    request.after_asking(Question::new(phrase!("withdraw"), [change]), || {
        request.depot.supply().withdraw_timetable(starts, request.author)?;
        Outcome::changed(say!("done"))
    })
}

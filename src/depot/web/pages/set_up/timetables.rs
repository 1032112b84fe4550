//! Importing a GTFS feed, and taking back one that was loaded ahead.

use std::io::Write;

use maud::html;

use super::tariffs::withdrawable;
use crate::depot::web::request::form::AGREED;
use crate::depot::web::request::{Outcome, Question, Visit};
use crate::network::{Feed, Import};
use crate::support::error::{Context, Result};
use crate::support::input::parse_date;
use crate::support::text::{Dated, label, phrase, say};

pub fn show(visit: &Visit) -> Result<Outcome> {
    Ok(Outcome::Page(html! {
        (visit.warnings(&visit.depot.timetable_warning(visit.today()?)?))
        (visit.action(phrase!("import-timetable"), "/timetables/import", html! {
            (visit.hint(phrase!("timetable-hint")))
            (visit.file_input(false))
            (visit.input(label!("agencies"), "text"))
        }))
        (withdrawable(visit, &visit.depot.timetable_list(visit.now)?, "/timetables/withdraw", "starts"))
    }))
}

pub fn import(visit: &Visit) -> Result<Outcome> {
    let (name, bytes) = visit.form.file()?;
    let mut file = tempfile::tempfile().cannot("make a temporary file")?;
    file.write_all(bytes).cannot("keep the upload")?;
    let agencies =
        visit.form.text("agencies").split(',').map(str::trim).filter(|id| !id.is_empty());
    let agencies: Vec<String> = agencies.map(str::to_owned).collect();
    let import = Import::read(
        Feed::zipped(name.clone(), file)?,
        &agencies,
        visit.depot.clock(visit.now)?,
        &|_, _| (),
    )?;
    // A large feed takes a while, so one that has been agreed to is not rehearsed again.
    if visit.form.is_from_a_page() && !visit.form.is_ticked(AGREED) {
        let loaded = visit.depot.preview_timetable(import, &visit.author())?;
        let question = Question::new(phrase!("import-timetable"), [loaded.summary()]);
        return Ok(Outcome::Ask(Question { details: loaded.warnings, ..question }));
    }
    Outcome::done(visit.depot.add_timetable(import, &visit.author())?.summary())
}

pub fn withdraw(visit: &Visit) -> Result<Outcome> {
    let starts = visit.form.required_as(label!("starts"), parse_date)?;
    visit.after_asking(
        Question::new(phrase!("withdraw"), [say!("ask-withdraw-timetable", day = starts.dated())]),
        || {
            visit.depot.withdraw_timetable(starts, &visit.author())?;
            Outcome::done(say!("done"))
        },
    )
}

//! Adding a tariff after a preview, withdrawing one, and the calendar.

use maud::{Markup, html};

use crate::depot::report::Table;

use crate::depot::supply::Preview;
use crate::depot::web::html::hidden;
use crate::depot::web::request::form::missing;
use crate::depot::web::request::{Outcome, Question, Visit};
use crate::fare::{Calendar, Tariff, TariffId};
use crate::support::error::Result;
use crate::support::files::TextFile;
use crate::support::text::{Dated, label, phrase, say, word};

pub fn show(visit: &Visit) -> Result<Outcome> {
    let previewed = |file: &TextFile| {
        visit.depot.preview_tariff(file, visit.now).map(|it| (TariffId::of(&file.text), it))
    };
    let preview = visit.desk().tariff.as_ref().map(previewed).transpose()?;
    Ok(Outcome::Page(html! {
        @if let Some((id, preview)) = preview {
            (visit.action(phrase!("add-tariff"), "/tariffs/add", html! {
                input type="hidden" name="tariff" value=(id);
                .hint {
                    p { (word!(visit.language, "tariff-preview", version = preview.version, starts = preview.starts.dated())) }
                    @for warning in &preview.warnings { p.failure { (warning.get(visit.language)) } }
                    ul { @for change in &preview.changes { li { (change.get(visit.language)) } } }
                }
            }))
        }
        .pair {
            (visit.action(phrase!("preview-tariff"), "/tariffs/preview", visit.file_input(false)))
            (visit.action(phrase!("set-calendar"), "/tariffs/calendar", visit.file_input(false)))
        }
        (visit.warnings(&visit.depot.what_runs_out(visit.now)?))
        (withdrawable(visit, &visit.depot.tariff_list(visit.now)?, "/tariffs/withdraw", "tariff"))
    }))
}

/// Draws a list of versions. Each that has not begun has a button that posts its `key` to `path`.
pub fn withdrawable(visit: &Visit, versions: &Table, path: &str, key: &str) -> Markup {
    visit.table_with(versions, &[], |row, column| {
        let state = versions.cell(row, column);
        (column == "state" && state.json(visit.language) == "to-come").then(|| html! {
            (state.spelled(visit.language)) " "
            (visit.deed(phrase!("withdraw"), path, hidden(key, versions.cell(row, key).spelled(visit.language))))
        })
    })
}

pub fn withdraw(visit: &Visit) -> Result<Outcome> {
    let version: String = visit.form.required(label!("tariff"))?;
    visit.after_asking(
        Question::new(phrase!("withdraw"), [say!("ask-withdraw-tariff", version = version)]),
        || {
            visit.depot.withdraw_tariff(&version, &visit.author())?;
            Outcome::done(say!("done"))
        },
    )
}

pub fn preview(visit: &Visit) -> Result<Outcome> {
    visit.desk().tariff = None;
    let file = visit.form.text_file(Tariff::LIMIT)?;
    file.parse(Tariff::parse)?;
    visit.desk().tariff = Some(file);
    Outcome::go_to("/tariffs")
}

/// Adds the very file that was previewed, even if another tab has uploaded a second.
pub fn add(visit: &Visit) -> Result<Outcome> {
    let file = visit
        .desk()
        .tariff
        .take_if(|file| TariffId::of(&file.text).to_string() == visit.form.text("tariff"));
    let added: Preview =
        visit.depot.add_tariff(&file.ok_or_else(|| missing(label!("file")))?, &visit.author())?;
    let done = say!("tariff-added", version = added.version, starts = added.starts.dated());
    Ok(Outcome::Done([done].into_iter().chain(added.warnings).collect()))
}

pub fn set_calendar(visit: &Visit) -> Result<Outcome> {
    let file = visit.form.text_file(Calendar::LIMIT)?;
    visit.after_asking(
        Question::new(phrase!("set-calendar"), visit.depot.calendar_changes(&file)?),
        || {
            visit.depot.set_calendar(&file, &visit.author())?;
            Outcome::done(say!("calendar-set"))
        },
    )
}

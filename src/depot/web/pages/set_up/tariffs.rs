//! Adding a tariff after a preview, withdrawing one, and the calendar.

use maud::{Markup, html};

use crate::depot::report::{Table, TariffState};
use crate::depot::supply::TariffPreview;
use crate::depot::web::html::hidden;
use crate::depot::web::request::form::missing;
use crate::depot::web::request::{Outcome, PageRequest, Question};
use crate::fare::{Calendar, Tariff, TariffId};
use crate::support::error::Result;
use crate::support::files::TextFile;
use crate::support::text::{Dated, label, phrase, say, word};

pub fn show(request: &PageRequest) -> Result<Outcome> {
    let previewed = |file: &TextFile| {
        let preview = request.depot.supply().preview_tariff(file, request.now);
        preview.map(|it| (TariffId::of(&file.text), it))
    };
    let preview = request.state().tariff.as_ref().map(previewed).transpose()?;
    Ok(Outcome::Page(html! {
        @if let Some((id, preview)) = preview {
            (request.action_form(phrase!("add-tariff"), "/tariffs/add", html! {
                input type="hidden" name="tariff" value=(id);
                .hint {
                    p { (word!(request.language, "tariff-preview", version = preview.version, starts = preview.starts.dated())) }
                    @for warning in &preview.warnings { p.failure { (warning.get(request.language)) } }
                    ul { @for change in &preview.changes { li { (change.get(request.language)) } } }
                }
            }))
        }
        .pair {
            (request.action_form(phrase!("preview-tariff"), "/tariffs/preview", request.file_input(false)))
            (request.action_form(phrase!("set-calendar"), "/tariffs/calendar", request.file_input(false)))
        }
        (request.warnings(&request.reports.what_runs_out(request.now)?))
        (withdrawable(request, &request.reports.tariff_list(request.now)?, "/tariffs/withdraw", "tariff"))
    }))
}

/// Draws a list of versions. Each that has not begun has a button that posts its `key` to `path`.
pub fn withdrawable(request: &PageRequest, versions: &Table, path: &str, key: &str) -> Markup {
    request.table_with(versions, &[], |row, column| {
        let state = versions.cell(row, column);
        (column == "state" && state.has_code(TariffState::ToCome)).then(|| html! {
            (state.spelled(request.language)) " "
            (request.row_button(phrase!("withdraw"), path, hidden(key, versions.cell(row, key).spelled(request.language))))
        })
    })
}

pub fn withdraw(request: &PageRequest) -> Result<Outcome> {
    let version: String = request.form.required(label!("tariff"))?;
    let change = say!("ask-withdraw-tariff", version = version);
    request.after_asking(Question::new(phrase!("withdraw"), [change]), || {
        request.depot.supply().withdraw_tariff(&version, request.author)?;
        Outcome::changed(say!("done"))
    })
}

pub fn preview(request: &PageRequest) -> Result<Outcome> {
    request.state().tariff = None;
    let file = request.form.text_file(Tariff::LIMIT)?;
    file.parse(Tariff::parse)?;
    request.state().tariff = Some(file);
    Outcome::go_to("/tariffs")
}

/// Adds the very file that was previewed, even if another tab has uploaded a second.
pub fn add(request: &PageRequest) -> Result<Outcome> {
    let is_previewed =
        |file: &mut TextFile| TariffId::of(&file.text).to_string() == request.form.text("tariff");
    let file =
        request.state().tariff.take_if(is_previewed).ok_or_else(|| missing(label!("file")))?;
    let added: TariffPreview = request.depot.supply().add_tariff(&file, request.author)?;
    let done = say!("tariff-added", version = added.version, starts = added.starts.dated());
    Ok(Outcome::Changed([done].into_iter().chain(added.warnings).collect()))
}

pub fn set_calendar(request: &PageRequest) -> Result<Outcome> {
    let file = request.form.text_file(Calendar::LIMIT)?;
    let changes = request.depot.supply().calendar_changes(&file)?;
    request.after_asking(Question::new(phrase!("set-calendar"), changes), || {
        request.depot.supply().set_calendar(&file, request.author)?;
        Outcome::changed(say!("calendar-set"))
    })
}

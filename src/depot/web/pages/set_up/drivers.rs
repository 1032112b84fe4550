//! The drivers, and the page of anyone who holds money.

use chrono::Days;
use maud::{Markup, html};

use crate::depot::books::Role;
use crate::depot::report::Period;
use crate::depot::supply::DRIVER_LIST_LIMIT;
use crate::depot::web::html::hidden;
use crate::depot::web::pages::money::cash::{corrections, debts};
use crate::depot::web::pages::money::shifts::shift_table;
use crate::depot::web::request::{Outcome, PageRequest, Question};
use crate::exchange::{Driver, Duty};
use crate::fare::Money;
use crate::record::DriverId;
use crate::support::error::{Result, refused};
use crate::support::text::{label, phrase, say};

pub fn list(request: &PageRequest) -> Result<Outcome> {
    Ok(Outcome::Page(html! {
        .pair {
            (request.action_form(phrase!("add-driver"), "/drivers/add", html! {
                (request.input(label!("driver"), "text"))
                (request.input(label!("name"), "text"))
                (request.input(label!("pin"), "password"))
                (request.checkbox(label!("inspector")))
            }))
            (request.action_form(phrase!("import-drivers"), "/drivers/import", html! { (request.hint(phrase!("drivers-hint"))) (request.file_input(false)) }))
        }
        (request.table(&request.reports.driver_list()?))
    }))
}

/// Returns the period that the form asks for, or else the last four weeks.
pub fn recent(request: &PageRequest) -> Result<Period> {
    let Period { from, to } = request.period()?;
    let from = if request.form.is_ticked("from") { from } else { to - Days::new(27) };
    Ok(Period { from, to })
}

pub fn show(request: &PageRequest) -> Result<Outcome> {
    let (depot, reports, period) = (request.depot, request.reports, recent(request)?);
    let holder: String = request.form.required(label!("id"))?;
    let id: Option<DriverId> = holder.parse().ok();
    let driver = id.as_ref().map(|id| depot.supply().driver(id)).transpose()?.flatten();
    let shifts = id.as_ref().map(|id| reports.shifts_of_driver(id, period)).transpose()?;
    let tills = reports.tills(period)?.only("holder", &holder);
    let title = driver.as_ref().map_or(holder.clone(), |it| format!("{holder} {}", it.name));
    let body = html! {
        p.hint { (request.word(driver.as_ref().map_or(phrase!("not-on-the-list"), |it| it.duty().phrase()))) }
        (request.heading(phrase!("owed")))
        (debts(request, &reports.owed(request.now)?.only("holder", &holder)))
        (request.heading(if tills.rows.is_empty() { phrase!("shifts") } else { phrase!("tills") }))
        (request.period_form(period))
        @if !tills.rows.is_empty() { (request.table_without(&tills, &["holder", "role", "name", "id"])) }
        @if let Some(shifts) = shifts.filter(|it| tills.rows.is_empty() || !it.rows.is_empty()) { (shift_table(request, &shifts, |_, _| None)) }
        .pair {
            (corrections(request, &holder))
            @if let Some(driver) = driver.filter(|_| request.is(Role::Administrator)) { (changes(request, &holder, &driver)) }
        }
    };
    Ok(Outcome::About(title, body))
}

fn changes(request: &PageRequest, id: &str, driver: &Driver) -> Markup {
    html! {
        (request.action_form(phrase!("change-driver"), "/drivers/add", html! {
            (hidden("driver", id))
            (hidden("replace", "on"))
            @if driver.duty() == Duty::Inspector { (hidden("inspector", "on")) }
            (request.input_with(label!("name"), "text", &driver.name))
            (request.input(label!("pin"), "password"))
        }))
        (request.action_form(phrase!("remove-driver"), "/drivers/remove", hidden("driver", id)))
    }
}

pub fn add(request: &PageRequest) -> Result<Outcome> {
    let (form, id) = (request.form, request.form.required(label!("driver"))?);
    let duty = if form.is_ticked("inspector") { Duty::Inspector } else { Duty::Driver };
    let (name, pin, replace) =
        (form.text("name"), form.text("pin").parse()?, form.is_ticked("replace"));
    request.depot.supply().add_driver(&id, (name, duty), &pin, replace, request.author)?;
    Outcome::changed(say!("driver-saved", id = id))
}

pub fn remove(request: &PageRequest) -> Result<Outcome> {
    let id: DriverId = request.form.required(label!("driver"))?;
    let unknown = || refused!(UnknownDriver, "no-such-driver", id = id);
    let driver = request.depot.supply().driver(&id)?.ok_or_else(unknown)?;
    let owed = request.depot.cash_desk().owed_by(id.as_str(), None)?;
    let debt = (owed != Money::ZERO).then(|| say!("ask-still-owes", amount = owed.spelled()));
    let changes = [say!("ask-remove-driver", id = id, name = driver.name)].into_iter().chain(debt);
    request.after_asking(Question::new(phrase!("remove-driver"), changes), || {
        request.depot.supply().remove_driver(&id, request.author)?;
        Outcome::changed(say!("driver-removed", id = id))
    })
}

pub fn import(request: &PageRequest) -> Result<Outcome> {
    let file = request.form.text_file(DRIVER_LIST_LIMIT)?;
    let changes = request.depot.supply().drivers_changed_by(&file)?;
    let question = Question::new(phrase!("import-drivers"), changes);
    if !request.agrees_to(&question) {
        return Ok(Outcome::Ask(question));
    }
    Outcome::changed(request.depot.supply().import_drivers(&file, request.author)?.summary())
}

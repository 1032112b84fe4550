//! The drivers, and the page of anyone who holds money.

use chrono::Days;
use maud::{Markup, html};

use crate::depot::Depot;
use crate::depot::report::Period;
use crate::depot::supply::Role;
use crate::depot::web::html::hidden;
use crate::depot::web::pages::money::cash::{corrections, debts};
use crate::depot::web::pages::money::shifts::shift_table;
use crate::depot::web::request::{Outcome, Question, Visit};
use crate::exchange::{Driver, Duty};
use crate::fare::Money;
use crate::record::DriverId;
use crate::support::error::{Code, Error, Result};
use crate::support::text::{label, phrase, say};

pub fn list(visit: &Visit) -> Result<Outcome> {
    Ok(Outcome::Page(html! {
        .pair {
            (visit.action(phrase!("add-driver"), "/drivers/add", html! {
                (visit.input(label!("driver"), "text"))
                (visit.input(label!("name"), "text"))
                (visit.input(label!("pin"), "password"))
                (visit.checkbox(label!("inspector")))
            }))
            (visit.action(phrase!("import-drivers"), "/drivers/import", html! { (visit.hint(phrase!("drivers-hint"))) (visit.file_input(false)) }))
        }
        (visit.table(&visit.depot.driver_list()?))
    }))
}

/// Returns the period that the form asks for, or else the last four weeks.
pub fn recent(visit: &Visit) -> Result<Period> {
    let period = visit.period()?;
    Ok(if visit.form.is_ticked("from") {
        period
    } else {
        Period { from: period.to - Days::new(27), ..period }
    })
}

pub fn show(visit: &Visit) -> Result<Outcome> {
    let (depot, period) = (visit.depot, recent(visit)?);
    let holder: String = visit.form.required(label!("id"))?;
    let id: Option<DriverId> = holder.parse().ok();
    let driver = id.as_ref().map(|id| depot.driver(id)).transpose()?.flatten();
    let shifts = id.as_ref().map(|id| depot.shifts_of_driver(id, period)).transpose()?;
    let tills = depot.tills(period)?.only("holder", &holder);
    let title = driver.iter().fold(holder.clone(), |id, it| format!("{id} {}", it.name));
    Ok(Outcome::About(
        title,
        html! {
            p.hint { (visit.word(driver.as_ref().map_or(phrase!("not-on-the-list"), |it| it.duty().phrase()))) }
            (visit.heading(phrase!("owed")))
            (debts(visit, &depot.owed(visit.now)?.only("holder", &holder)))
            (visit.heading(if tills.rows.is_empty() { phrase!("shifts") } else { phrase!("tills") }))
            (visit.period_form(period))
            @if !tills.rows.is_empty() { (visit.table_without(&tills, &["holder", "role", "name", "id"])) }
            @if let Some(shifts) = shifts.filter(|it| tills.rows.is_empty() || !it.rows.is_empty()) { (shift_table(visit, &shifts, |_, _| None)) }
            .pair {
                (corrections(visit, &holder))
                @if let Some(driver) = driver.filter(|_| visit.is(Role::Administrator)) { (changes(visit, &holder, &driver)) }
            }
        },
    ))
}

fn changes(visit: &Visit, id: &str, driver: &Driver) -> Markup {
    html! {
        (visit.action(phrase!("change-driver"), "/drivers/add", html! {
            (hidden("driver", id))
            (hidden("replace", "on"))
            @if driver.duty() == Duty::Inspector { (hidden("inspector", "on")) }
            (visit.input_with(label!("name"), "text", &driver.name))
            (visit.input(label!("pin"), "password"))
        }))
        (visit.action(phrase!("remove-driver"), "/drivers/remove", hidden("driver", id)))
    }
}

pub fn add(visit: &Visit) -> Result<Outcome> {
    let (form, id) = (visit.form, visit.form.required(label!("driver"))?);
    let duty = if form.is_ticked("inspector") { Duty::Inspector } else { Duty::Driver };
    visit.depot.add_driver(
        &id,
        (form.text("name"), duty),
        &form.text("pin").parse()?,
        form.is_ticked("replace"),
        &visit.author(),
    )?;
    Outcome::done(say!("driver-saved", id = id))
}

pub fn remove(visit: &Visit) -> Result<Outcome> {
    let id: DriverId = visit.form.required(label!("driver"))?;
    let unknown = || Error::refused(Code::UnknownDriver, say!("no-such-driver", id = id));
    let (driver, owed) =
        (visit.depot.driver(&id)?.ok_or_else(unknown)?, visit.depot.owed_by(id.as_str(), None)?);
    let debt = (owed != Money::ZERO).then(|| say!("ask-still-owes", amount = owed.spelled()));
    let changes = [say!("ask-remove-driver", id = id, name = driver.name)].into_iter().chain(debt);
    visit.after_asking(Question::new(phrase!("remove-driver"), changes), || {
        visit.depot.remove_driver(&id, &visit.author())?;
        Outcome::done(say!("driver-removed", id = id))
    })
}

pub fn import(visit: &Visit) -> Result<Outcome> {
    let file = visit.form.text_file(Depot::DRIVER_LIST_LIMIT)?;
    let question = Question::new(phrase!("import-drivers"), visit.depot.drivers_changed_by(&file)?);
    if !visit.agrees_to(&question) {
        return Ok(Outcome::Ask(question));
    }
    Outcome::done(visit.depot.import_drivers(&file, &visit.author())?.summary())
}

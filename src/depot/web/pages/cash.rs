//! The cash desk.

use maud::{Markup, html};

use crate::depot::office::Handing;
use crate::depot::report::{Row, Table};
use crate::depot::supply::Role;
use crate::depot::web::form::Form;
use crate::depot::web::html::token;
use crate::depot::web::sessions::ToPrint;
use crate::depot::web::visit::{Outcome, Visit};
use crate::fare::Money;
use crate::support::error::Result;
use crate::support::text::{label, phrase};

pub fn show(visit: &Visit) -> Result<Outcome> {
    let period = visit.period()?;
    let mut shifts: Table = visit.depot.shifts(period, visit.now)?;
    // The list of debts above them says the same.
    shifts.warnings.clear();
    let action = format!("/cash/hand-in?from={}&to={}", period.from, period.to);
    let label = visit.word(phrase!("column-handed-in"));
    let save = visit.word(phrase!("save"));
    let entry = |row: &Row, column: &str| -> Option<Markup> {
        let handed_in =
            (column == "handed_in" && visit.is(Role::Cashier)).then(|| shifts.cell(row, column))?;
        Some(html! {
            span.printed { (handed_in.spelled(visit.language)) }
            form method="post" action=(action) {
                (token(visit))
                input type="hidden" name="shift" value=(shifts.cell(row, "shift").spelled(visit.language));
                input name="handed_in" inputmode="numeric" aria-label=(label) value=(handed_in.json(visit.language).as_str().unwrap_or_default());
                button { (save) }
            }
        })
    };
    Ok(Outcome::Page(html! {
        h2 { (visit.word(phrase!("owed"))) }
        (owed(visit)?)
        .pair {
            @if visit.is(Role::Cashier) {
                (visit.action(phrase!("correct-hand-in"), "/cash/take", html! {
                    p.hint { (visit.word(phrase!("correct-hint"))) }
                    (debt_fields(visit))
                }))
            }
            @if visit.is(Role::Administrator) { (visit.action(phrase!("settle"), "/cash/settle", debt_fields(visit))) }
        }
        (visit.period_form("/cash", period))
        h2 { (visit.word(phrase!("by-driver"))) }
        (visit.table(&visit.depot.drivers_at_the_desk(period)?))
        h2 { (visit.word(phrase!("shifts"))) }
        p.hint { (visit.word(phrase!("cash-hint"))) }
        (visit.table_with(&shifts, &["shift", "tickets", "takings", "float", "copies"], entry))
        h2 { (visit.word(phrase!("tills"))) }
        (visit.table(&visit.depot.tills(period)?))
    }))
}

fn owed(visit: &Visit) -> Result<Markup> {
    let owed = visit.depot.owed(visit.now)?;
    let entry = |row: &Row, column: &str| -> Option<Markup> {
        let amount =
            (column == "amount" && visit.is(Role::Cashier)).then(|| owed.cell(row, column))?;
        Some(html! {
            form method="post" action="/cash/take" {
                strong { (amount.spelled(visit.language)) }
                (token(visit))
                input type="hidden" name="holder" value=(owed.cell(row, "holder").spelled(visit.language));
                input type="hidden" name="outstanding" value=[amount.number()];
                input name="amount" inputmode="numeric" aria-label=(visit.word(phrase!("column-handed-in")));
                button { (visit.word(phrase!("hand-in"))) }
            }
        })
    };
    Ok(visit.table_with(&owed, &[], entry))
}

fn debt_fields(visit: &Visit) -> Markup {
    html! { @for field in [label!("holder"), label!("amount"), label!("reason")] { (visit.input(field, "text")) } }
}

fn handing(form: &Form) -> Result<Handing> {
    Ok(Handing {
        from: form.required(label!("holder"))?,
        amount: form.required_as(label!("amount"), Money::parse_signed)?,
        reason: form.optional(label!("reason"))?,
        seen_owed: form.optional(label!("outstanding"))?,
    })
}

pub fn cash_up(visit: &Visit) -> Result<Outcome> {
    let amount = visit.form.required_as(label!("handed_in"), Money::parse_amount)?;
    let shift = visit.form.required(label!("shift"))?;
    Outcome::done(visit.depot.cash_up(shift, amount, None, &visit.author())?.summary())
}

pub fn hand_in(visit: &Visit) -> Result<Outcome> {
    let handed = visit.depot.hand_in(&handing(visit.form)?, &visit.author())?;
    visit.desk().messages = vec![handed.summary()];
    visit.print(ToPrint::Receipt(handed.receipt))
}

pub fn settle(visit: &Visit) -> Result<Outcome> {
    Outcome::done(visit.depot.settle(&handing(visit.form)?, &visit.author())?.summary())
}

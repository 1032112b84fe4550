//! The cash desk.

use maud::{Markup, html};

use crate::depot::report::{Row, Table};
use crate::depot::supply::Role;
use crate::depot::web::form::missing;
use crate::depot::web::html::token;
use crate::depot::web::visit::{Outcome, Visit};
use crate::fare::Money;
use crate::support::error::Result;
use crate::support::text::{label, phrase, say};

pub fn show(visit: &Visit) -> Result<Outcome> {
    let period = visit.period()?;
    let shifts: Table = visit.depot.shifts(period)?;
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
        (visit.period_form("/cash", period))
        h2 { (visit.word(phrase!("by-driver"))) }
        (visit.table(&visit.depot.drivers_at_the_desk(period)?))
        h2 { (visit.word(phrase!("shifts"))) }
        p.hint { (visit.word(phrase!("cash-hint"))) }
        (visit.table_with(&shifts, &["shift", "tickets", "takings", "float"], entry))
    }))
}

pub fn hand_in(visit: &Visit) -> Result<Outcome> {
    let amount = visit
        .form
        .parsed(label!("handed_in"), Money::parse_amount)?
        .ok_or_else(|| missing(label!("handed_in")))?;
    let difference =
        visit.depot.cash_up(visit.form.required(label!("shift"))?, amount, &visit.author())?;
    Outcome::done(say!("cashed-up", amount = amount.spelled(), difference = difference.spelled()))
}

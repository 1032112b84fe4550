//! The cash desk.

use maud::{Markup, html};

use super::shifts::shift_table;
use crate::depot::books::is_far_off;
use crate::depot::office::HandIn;
use crate::depot::report::{Row, Table};
use crate::depot::supply::Role;
use crate::depot::web::html::hidden;
use crate::depot::web::request::{Form, Outcome, Question, ToPrint, Visit};
use crate::fare::Money;
use crate::support::error::{Code, Error, Result};
use crate::support::text::{Bilingual, label, phrase, say};

const HOLDERS_NAME: &str = "holders_name";

pub fn show(visit: &Visit) -> Result<Outcome> {
    let period = visit.period()?;
    let mut shifts: Table = visit.depot.shifts(period, visit.now)?;
    // The list of debts above the shifts shows the same warnings.
    shifts.warnings.clear();
    let entry = |row: &Row, column: &str| -> Option<Markup> {
        let handed_in =
            (column == "handed_in" && visit.is(Role::Cashier)).then(|| shifts.cell(row, column))?;
        let shift = shifts.cell(row, "shift").spelled(visit.language);
        let known = handed_in.number().map(|it| it.to_string()).unwrap_or_default();
        let value =
            if visit.form.text("shift") == shift { visit.form.text("handed_in") } else { &known };
        Some(html! {
            span.printed { (handed_in.spelled(visit.language)) }
            (visit.deed(phrase!("save"), "/cash/hand-in", html! { (hidden("shift", &shift)) (amount_input(visit, "handed_in", value)) }))
        })
    };
    Ok(Outcome::Page(html! {
        (visit.heading(phrase!("owed")))
        (debts(visit, &visit.depot.owed(visit.now)?))
        (visit.heading(phrase!("shifts")))
        (visit.period_form(period))
        (visit.hint(phrase!("cash-hint")))
        (shift_table(visit, &shifts, entry))
    }))
}

fn amount_input(visit: &Visit, name: &str, value: &str) -> Markup {
    html! { input name=(name) inputmode="numeric" aria-label=(visit.word(phrase!("column-handed-in"))) value=(value); }
}

pub fn debts(visit: &Visit, owed: &Table) -> Markup {
    visit.table_with(owed, &[], |row, column| {
        let amount =
            (column == "amount" && visit.is(Role::Cashier)).then(|| owed.cell(row, column))?;
        let [holder, name] =
            ["holder", "name"].map(|it| owed.cell(row, it).spelled(visit.language));
        let was_sent = visit.form.text("holder") == holder && visit.form.text(HOLDERS_NAME) == name;
        let typed = if was_sent { visit.form.text("amount") } else { "" };
        Some(visit.deed(
            phrase!("hand-in"),
            "/cash/take",
            html! {
                strong { (amount.spelled(visit.language)) }
                (hidden("holder", &holder))
                (hidden(HOLDERS_NAME, &name))
                (hidden("outstanding", amount.number().unwrap_or(0)))
                (amount_input(visit, "amount", typed))
            },
        ))
    })
}

/// Draws the forms that correct or settle a debt, for the page of the one who owes it.
pub fn corrections(visit: &Visit, holder: &str) -> Markup {
    let fields = html! { (hidden("holder", holder)) (visit.input(label!("amount"), "text")) (visit.input(label!("reason"), "text")) };
    html! {
        @if visit.is(Role::Cashier) {
            (visit.action(phrase!("correct-hand-in"), "/cash/take", html! { (visit.hint(phrase!("correct-hint"))) (fields) }))
        }
        @if visit.is(Role::Administrator) { (visit.action(phrase!("settle"), "/cash/settle", fields)) }
    }
}

fn handing(form: &Form) -> Result<HandIn> {
    Ok(HandIn {
        from: form.required(label!("holder"))?,
        name: form.fields.get(HOLDERS_NAME).cloned(),
        amount: form.required_as(label!("amount"), Money::parse_typed)?,
        reason: form.optional(label!("reason"))?,
        seen_owed: form.optional(label!("outstanding"))?,
    })
}

pub fn cash_up(visit: &Visit) -> Result<Outcome> {
    let (amount, shift) =
        (visit.form.amount(label!("handed_in"))?, visit.form.required(label!("shift"))?);
    let (purse, reason) =
        (visit.depot.purse_of_shift(shift)?, visit.form.optional(label!("reason"))?);
    if visit.form.is_from_a_page() && reason.is_none() && purse.handed_in > Some(amount) {
        return Err(Error::bad_input(Code::NeedsReason, say!("lowering-needs-reason")));
    }
    let doubt = is_far_off(amount, purse.due).then(|| far_off(amount, purse.due, &purse.holder.id));
    let before = purse
        .handed_in
        .filter(|it| *it != amount)
        .map(|it| say!("ask-in-place-of", amount = amount.spelled(), before = it.spelled()));
    visit.after_asking(Question::new(phrase!("cash-up"), doubt.into_iter().chain(before)), || {
        Outcome::done(visit.depot.cash_up(shift, amount, reason, &visit.author())?.summary())
    })
}

pub fn hand_in(visit: &Visit) -> Result<Outcome> {
    let handing = handing(visit.form)?;
    if !visit.is(Role::Administrator)
        && handing.from.to_lowercase() == visit.member.name.to_lowercase()
    {
        return Err(Error::refused(Code::Forbidden, say!("not-ones-own-debt")));
    }
    let owed = visit.depot.owed_by(&handing.from, handing.name.as_deref())?;
    let doubt = (handing.amount >= Money::ZERO && is_far_off(handing.amount, owed))
        .then(|| far_off(handing.amount, owed, &handing.from));
    visit.after_asking(Question::new(phrase!("hand-in"), doubt), || {
        let handed = visit.depot.hand_in(&handing, &visit.author())?;
        Ok(Outcome::Print(ToPrint::Receipt(handed.receipt.clone()), vec![handed.summary()]))
    })
}

fn far_off(amount: Money, due: Money, holder: &str) -> Bilingual {
    say!(
        "ask-far-off",
        amount = amount.spelled(),
        due = due.spelled(),
        holder = holder,
        difference = (amount - due).spelled()
    )
}

pub fn settle(visit: &Visit) -> Result<Outcome> {
    let handing = handing(visit.form)?;
    let owed = visit.depot.owed_by(&handing.from, handing.name.as_deref())?;
    let change = say!(
        "ask-settle",
        amount = handing.amount.spelled(),
        holder = handing.from,
        owed = owed.spelled()
    );
    visit.after_asking(Question::new(phrase!("settle"), [change]), || {
        Outcome::done(visit.depot.settle(&handing, &visit.author())?.summary())
    })
}

//! The cash desk.

use maud::{Markup, html};

use super::shifts::shift_table;
use crate::depot::books::{Role, is_far_off};
use crate::depot::office::HandIn;
use crate::depot::report::{Row, Table};
use crate::depot::web::html::hidden;
use crate::depot::web::request::{Form, Outcome, PageRequest, Question, ToPrint};
use crate::fare::Money;
use crate::support::error::{Code, Error, Result, refused};
use crate::support::text::{Bilingual, label, phrase, say};

const HOLDERS_NAME: &str = "holders_name";

pub fn show(request: &PageRequest) -> Result<Outcome> {
    let period = request.period()?;
    let mut shifts: Table = request.reports.shifts(period, request.now)?;
    // The list of debts above the shifts shows the same warnings.
    shifts.warnings.clear();
    let hand_in_form = |row: &Row, column: &str| -> Option<Markup> {
        let handed_in = (column == "handed_in" && request.is(Role::Cashier))
            .then(|| shifts.cell(row, column))?;
        let shift = shifts.cell(row, "shift").spelled(request.language);
        let known = handed_in.number().map(|it| it.to_string()).unwrap_or_default();
        let was_sent = request.form.text("shift") == shift;
        let value = if was_sent { request.form.text("handed_in") } else { &known };
        Some(html! {
            span.printed { (handed_in.spelled(request.language)) }
            (request.row_button(phrase!("save"), "/cash/hand-in", html! { (hidden("shift", &shift)) (amount_input(request, "handed_in", value)) }))
        })
    };
    Ok(Outcome::Page(html! {
        (request.heading(phrase!("owed")))
        (debts(request, &request.reports.owed(request.now)?))
        (request.heading(phrase!("shifts")))
        (request.period_form(period))
        (request.hint(phrase!("cash-hint")))
        (shift_table(request, &shifts, hand_in_form))
    }))
}

fn amount_input(request: &PageRequest, name: &str, value: &str) -> Markup {
    html! { input name=(name) inputmode="numeric" aria-label=(request.word(phrase!("column-handed-in"))) value=(value); }
}

pub fn debts(request: &PageRequest, owed: &Table) -> Markup {
    request.table_with(owed, &[], |row, column| {
        let amount =
            (column == "amount" && request.is(Role::Cashier)).then(|| owed.cell(row, column))?;
        let [holder, name] =
            ["holder", "name"].map(|it| owed.cell(row, it).spelled(request.language));
        let was_sent =
            request.form.text("holder") == holder && request.form.text(HOLDERS_NAME) == name;
        let typed = if was_sent { request.form.text("amount") } else { "" };
        let fields = html! {
            strong { (amount.spelled(request.language)) }
            (hidden("holder", &holder))
            (hidden(HOLDERS_NAME, &name))
            (hidden("outstanding", amount.number().unwrap_or(0)))
            (amount_input(request, "amount", typed))
        };
        Some(request.row_button(phrase!("hand-in"), "/cash/take", fields))
    })
}

/// Draws the forms that correct or settle a debt, for the page of the one who owes it.
pub fn corrections(request: &PageRequest, holder: &str) -> Markup {
    let fields = html! { (hidden("holder", holder)) (request.input(label!("amount"), "text")) (request.input(label!("reason"), "text")) };
    html! {
        @if request.is(Role::Cashier) {
            (request.action_form(phrase!("correct-hand-in"), "/cash/take", html! { (request.hint(phrase!("correct-hint"))) (fields) }))
        }
        @if request.is(Role::Administrator) { (request.action_form(phrase!("settle"), "/cash/settle", fields)) }
    }
}

fn read_hand_in(form: &Form) -> Result<HandIn> {
    Ok(HandIn {
        from: form.required(label!("holder"))?,
        name: form.fields.get(HOLDERS_NAME).cloned(),
        amount: form.required_as(label!("amount"), Money::parse_typed)?,
        reason: form.optional(label!("reason"))?,
        seen_owed: form.optional(label!("outstanding"))?,
    })
}

pub fn cash_up(request: &PageRequest) -> Result<Outcome> {
    let (cash_desk, form) = (request.depot.cash_desk(), request.form);
    let (amount, shift) = (form.amount(label!("handed_in"))?, form.required(label!("shift"))?);
    let (account, reason) = (cash_desk.account_of(shift)?, form.optional(label!("reason"))?);
    if form.is_from_a_page() && reason.is_none() && account.handed_in > Some(amount) {
        return Err(Error::bad_input(Code::NeedsReason, say!("lowering-needs-reason")));
    }
    let doubt =
        is_far_off(amount, account.due).then(|| far_off(amount, account.due, &account.holder.id));
    let before = account.handed_in.filter(|it| *it != amount);
    let before =
        before.map(|it| say!("ask-in-place-of", amount = amount.spelled(), before = it.spelled()));
    request.after_asking(Question::new(phrase!("cash-up"), doubt.into_iter().chain(before)), || {
        Outcome::changed(cash_desk.cash_up(shift, amount, reason, request.author)?.summary())
    })
}

pub fn hand_in(request: &PageRequest) -> Result<Outcome> {
    let hand_in = read_hand_in(request.form)?;
    let is_own_debt = hand_in.from.to_lowercase() == request.member.name.to_lowercase();
    if is_own_debt && !request.is(Role::Administrator) {
        return Err(refused!(Forbidden, "not-ones-own-debt"));
    }
    let owed = request.depot.cash_desk().owed_by(&hand_in.from, hand_in.name.as_deref())?;
    let doubt = (hand_in.amount >= Money::ZERO && is_far_off(hand_in.amount, owed))
        .then(|| far_off(hand_in.amount, owed, &hand_in.from));
    request.after_asking(Question::new(phrase!("hand-in"), doubt), || {
        let handed = request.depot.cash_desk().hand_in(&hand_in, request.author)?;
        Ok(Outcome::Print(ToPrint::Receipt(handed.receipt.clone()), vec![handed.summary()]))
    })
}

fn far_off(amount: Money, due: Money, holder: &str) -> Bilingual {
    let [amount, due, difference] = [amount, due, amount - due].map(|it| it.spelled());
    say!("ask-far-off", amount = amount, due = due, holder = holder, difference = difference)
}

pub fn settle(request: &PageRequest) -> Result<Outcome> {
    let hand_in = read_hand_in(request.form)?;
    let owed = request.depot.cash_desk().owed_by(&hand_in.from, hand_in.name.as_deref())?;
    let (amount, owed) = (hand_in.amount.spelled(), owed.spelled());
    let change = say!("ask-settle", amount = amount, holder = hand_in.from, owed = owed);
    request.after_asking(Question::new(phrase!("settle"), [change]), || {
        Outcome::changed(request.depot.cash_desk().settle(&hand_in, request.author)?.summary())
    })
}

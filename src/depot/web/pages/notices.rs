//! Settling the penalties that were not paid on the spot.

use maud::{Markup, html};

use crate::depot::office::Plea;
use crate::depot::supply::Role;
use crate::depot::web::form::Form;
use crate::depot::web::sessions::ToPrint;
use crate::depot::web::visit::{Outcome, Visit};
use crate::support::error::Result;
use crate::support::input::parse_date;
use crate::support::text::{label, phrase, say};

/// `offence` and `plea` are the fields that it shares with the calculator.
pub(super) fn section(visit: &Visit, offence: &Markup, plea: &Markup) -> Result<Markup> {
    let certificate = visit.input(label!("certificate"), "text");
    Ok(html! {
        @if visit.is(Role::Cashier) {
            (visit.action(phrase!("show-price"), "/penalty/due", html! { (certificate) (plea) }))
            .pair {
                (visit.action(phrase!("add-notice"), "/penalty/add", html! {
                    (certificate) (offence) (visit.input(label!("on"), "date")) (visit.checkbox(label!("confiscated")))
                }))
                @if visit.is(Role::Administrator) {
                    (visit.action(phrase!("drop-notice"), "/penalty/drop", html! { (certificate) (visit.input(label!("reason"), "text")) }))
                }
            }
        }
        h2 { (visit.word(phrase!("open-notices"))) }
        (visit.table(&visit.depot.notices(false, visit.now)?))
    })
}

pub(super) fn plea(form: &Form) -> Result<Plea> {
    Ok(Plea {
        shown: form.optional(label!("shown"))?,
        shown_start: form.parsed(label!("shown_start"), parse_date)?,
        shown_before: form.optional(label!("shown_before"))?.unwrap_or(0),
        age: form.optional(label!("age"))?,
    })
}

pub fn due(visit: &Visit) -> Result<Outcome> {
    let certificate = visit.form.required(label!("certificate"))?;
    let fine = visit.depot.notice_due(&certificate, &plea(visit.form)?, visit.now)?;
    Ok(Outcome::Page(visit.action(
        phrase!("pay-notice"),
        "/penalty/pay",
        html! {
            (visit.kept(&["certificate", "shown", "shown_start", "shown_before", "age"]))
            p.hint { strong { (certificate) ": " (fine.explanation().get(visit.language)) } }
            (visit.payment_choice())
        },
    )))
}

pub fn pay(visit: &Visit) -> Result<Outcome> {
    let (certificate, payment) =
        (visit.form.required(label!("certificate"))?, visit.form.required(label!("payment"))?);
    let paid =
        visit.depot.pay_notice(&certificate, &plea(visit.form)?, payment, &visit.author())?;
    visit.desk().messages = vec![paid.summary()];
    paid.receipt
        .map_or(Ok(Outcome::GoTo("/penalty")), |receipt| visit.print(ToPrint::Receipt(receipt)))
}

pub fn add(visit: &Visit) -> Result<Outcome> {
    let form = visit.form;
    let what = (form.text("offence"), form.required_as(label!("on"), parse_date)?);
    visit.depot.add_notice(
        &form.required(label!("certificate"))?,
        what,
        form.is_ticked("confiscated"),
        &visit.author(),
    )?;
    Outcome::done(say!("done"))
}

pub fn drop(visit: &Visit) -> Result<Outcome> {
    visit.depot.drop_notice(
        &visit.form.required(label!("certificate"))?,
        visit.form.text("reason"),
        &visit.author(),
    )?;
    Outcome::done(say!("done"))
}

//! Settling the penalties that were not paid on the spot.

use maud::{Markup, html};

use crate::depot::office::Plea;
use crate::depot::supply::Role;
use crate::depot::web::request::{Form, Outcome, Question, ToPrint, Visit};
use crate::support::error::Result;
use crate::support::input::parse_date;
use crate::support::text::{label, phrase, say};

/// Draws the open notices and their forms. `offence` and `plea` are the calculator's fields too.
pub fn section(visit: &Visit, offence: &Markup, plea: &Markup) -> Result<Markup> {
    let certificate = visit.input(label!("certificate"), "text");
    Ok(html! {
        (visit.heading(phrase!("open-notices")))
        (visit.table(&visit.depot.notices(false, visit.now)?))
        @if visit.is(Role::Cashier) {
            (visit.action(phrase!("pay-notice"), "/penalty/pay", html! { (certificate) (plea) (visit.payment_choice()) }))
            .pair {
                (visit.action(phrase!("add-notice"), "/penalty/add", html! {
                    (certificate) (offence) (visit.input(label!("on"), "date")) (visit.checkbox(label!("confiscated")))
                }))
                @if visit.is(Role::Administrator) {
                    (visit.action(phrase!("drop-notice"), "/penalty/drop", html! { (certificate) (visit.input(label!("reason"), "text")) }))
                }
            }
        }

    })
}

pub fn plea(form: &Form) -> Result<Plea> {
    Ok(Plea {
        shown: form.optional(label!("shown"))?,
        shown_start: form.parsed(label!("shown_start"), parse_date)?,
        shown_before: form.optional(label!("shown_before"))?.unwrap_or(0),
        age: form.optional(label!("age"))?,
    })
}

pub fn pay(visit: &Visit) -> Result<Outcome> {
    let (certificate, payment) =
        (visit.form.required(label!("certificate"))?, visit.form.required(label!("payment"))?);
    let plea = plea(visit.form)?;
    let fine = visit.depot.notice_due(&certificate, &plea, visit.now)?;
    visit.after_asking(Question::new(phrase!("pay-notice"), [fine.explanation()]), || {
        let paid = visit.depot.pay_notice(&certificate, &plea, payment, &visit.author())?;
        let messages = vec![paid.summary()];
        Ok(match paid.receipt {
            Some(receipt) => Outcome::Print(ToPrint::Receipt(receipt), messages),
            None => Outcome::Done(messages),
        })
    })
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
    let certificate = visit.form.required(label!("certificate"))?;
    visit.after_asking(
        Question::new(phrase!("drop-notice"), [say!("ask-drop-notice", number = certificate)]),
        || {
            visit.depot.drop_notice(&certificate, visit.form.text("reason"), &visit.author())?;
            Outcome::done(say!("done"))
        },
    )
}

//! Settling the penalties that were not paid on the spot.

use maud::{Markup, html};

use crate::depot::office::Plea;
use crate::depot::supply::Role;
use crate::depot::web::request::{Form, Outcome, PageRequest, Question, ToPrint};
use crate::support::error::Result;
use crate::support::input::parse_date;
use crate::support::text::{label, phrase, say};

/// Draws the open notices and their forms. `offence` and `plea` are the calculator's fields too.
pub fn section(request: &PageRequest, offence: &Markup, plea: &Markup) -> Result<Markup> {
    let certificate = request.input(label!("certificate"), "text");
    Ok(html! {
        (request.heading(phrase!("open-notices")))
        (request.table(&request.depot.notices(false, request.now)?))
        @if request.is(Role::Cashier) {
            (request.action_form(phrase!("pay-notice"), "/penalty/pay", html! { (certificate) (plea) (request.payment_choice()) }))
            .pair {
                (request.action_form(phrase!("add-notice"), "/penalty/add", html! {
                    (certificate) (offence) (request.input(label!("on"), "date")) (request.checkbox(label!("confiscated")))
                }))
                @if request.is(Role::Administrator) {
                    (request.action_form(phrase!("drop-notice"), "/penalty/drop", html! { (certificate) (request.input(label!("reason"), "text")) }))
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

pub fn pay(request: &PageRequest) -> Result<Outcome> {
    let (certificate, payment) =
        (request.form.required(label!("certificate"))?, request.form.required(label!("payment"))?);
    let plea = plea(request.form)?;
    let fine = request.depot.notice_due(&certificate, &plea, request.now)?;
    request.after_asking(Question::new(phrase!("pay-notice"), [fine.explanation()]), || {
        let paid = request.depot.pay_notice(&certificate, &plea, payment, &request.author())?;
        let messages = vec![paid.summary()];
        Ok(match paid.receipt {
            Some(receipt) => Outcome::Print(ToPrint::Receipt(receipt), messages),
            None => Outcome::Changed(messages),
        })
    })
}

pub fn add(request: &PageRequest) -> Result<Outcome> {
    let form = request.form;
    let what = (form.text("offence"), form.required_as(label!("on"), parse_date)?);
    let certificate = form.required(label!("certificate"))?;
    request.depot.add_notice(
        &certificate,
        what,
        form.is_ticked("confiscated"),
        &request.author(),
    )?;
    Outcome::changed(say!("done"))
}

pub fn drop(request: &PageRequest) -> Result<Outcome> {
    let certificate = request.form.required(label!("certificate"))?;
    let question =
        Question::new(phrase!("drop-notice"), [say!("ask-drop-notice", number = certificate)]);
    request.after_asking(question, || {
        request.depot.drop_notice(&certificate, request.form.text("reason"), &request.author())?;
        Outcome::changed(say!("done"))
    })
}

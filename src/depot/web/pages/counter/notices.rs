//! Taking payment for the penalties that were not paid on the spot.

use maud::{Markup, html};

use crate::depot::books::Role;
use crate::depot::web::request::{Form, Outcome, PageRequest, Question, ToPrint};
use crate::fare::Mitigation;
use crate::support::error::Result;
use crate::support::input::parse_date;
use crate::support::text::{label, phrase, say};

/// Draws the open notices and their forms. The calculator shares `offence` and `mitigation`.
pub fn section(request: &PageRequest, offence: &Markup, mitigation: &Markup) -> Result<Markup> {
    let certificate = request.input(label!("certificate"), "text");
    Ok(html! {
        (request.heading(phrase!("open-notices")))
        (request.table(&request.reports.notices(false, request.now)?))
        @if request.is(Role::Cashier) {
            (request.action_form(phrase!("pay-notice"), "/penalty/pay", html! { (certificate) (mitigation) (request.payment_choice()) }))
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

pub fn mitigation(form: &Form) -> Result<Mitigation> {
    Ok(Mitigation {
        shown: form.optional(label!("shown"))?,
        shown_start: form.parsed(label!("shown_start"), parse_date)?,
        shown_before: form.optional(label!("shown_before"))?.unwrap_or(0),
        age: form.optional(label!("age"))?,
    })
}

pub fn pay(request: &PageRequest) -> Result<Outcome> {
    let (counter, form) = (request.depot.counter(), request.form);
    let certificate = form.required(label!("certificate"))?;
    let (payment, mitigation) = (form.required(label!("payment"))?, mitigation(form)?);
    let fine = counter.notice_due(&certificate, &mitigation, request.now)?;
    request.after_asking(Question::new(phrase!("pay-notice"), [fine.explanation()]), || {
        let paid = counter.pay_notice(&certificate, &mitigation, payment, request.author)?;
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
    let confiscated = form.is_ticked("confiscated");
    request.depot.counter().add_notice(&certificate, what, confiscated, request.author)?;
    Outcome::changed(say!("done"))
}

pub fn drop(request: &PageRequest) -> Result<Outcome> {
    let certificate = request.form.required(label!("certificate"))?;
    let change = say!("ask-drop-notice", number = certificate);
    request.after_asking(Question::new(phrase!("drop-notice"), [change]), || {
        let reason = request.form.text("reason");
        request.depot.counter().drop_notice(&certificate, reason, request.author)?;
        Outcome::changed(say!("done"))
    })
}

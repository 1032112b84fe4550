//! One pass or receipt, with its history and what can be done with it.

use maud::{Markup, html};

use crate::depot::books::Role;
use crate::depot::office::OfficeSale;
use crate::depot::report::details::{PassDetails, Subject};
use crate::depot::web::html::{hidden, link};
use crate::depot::web::request::form::missing;
use crate::depot::web::request::{Outcome, PageRequest, Question, ToPrint};
use crate::support::error::Result;
use crate::support::text::{label, phrase, say, word};
use crate::ticket::{ReceiptNumber, Serial};

pub fn show(request: &PageRequest) -> Result<Outcome> {
    let serial: Serial = request.form.required(label!("serial"))?;
    let details = request.reports.pass_details(serial, request.now)?;
    let body = html! {
        @if let Some(details) = &details { .card.narrow { (request.facts(&details.facts)) } }
        (history(request, serial, details.as_ref())?)
    };
    Ok(Outcome::About(serial.to_string(), body))
}

pub fn receipt(request: &PageRequest) -> Result<Outcome> {
    let number: ReceiptNumber = request.form.required(label!("number"))?;
    let (entries, passes) = request.reports.receipt_details(&number)?;
    let neighbours = [number.number.saturating_sub(1), number.number.saturating_add(1)];
    let neighbours = neighbours.into_iter().filter(|it| *it > 0);
    let body = html! {
        p.hint {
            (request.word(phrase!("neighbours")))
            @for other in neighbours { " " (link(Subject::Receipt, ReceiptNumber { number: other, ..number.clone() })) }
        }
        @if entries.rows.is_empty() {
            (history(request, Serial::of_receipt(&number), None)?)
        } @else {
            (request.table_without(&entries, &["receipt"]))
            @for serial in &passes { p { (request.word(phrase!("page-pass"))) ": " (link(Subject::Pass, serial)) } }
            @if passes.is_empty() && request.is(Role::Cashier) {
                (request.row_button(phrase!("page-print"), "/receipt/print", hidden("number", &number)))
            }
        }
    };
    Ok(Outcome::About(number.to_string(), body))
}

fn history(request: &PageRequest, serial: Serial, details: Option<&PassDetails>) -> Result<Markup> {
    let history = request.reports.history(serial, request.now)?;
    let is_open = request.is(Role::Cashier)
        && !history.rows.is_empty()
        && details.is_none_or(|it| !it.has_ended);
    let own = hidden("serial", serial);
    Ok(html! {
        (request.heading(phrase!("history")))
        (request.table_without(&history, &["arrived"]))
        @if is_open {
            .pair {
                @if let Some(details) = details { (office_actions(request, serial, details)?) }
                @if !request.reports.is_blocked(serial)? {
                    (request.action_form(phrase!("block"), "/passes/block", own))
                } @else if request.reports.extension_note(serial)?.is_none() {
                    (request.action_form(phrase!("unblock"), "/passes/unblock", own))
                }
            }
        }
    })
}

fn office_actions(request: &PageRequest, serial: Serial, details: &PassDetails) -> Result<Markup> {
    let own = hidden("serial", serial);
    let document =
        html! { (own) @if details.is_personal { (request.input(label!("document"), "text")) } };
    let fee = request.depot.tariffs()?.in_force(request.now).exchange_fee.unwrap_or_default();
    let refund = request.depot.counter().refund_due(serial, request.author);
    Ok(html! {
        @if details.is_on_a_card {
            (request.action_form(phrase!("write-card"), "/card/write", document.clone()))
        } @else {
            (request.action_form(phrase!("reprint"), "/passes/reprint", document.clone()))
        }
        @if details.is_personal {
            (request.action_form(phrase!("exchange"), "/passes/exchange", html! {
                p.hint { (word!(request.language, "exchange-hint", fee = fee.spelled())) } (document) (request.payment_choice())
            }))
        }
        @if details.is_of_today {
            (request.action_form(phrase!("cancel-sale"), "/passes/cancel", html! { (own) (request.input(label!("reason"), "text")) }))
        }
        @match refund {
            Ok(due) => (request.action_form(phrase!("refund-now"), "/passes/refund", html! { (own) p.hint { (due.summary().get(request.language)) } })),
            Err(why) => .card { (request.heading(phrase!("refund"))) p.hint { (why.message.get(request.language)) } },
        }
    })
}

pub fn card(request: &PageRequest) -> Result<Outcome> {
    let read = || {
        let passes = request.depot.counter().passes_on_card(request.card_reader()?)?;
        request.reports.card_list(passes, request.now)
    };
    let passes = request.form.is_ticked("read").then(read).transpose()?;
    Ok(Outcome::Page(html! {
        @if let Some(passes) = passes { (request.table(&passes)) }
        p { a.button href="/card?read=on" { (request.word(phrase!("read-card"))) } }
    }))
}

pub fn write_card(request: &PageRequest) -> Result<Outcome> {
    let serial = request.form.required(label!("serial"))?;
    let (document, port) = (request.form.optional(label!("document"))?, request.card_reader()?);
    let mut sale =
        request.depot.counter().write_card(serial, document.as_ref(), port, request.now)?;
    sale.face.is_copy = true;
    Ok(print(sale))
}

pub fn print_receipt(request: &PageRequest) -> Result<Outcome> {
    Ok(Outcome::Print(ToPrint::Copy(request.form.required(label!("number"))?), Vec::new()))
}

pub fn reprint(request: &PageRequest) -> Result<Outcome> {
    let serial = request.form.required(label!("serial"))?;
    let document = request.form.optional(label!("document"))?;
    request.depot.counter().reprint(serial, document.as_ref(), request.author).map(print)
}

pub fn exchange(request: &PageRequest) -> Result<Outcome> {
    let serial = request.form.required(label!("serial"))?;
    let document = request.form.required(label!("document"))?;
    let payment = request.form.required(label!("payment"))?;
    let change = say!("ask-exchange", serial = serial, document = document);
    request.after_asking(Question::new(phrase!("exchange"), [change]), || {
        request.depot.counter().exchange(serial, &document, payment, request.author).map(print)
    })
}

fn print(sale: OfficeSale) -> Outcome {
    Outcome::Print(ToPrint::Sale(Box::new(sale)), Vec::new())
}

pub fn cancel(request: &PageRequest) -> Result<Outcome> {
    let serial = request.form.required(label!("serial"))?;
    let reason = request.form.optional(label!("reason"))?;
    if reason.is_none() && request.form.is_from_a_page() {
        return Err(missing(label!("reason")));
    }
    let due = request.depot.counter().cancellation_due(serial, request.author)?;
    request.after_asking(Question::new(phrase!("cancel-sale"), [due.summary()]), || {
        Outcome::changed(request.depot.counter().cancel(serial, reason, request.author)?.summary())
    })
}

pub fn refund(request: &PageRequest) -> Result<Outcome> {
    let serial = request.form.required(label!("serial"))?;
    let due = request.depot.counter().refund_due(serial, request.author)?;
    request.after_asking(Question::new(phrase!("refund-now"), [due.summary()]), || {
        Outcome::changed(request.depot.counter().refund(serial, request.author)?.summary())
    })
}

pub fn block(request: &PageRequest) -> Result<Outcome> {
    let serial = request.form.required(label!("serial"))?;
    let question = Question::new(phrase!("block"), [say!("ask-block", serial = serial)]);
    request.after_asking(question, || {
        request.depot.counter().block(&[serial], false, request.author)?;
        Outcome::changed(say!("blocked", serial = serial))
    })
}

pub fn unblock(request: &PageRequest) -> Result<Outcome> {
    let serial = request.form.required(label!("serial"))?;
    request.depot.counter().unblock(serial, request.author)?;
    Outcome::changed(say!("unblocked", serial = serial))
}

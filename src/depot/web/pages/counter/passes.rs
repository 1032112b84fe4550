//! One pass or receipt, with its history and what can be done with it.

use maud::{Markup, html};

use crate::depot::office::Issue;
use crate::depot::report::details::{PassFile, Subject};
use crate::depot::supply::Role;
use crate::depot::web::html::{hidden, link};
use crate::depot::web::request::form::missing;
use crate::depot::web::request::{Outcome, Question, ToPrint, Visit};
use crate::support::error::Result;
use crate::support::text::{label, phrase, say, word};
use crate::ticket::{ReceiptNumber, Serial};

pub fn show(visit: &Visit) -> Result<Outcome> {
    let serial: Serial = visit.form.required(label!("serial"))?;
    let file = visit.depot.pass_file(serial, visit.now)?;
    Ok(Outcome::About(
        serial.to_string(),
        html! {
            @if let Some(file) = &file { .card.narrow { (visit.facts(&file.facts)) } }
            (history(visit, serial, file.as_ref())?)
        },
    ))
}

pub fn receipt(visit: &Visit) -> Result<Outcome> {
    let number: ReceiptNumber = visit.form.required(label!("number"))?;
    let (entries, passes) = visit.depot.receipt_file(&number)?;
    let neighbours = [number.number.saturating_sub(1), number.number.saturating_add(1)]
        .into_iter()
        .filter(|it| *it > 0);
    Ok(Outcome::About(
        number.to_string(),
        html! {
            p.hint {
                (visit.word(phrase!("neighbours")))
                @for other in neighbours { " " (link(Subject::Receipt, ReceiptNumber { number: other, ..number.clone() })) }
            }
            @if entries.rows.is_empty() {
                (history(visit, Serial::of_receipt(&number), None)?)
            } @else {
                (visit.table_without(&entries, &["receipt"]))
                @for serial in &passes { p { (visit.word(phrase!("page-pass"))) ": " (link(Subject::Pass, serial)) } }
                @if passes.is_empty() && visit.is(Role::Cashier) {
                    (visit.deed(phrase!("page-print"), "/receipt/print", hidden("number", &number)))
                }
            }
        },
    ))
}

fn history(visit: &Visit, serial: Serial, file: Option<&PassFile>) -> Result<Markup> {
    let history = visit.depot.history(serial, visit.now)?;
    let is_open =
        visit.is(Role::Cashier) && !history.rows.is_empty() && file.is_none_or(|it| !it.has_ended);
    let own = hidden("serial", serial);
    Ok(html! {
        (visit.heading(phrase!("history")))
        (visit.table_without(&history, &["arrived"]))
        @if is_open {
            .pair {
                @if let Some(file) = file { (office_actions(visit, serial, file)?) }
                @if !visit.depot.is_blocked(serial)? {
                    (visit.action(phrase!("block"), "/passes/block", own))
                } @else if visit.depot.handed_in_for(serial)?.is_none() {
                    (visit.action(phrase!("unblock"), "/passes/unblock", own))
                }
            }
        }
    })
}

fn office_actions(visit: &Visit, serial: Serial, file: &PassFile) -> Result<Markup> {
    let own = html! { (hidden("serial", serial)) };
    let document =
        html! { (own) @if file.is_personal { (visit.input(label!("document"), "text")) } };
    let fee = visit.depot.tariffs()?.in_force(visit.now).exchange_fee.unwrap_or_default().spelled();
    let refund = visit.depot.refund_due(serial, &visit.author());
    Ok(html! {
        @if file.is_on_a_card {
            (visit.action(phrase!("write-card"), "/card/write", document.clone()))
        } @else {
            (visit.action(phrase!("reprint"), "/passes/reprint", document.clone()))
        }
        @if file.is_personal {
            (visit.action(phrase!("exchange"), "/passes/exchange", html! {
                p.hint { (word!(visit.language, "exchange-hint", fee = fee)) } (document) (visit.payment_choice())
            }))
        }
        @if file.is_of_today {
            (visit.action(phrase!("cancel-sale"), "/passes/cancel", html! { (own) (visit.input(label!("reason"), "text")) }))
        }
        @match refund {
            Ok(due) => (visit.action(phrase!("refund-now"), "/passes/refund", html! { (own) p.hint { (due.summary().get(visit.language)) } })),
            Err(why) => .card { (visit.heading(phrase!("refund"))) p.hint { (why.message.get(visit.language)) } },
        }
    })
}

pub fn card(visit: &Visit) -> Result<Outcome> {
    let passes = visit
        .form
        .is_ticked("read")
        .then(|| visit.depot.card_list(visit.card_reader()?, visit.now))
        .transpose()?;
    Ok(Outcome::Page(html! {
        @if let Some(passes) = passes { (visit.table(&passes)) }
        p { a.button href="/card?read=on" { (visit.word(phrase!("read-card"))) } }
    }))
}

pub fn write_card(visit: &Visit) -> Result<Outcome> {
    let (serial, document) =
        (visit.form.required(label!("serial"))?, visit.form.optional(label!("document"))?);
    let mut issue =
        visit.depot.write_card(serial, document.as_ref(), visit.card_reader()?, visit.now)?;
    issue.face.is_copy = true;
    Ok(print(issue))
}

pub fn print_receipt(visit: &Visit) -> Result<Outcome> {
    Ok(Outcome::Print(ToPrint::Copy(visit.form.required(label!("number"))?), Vec::new()))
}

pub fn reprint(visit: &Visit) -> Result<Outcome> {
    let (serial, document) =
        (visit.form.required(label!("serial"))?, visit.form.optional(label!("document"))?);
    visit.depot.reprint(serial, document.as_ref(), &visit.author()).map(print)
}

pub fn exchange(visit: &Visit) -> Result<Outcome> {
    let (serial, document) =
        (visit.form.required(label!("serial"))?, visit.form.required(label!("document"))?);
    let payment = visit.form.required(label!("payment"))?;
    visit.after_asking(
        Question::new(
            phrase!("exchange"),
            [say!("ask-exchange", serial = serial, document = document)],
        ),
        || visit.depot.exchange(serial, &document, payment, &visit.author()).map(print),
    )
}

fn print(issue: Issue) -> Outcome {
    Outcome::Print(ToPrint::Issue(Box::new(issue)), Vec::new())
}

pub fn cancel(visit: &Visit) -> Result<Outcome> {
    let (serial, reason) =
        (visit.form.required(label!("serial"))?, visit.form.optional(label!("reason"))?);
    if reason.is_none() && visit.form.is_from_a_page() {
        return Err(missing(label!("reason")));
    }
    let due = visit.depot.cancellation_due(serial, &visit.author())?;
    visit.after_asking(Question::new(phrase!("cancel-sale"), [due.summary()]), || {
        Outcome::done(visit.depot.cancel(serial, reason, &visit.author())?.summary())
    })
}

pub fn refund(visit: &Visit) -> Result<Outcome> {
    let serial = visit.form.required(label!("serial"))?;
    let due = visit.depot.refund_due(serial, &visit.author())?;
    visit.after_asking(Question::new(phrase!("refund-now"), [due.summary()]), || {
        Outcome::done(visit.depot.refund(serial, &visit.author())?.summary())
    })
}

pub fn block(visit: &Visit) -> Result<Outcome> {
    let serial = visit.form.required(label!("serial"))?;
    visit.after_asking(
        Question::new(phrase!("block"), [say!("ask-block", serial = serial)]),
        || {
            visit.depot.block(&[serial], false, &visit.author())?;
            Outcome::done(say!("blocked", serial = serial))
        },
    )
}

pub fn unblock(visit: &Visit) -> Result<Outcome> {
    let serial = visit.form.required(label!("serial"))?;
    visit.depot.unblock(serial, &visit.author())?;
    Outcome::done(say!("unblocked", serial = serial))
}

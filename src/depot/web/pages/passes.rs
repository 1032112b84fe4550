//! The counter: selling, reprinting, exchanging, cancelling, refunding and blocking passes.

use std::collections::BTreeSet;

use maud::{Markup, html};

use crate::depot::office::{Application, Issue};
use crate::depot::web::form::{Form, missing};
use crate::depot::web::sessions::ToPrint;
use crate::depot::web::visit::{Outcome, Visit};
use crate::fare::{Companion, Money, Order, Product, Seller, Tariff};
use crate::support::error::Result;
use crate::support::input::parse_date;
use crate::support::secret;
use crate::support::text::{label, phrase, say, word};
use crate::ticket::Serial;

const ORDER_FIELDS: [&str; 8] =
    ["product", "start", "start_time", "document", "for_line", "heads", "with", "payment"];
const COMPANION_FIELDS: [&str; 6] =
    ["issuer", "pass_kind", "period", "origin", "destination", "last_day"];

pub fn show(visit: &Visit) -> Result<Outcome> {
    let tariffs = visit.depot.tariffs()?;
    let tariff = tariffs.in_force(visit.now);
    let returned: Option<Serial> = visit.form.optional(label!("returned"))?;
    let due = returned.map(|serial| visit.depot.refund_due(serial, &visit.author())).transpose()?;
    let (serial, document) =
        (visit.input(label!("serial"), "text"), visit.input(label!("document"), "text"));
    let fee = tariff.exchange_fee.unwrap_or_default().spelled();
    Ok(Outcome::Page(html! {
        @if let (Some(serial), Some(due)) = (returned, due) {
            (visit.action(phrase!("refund-now"), "/passes/refund", html! {
                input type="hidden" name="serial" value=(serial);
                p.hint { (due.summary().get(visit.language)) }
            }))
        }
        (visit.action(phrase!("show-price"), "/passes/quote", html! { (issue_fields(visit, tariff)) (visit.payment_choice()) }))
        .pair {
            (visit.action(phrase!("cancel-sale"), "/passes/cancel", html! { (serial) (visit.input(label!("reason"), "text")) }))
            (visit.action(phrase!("reprint"), "/passes/reprint", html! { (serial) (document) }))
            (visit.action(phrase!("exchange"), "/passes/exchange", html! {
                p.hint { (word!(visit.language, "exchange-hint", fee = fee)) }
                (serial) (document) (visit.payment_choice())
            }))
            (visit.action(phrase!("block"), "/passes/block", serial.clone()))
            (visit.action(phrase!("unblock"), "/passes/unblock", serial.clone()))
            (visit.question(phrase!("refund"), "/passes", visit.input(label!("returned"), "text")))
        }
        h2 { (visit.word(phrase!("passes-issued"))) }
        (visit.table(&visit.depot.pass_list(visit.period()?, visit.now)?))
    }))
}

/// Only the fields that some product of this tariff needs.
fn issue_fields(visit: &Visit, tariff: &Tariff) -> Markup {
    let products: Vec<&Product> =
        tariff.products.iter().filter(|product| product.sold_by == Seller::Office).collect();
    let any = |test: fn(&Product) -> bool| products.iter().any(|product| test(product));
    let option = |it: &&Product| {
        (it.id.to_string(), format!("{} – {:#}", it.name.get(visit.language), it.price))
    };
    html! {
        (visit.select(label!("product"), products.iter().map(option)))
        (visit.input(label!("start"), "date"))
        @if any(|it| it.is_pass() && it.starts_by_the_minute()) { (visit.input(label!("start_time"), "time")) }
        (visit.input(label!("document"), "text"))
        @if any(Product::is_for_one_line) { (visit.input(label!("for_line"), "text")) }
        @if any(|it| it.heads.is_some()) { (visit.input(label!("heads"), "number")) }
        @if any(|it| !it.add_on_to.is_empty()) { (visit.input(label!("with"), "text")) }
        @if any(|it| it.companion.is_some()) { (companion_fields(visit, &products)) }
    }
}

fn companion_fields(visit: &Visit, products: &[&Product]) -> Markup {
    let rules = || products.iter().filter_map(|product| product.companion.as_ref());
    let worded = |id: &String| (id.clone(), visit.language.word_or(&format!("companion-{id}"), id));
    let options = |known: BTreeSet<(String, String)>| {
        [Default::default()]
            .into_iter()
            .chain(known)
            .chain([("other".to_owned(), visit.word(phrase!("companion-other")))])
    };
    html! {
        details open {
            summary { (visit.word(phrase!("companion"))) }
            .fields {
                (visit.select(label!("issuer"), options(rules().flat_map(|rule| rule.issuers.clone()).collect())))
                (visit.select(label!("pass_kind"), options(rules().flat_map(|rule| &rule.kinds).map(worded).collect())))
                (visit.select(label!("period"), options(rules().map(|rule| worded(&rule.period)).collect())))
                (visit.input(label!("origin"), "text"))
                (visit.input(label!("destination"), "text"))
                (visit.input(label!("last_day"), "date"))
            }
        }
    }
}

/// All of its fields, or none.
fn companion(form: &Form) -> Result<Option<Companion>> {
    if COMPANION_FIELDS.iter().all(|name| form.text(name).is_empty()) {
        return Ok(None);
    }
    Ok(Some(Companion {
        issuer: form.required(label!("issuer"))?,
        kind: form.required(label!("pass_kind"))?,
        period: form.required(label!("period"))?,
        from: form.required(label!("origin"))?,
        to: form.required(label!("destination"))?,
        until: form.required_as(label!("last_day"), parse_date)?,
    }))
}

fn application(form: &Form) -> Result<Application> {
    let start =
        form.parsed(label!("start"), |day| format!("{day} {}", form.text("start_time")).parse())?;
    if start.is_none() && !form.text("start_time").is_empty() {
        return Err(missing(label!("start")));
    }
    let order = Order {
        start,
        for_line: form.optional(label!("for_line"))?,
        heads: form.optional(label!("heads"))?,
        companion: companion(form)?,
        base: None,
    };
    Ok(Application {
        product: form.required(label!("product"))?,
        order,
        document: form.optional(label!("document"))?,
        with: form.optional(label!("with"))?,
        payment: form.optional(label!("payment"))?.unwrap_or_default(),
        request_id: form.optional(label!("request_id"))?,
        quoted: form.parsed(label!("total"), Money::parse_amount)?,
    })
}

/// The form that it gives sells once, however often it is sent.
pub fn quote(visit: &Visit) -> Result<Outcome> {
    let quote = visit.depot.quote(&application(visit.form)?, visit.now)?;
    let request_id = hex::encode(secret::random_bytes::<16>()?);
    Ok(Outcome::Page(html! {
        (visit.action(phrase!("issue"), "/passes/issue", html! {
            (visit.kept(&ORDER_FIELDS)) (visit.kept(&COMPANION_FIELDS))
            input type="hidden" name="request_id" value=(request_id);
            input type="hidden" name="total" value=(quote.total);
            p.hint { strong { (quote.terms().get(visit.language)) } }
        }))
        p { a href="/passes" { (visit.word(phrase!("key-back"))) } }
    }))
}

pub fn issue(visit: &Visit) -> Result<Outcome> {
    print(visit, visit.depot.issue(&application(visit.form)?, &visit.author())?)
}

pub fn reprint(visit: &Visit) -> Result<Outcome> {
    let (serial, document) =
        (visit.form.required(label!("serial"))?, visit.form.optional(label!("document"))?);
    print(visit, visit.depot.reprint(serial, document.as_ref(), &visit.author())?)
}

pub fn exchange(visit: &Visit) -> Result<Outcome> {
    let (serial, document) =
        (visit.form.required(label!("serial"))?, visit.form.required(label!("document"))?);
    let payment = visit.form.required(label!("payment"))?;
    print(visit, visit.depot.exchange(serial, &document, payment, &visit.author())?)
}

fn print(visit: &Visit, issue: Issue) -> Result<Outcome> {
    visit.print(ToPrint::Issue(Box::new(issue)))
}

pub fn cancel(visit: &Visit) -> Result<Outcome> {
    let (serial, reason) =
        (visit.form.required(label!("serial"))?, visit.form.optional(label!("reason"))?);
    Outcome::done(visit.depot.cancel(serial, reason, &visit.author())?.summary())
}

pub fn block(visit: &Visit) -> Result<Outcome> {
    let serial = visit.form.required(label!("serial"))?;
    visit.depot.block(&[serial], false, &visit.author())?;
    Outcome::done(say!("blocked", serial = serial))
}

pub fn unblock(visit: &Visit) -> Result<Outcome> {
    let serial = visit.form.required(label!("serial"))?;
    visit.depot.unblock(serial, &visit.author())?;
    Outcome::done(say!("unblocked", serial = serial))
}

pub fn refund(visit: &Visit) -> Result<Outcome> {
    let serial = visit.form.required(label!("serial"))?;
    Outcome::done(visit.depot.refund(serial, &visit.author())?.summary())
}

//! Issuing, printing, blocking and refunding passes.

use std::collections::BTreeSet;

use maud::{Markup, PreEscaped, html};
use qrcode::render::svg;
use qrcode::{EcLevel, QrCode};

use crate::depot::office::{Application, Face, Issue, Ticket};
use crate::depot::web::form::{Form, missing};
use crate::depot::web::visit::{Outcome, Visit};
use crate::fare::{Companion, Order, Product, Seller, Tariff};
use crate::support::error::{Context, Result};
use crate::support::input::parse_date;
use crate::support::text::{Language, label, phrase, say, word};
use crate::ticket::Serial;

pub fn show(visit: &Visit) -> Result<Outcome> {
    let tariffs = visit.depot.tariffs()?;
    let returned: Option<Serial> = visit.form.optional(label!("returned"))?;
    let due = returned.map(|serial| visit.depot.refund_due(serial, visit.now)).transpose()?;
    Ok(Outcome::Page(html! {
        @if let (Some(serial), Some(due)) = (returned, due) {
            (visit.action(phrase!("refund-now"), "/passes/refund", html! {
                input type="hidden" name="serial" value=(serial);
                p.hint { (serial) ": " (due.explanation().get(visit.language)) }
            }))
        }
        (visit.action(phrase!("issue"), "/passes/issue", issue_fields(visit, tariffs.in_force(visit.now))))
        .pair {
            (visit.action(phrase!("block"), "/passes/block", visit.input(label!("serial"), "text")))
            (visit.action(phrase!("unblock"), "/passes/unblock", visit.input(label!("serial"), "text")))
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
    if ["issuer", "pass_kind", "period", "origin", "destination", "last_day"]
        .iter()
        .all(|name| form.text(name).is_empty())
    {
        return Ok(None);
    }
    Ok(Some(Companion {
        issuer: form.required(label!("issuer"))?,
        kind: form.required(label!("pass_kind"))?,
        period: form.required(label!("period"))?,
        from: form.required(label!("origin"))?,
        to: form.required(label!("destination"))?,
        until: form
            .parsed(label!("last_day"), parse_date)?
            .ok_or_else(|| missing(label!("last_day")))?,
    }))
}

pub fn issue(visit: &Visit) -> Result<Outcome> {
    let form = visit.form;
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
    let application = Application {
        product: form.required(label!("product"))?,
        order,
        document: form.optional(label!("document"))?,
        with: form.optional(label!("with"))?,
    };
    visit.desk().issue = Some(visit.depot.issue(&application, &visit.author())?);
    Ok(Outcome::GoTo("/print"))
}

pub fn print(visit: &Visit) -> Result<Outcome> {
    let Some(issue) = visit.desk().issue.clone() else { return Ok(Outcome::GoTo("/passes")) };
    Ok(Outcome::Page(html! {
        p.hint { (word!(visit.language, "print-hint", price = issue.price.spelled())) }
        p { a.button href="/passes" { (visit.word(phrase!("page-passes"))) } }
        .tickets { @for ticket in &issue.tickets { (printed(&issue, ticket, visit.language)?) } }
    }))
}

fn printed(issue: &Issue, ticket: &Ticket, language: Language) -> Result<Markup> {
    let Face { issuer, product, heads, for_line, document } = &issue.face;
    let code = QrCode::with_error_correction_level(&ticket.barcode, EcLevel::M)
        .cannot("make the QR code")?;
    let image = code.render::<svg::Color>().build();
    let [from, until] = [issue.from, issue.until].map(|at| at.format("%Y-%m-%d %H:%M").to_string());
    let lines = for_line.as_ref().map(ToString::to_string).or_else(|| product.listed_lines());
    Ok(html! {
        section.ticket {
            p { strong { (issuer.name) } }
            h2 { (product.name.get(language)) }
            @if product.is_stamped() { p { (word!(language, "use-by", until = until)) } } @else { p { (from) " – " (until) } }
            @if let Some(lines) = lines { p { strong { (word!(language, "only-on-lines", lines = lines)) } } }
            @if *heads > 1 { p { (language.word(phrase!("column-heads"))) ": " (heads) } }
            // The image is made of numbers alone, and its XML declaration has no place in HTML.
            (PreEscaped(image.find("<svg").map_or("", |start| &image[start..])))
            p { (language.word(phrase!("column-serial"))) ": " strong { (ticket.serial) } }
            @if !product.show.is_empty() {
                p { (language.word(phrase!("column-document"))) ": " strong { (document.as_ref().map_or("_".repeat(16), ToString::to_string)) } }
                @for thing in &product.show { p { small { (thing.get(language)) } } }
            }
            @if product.tickets == 1 { p { (issue.price.spelled()) } }
        }
    })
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
    let refund = visit.depot.refund(serial, &visit.author())?;
    Outcome::done(say!("refunded", serial = serial, amount = refund.amount.spelled()))
}

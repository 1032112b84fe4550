//! Selling a pass, and the list of the passes sold.

use std::collections::BTreeSet;

use maud::{Markup, html};

use crate::depot::office::SaleRequest;
use crate::depot::report::details::Subject;
use crate::depot::web::request::form::missing;
use crate::depot::web::request::{Address, Form, Outcome, PageRequest, Question, ToPrint};
use crate::fare::{Companion, Money, Order, Product, Seller, Tariffs};
use crate::support::error::Result;
use crate::support::input::parse_date;
use crate::support::text::{Bilingual, label, phrase, say};
use crate::ticket::Serial;

const COMPANION_FIELDS: [&str; 6] =
    ["issuer", "pass_kind", "period", "origin", "destination", "last_day"];

/// Fields that only some products need. The style sheet shows and hides them by `name`.
struct Need {
    name: &'static str,
    fields: &'static [&'static str],
    applies: fn(&Product) -> bool,
}

const NEEDS: [Need; 7] = [
    Need { name: "smartcard", fields: &["on_card"], applies: Product::is_pass },
    Need {
        name: "start_time",
        fields: &["start_time"],
        applies: |it| it.is_pass() && it.starts_by_the_minute(),
    },
    Need { name: "document", fields: &["document"], applies: Product::is_personal },
    Need { name: "for_line", fields: &["for_line"], applies: Product::is_for_one_line },
    Need { name: "heads", fields: &["heads"], applies: |it| it.heads.is_some() },
    Need { name: "with", fields: &["with"], applies: |it| !it.add_on_to.is_empty() },
    Need { name: "companion", fields: &COMPANION_FIELDS, applies: |it| it.companion.is_some() },
];

pub fn show(request: &PageRequest) -> Result<Outcome> {
    if let Some(serial) = request.form.optional::<Serial>(label!("returned"))? {
        return Ok(Outcome::GoTo(Address::of(Subject::Pass, serial)));
    }
    let (tariffs, period) = (request.depot.tariffs()?, request.period()?);
    Ok(Outcome::Page(html! {
        (request.action_form(phrase!("issue"), "/passes/issue", fields(request, &on_sale(&tariffs, request))))
        @if request.smartcard.is_some() { p { a.button.second href="/card?read=on" { (request.word(phrase!("read-card"))) } } }
        (request.heading(phrase!("passes-issued")))
        (request.hint(phrase!("passes-hint")))
        (request.period_form(period))
        (request.table_without(&request.reports.pass_list(period, request.now)?, &["receipt"]))
    }))
}

/// Returns the office's products in the tariff in force, and then those only in a coming one.
fn on_sale<'a>(tariffs: &'a Tariffs, request: &PageRequest) -> Vec<&'a Product> {
    let (today, mut seen) = (tariffs.in_force(request.now), BTreeSet::new());
    let coming = tariffs.all().iter().rev().filter(|it| it.starts > today.starts);
    let products = [today].into_iter().chain(coming).flat_map(|tariff| &tariff.products);
    products.filter(|it| it.sold_by == Seller::Office && seen.insert(&it.id)).collect()
}

fn fields(request: &PageRequest, products: &[&Product]) -> Markup {
    let classes = |product: &Product| -> String {
        let needs = NEEDS.iter().filter(|need| (need.applies)(product));
        needs.map(|need| format!("for-{} ", need.name)).collect()
    };
    let choice = html! {
        select name="product" autofocus[request.here.query.is_empty()] {
            @for it in products {
                option class=(classes(it)) value=(it.id) selected[it.id.as_str() == request.form.text("product")] {
                    (it.name.get(request.language)) " – " (it.price.spelled())
                }
            }
        }
    };
    let inputs: [Markup; NEEDS.len()] = [
        html! { @if request.smartcard.is_some() { (request.checkbox(label!("on_card"))) } },
        request.input(label!("start_time"), "time"),
        request.input(label!("document"), "text"),
        request.input(label!("for_line"), "text"),
        request.input(label!("heads"), "number"),
        request.input(label!("with"), "text"),
        companion_fields(request, products),
    ];
    html! {
        (request.labelled(label!("product"), choice))
        (request.input(label!("start"), "date"))
        @for (need, input) in NEEDS.iter().zip(inputs) {
            @if products.iter().any(|it| (need.applies)(it)) { div class={ "needs " (need.name) } { (input) } }
        }
        (request.payment_choice())
    }
}

fn companion_fields(request: &PageRequest, products: &[&Product]) -> Markup {
    let rules = || products.iter().filter_map(|product| product.companion.as_ref());
    let worded =
        |id: &String| (id.clone(), request.language.word_or(&format!("companion-{id}"), id));
    let options = |known: BTreeSet<(String, String)>| {
        let other = ("other".to_owned(), request.word(phrase!("companion-other")));
        [Default::default()].into_iter().chain(known).chain([other])
    };
    html! {
        fieldset.fields {
            legend { (request.word(phrase!("companion"))) }
            (request.select(label!("issuer"), options(rules().flat_map(|rule| rule.issuers.clone()).collect())))
            (request.select(label!("pass_kind"), options(rules().flat_map(|rule| &rule.kinds).map(worded).collect())))
            (request.select(label!("period"), options(rules().map(|rule| worded(&rule.period)).collect())))
            (request.input(label!("origin"), "text"))
            (request.input(label!("destination"), "text"))
            (request.input(label!("last_day"), "date"))
        }
    }
}

/// Reads the companion pass from the form, where all of its fields must be filled in, or none.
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

/// Reads the sale request from the form, and whether the pass is to go on a smart card.
fn sale_request(request: &PageRequest) -> Result<(SaleRequest, bool)> {
    let (mut form, tariffs) = (request.form.clone(), request.depot.tariffs()?);
    let mut request_id: Option<String> = form.optional(label!("request_id"))?;
    if form.is_from_a_page() {
        // The ledger keeps this id, so not even a restart lets the same form sell again.
        request_id = Some(form.fingerprint());
        // A field that is out of sight may still hold what was typed for another product.
        let chosen = request.form.text("product");
        let product = on_sale(&tariffs, request).into_iter().find(|it| it.id.as_str() == chosen);
        for need in NEEDS.iter().filter(|need| product.is_some_and(|it| !(need.applies)(it))) {
            form.fields.retain(|name, _| !need.fields.contains(&name.as_str()));
        }
    }
    let start =
        form.parsed(label!("start"), |day| format!("{day} {}", form.text("start_time")).parse())?;
    if start.is_none() && !form.text("start_time").is_empty() {
        return Err(missing(label!("start")));
    }
    let order = Order {
        start,
        for_line: form.optional(label!("for_line"))?,
        heads: form.optional(label!("heads"))?,
        companion: companion(&form)?,
        base: None,
    };
    let sale_request = SaleRequest {
        product: form.required(label!("product"))?,
        order,
        document: form.optional(label!("document"))?,
        with: form.optional(label!("with"))?,
        payment: form.optional(label!("payment"))?.unwrap_or_default(),
        request_id,
        quoted: form.parsed(label!("total"), Money::parse_amount)?,
    };
    Ok((sale_request, form.is_ticked("on_card")))
}

pub fn issue(request: &PageRequest) -> Result<Outcome> {
    let (sale_request, is_for_a_card) = sale_request(request)?;
    let counter = request.depot.counter();
    let sell = |sale_request: &SaleRequest| {
        let sale = if is_for_a_card {
            counter.issue_on_card(sale_request, request.card_reader()?, request.author)?
        } else {
            counter.issue(sale_request, request.author)?
        };
        let sold = say!("sold-on-receipt", product = sale.quote.name, receipt = sale.receipt);
        Ok(Outcome::Print(ToPrint::Sale(Box::new(sale)), vec![sold]))
    };
    if !request.form.is_from_a_page() {
        return sell(&sale_request);
    }
    let quote = counter.quote(&sale_request, request.now)?;
    let (total, payment) = (quote.total.spelled(), sale_request.payment.phrase());
    let price = say!("ask-sell", product = quote.name, price = total, payment = payment);
    let mut details = vec![quote.terms()];
    if let Some(document) = &sale_request.document {
        details
            .push(Bilingual::join(&[say!("column-document"), document.to_string().into()], ": "));
    }
    details.extend(is_for_a_card.then(|| say!("lay-the-card")));
    let question = Question { details, ..Question::new(phrase!("issue"), [price]) };
    if !request.agrees_to(&question) {
        return Ok(Outcome::Ask(question));
    }
    sell(&SaleRequest { quoted: Some(quote.total), ..sale_request })
}

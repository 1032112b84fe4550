//! What the office prints: passes, and receipts for money. Like a bus's, a receipt is in Hungarian.

use maud::{Markup, PreEscaped, html};
use qrcode::render::svg;
use qrcode::{EcLevel, QrCode};

use crate::depot::books::{Entry, Origin};
use crate::depot::office::{Face, FareMedium, IssuedTicket, OfficeSale};
use crate::depot::web::request::{Outcome, PageRequest, ToPrint};
use crate::fare::{Issuer, Money, Tariffs};
use crate::support::error::{Context, Result};
use crate::support::text::{Dated, Language, phrase, word};
use crate::ticket::receipt::printed_time;

pub fn show(request: &PageRequest) -> Result<Outcome> {
    let to_print = request.state().to_print.clone();
    let tariffs = request.depot.tariffs()?;
    let issuer = &tariffs.in_force(request.now).issuer;
    let is_a_copy = matches!(to_print, Some(ToPrint::Copy(_)));
    Ok(Outcome::Page(match to_print {
        None => return Outcome::go_to("/passes"),
        Some(ToPrint::Receipt(number) | ToPrint::Copy(number)) => {
            let entries = request.reports.entries_on(&number)?;
            let paid: Money = entries.iter().map(Entry::paid).sum();
            html! {
                p { a.button href="/cash" { (request.word(phrase!("page-cash"))) } }
                .tickets { @if let Some(first) = entries.first() { (receipt(&tariffs, issuer, first, paid, is_a_copy)) } }
            }
        }
        Some(ToPrint::Sale(sale)) => {
            let Face { fee, is_copy, is_exchanged, .. } = &sale.face;
            let sold = if *is_copy || *is_exchanged { Money::ZERO } else { sale.quote.total };
            let to_pay = fee.as_ref().map_or(sold, Entry::paid);
            html! {
                @if let Some(warning) = &sale.face.warning { p.failure role="alert" { (warning.get(request.language)) } }
                @let has_a_code = sale.tickets.iter().any(|it| matches!(it.medium, FareMedium::Barcode(_)));
                @let hint = if has_a_code { phrase!("print-hint") } else { phrase!("print-hint-card") };
                p.hint { (word!(request.language, hint, price = to_pay.spelled())) }
                p { a.button autofocus href="/passes" { (request.word(phrase!("page-passes"))) } }
                .tickets {
                    @for ticket in &sale.tickets { (pass(&sale, ticket, request.language)?) }
                    @if let Some(fee) = fee { (receipt(&tariffs, issuer, fee, fee.paid(), false)) }
                }
            }
        }
    }))
}

fn letterhead(issuer: &Issuer) -> Markup {
    html! { p { strong { (issuer.name) } } p { small { (issuer.address) br; "Adószám: " (issuer.tax_number) } } }
}

/// Draws a receipt. `paid` is the sum of all the entries with `entry`'s receipt number.
fn receipt(
    tariffs: &Tariffs,
    issuer: &Issuer,
    entry: &Entry,
    paid: Money,
    is_copy: bool,
) -> Markup {
    html! {
        section.ticket lang="hu" {
            (letterhead(issuer))
            @if is_copy { h2 { "MÁSOLAT" } }
            h2 { @if entry.kind.is_revenue() { "NYUGTA" } @else { "PÉNZTÁRBIZONYLAT" } }
            p { (Language::Hu.word(entry.kind.phrase())) ": " strong { (paid.spelled()) } }
            @if let Some(rate) = entry.vat_rate { p { "ebből ÁFA (" (rate) "): " (entry.vat.spelled()) } }
            @if !entry.kind.is_revenue() { p { "Befizető: " (entry.holder.id) } }
            @if let Origin::Staff { author, reason } = &entry.origin {
                @if let Some(reason) = reason { p { small { (reason.words(tariffs).hu) } } }
                p { "Átvette: " (author) }
            }
            p { (Language::Hu.word(entry.payment.phrase())) ", " (printed_time(entry.at)) }
            @if let Some(number) = &entry.receipt { p { strong { (number) } } }
        }
    }
}

fn pass(sale: &OfficeSale, ticket: &IssuedTicket, language: Language) -> Result<Markup> {
    let Face { issuer, product, heads, for_line, document, .. } = &sale.face;
    let token = match &ticket.medium {
        FareMedium::Barcode(barcode) => qr_code(barcode)?,
        FareMedium::Smartcard((uid, _)) => {
            html! { p { strong { (word!(language, "card-slip", uid = uid)) } } }
        }
    };
    let [from, until] =
        [sale.quote.from, sale.quote.until].map(|at| at.dated().get(language).to_owned());
    let lines = for_line.as_ref().map(ToString::to_string).or_else(|| product.listed_lines());
    Ok(html! {
        section.ticket {
            (letterhead(issuer))
            @if sale.face.is_copy { h2 { "MÁSOLAT" } }
            h2 { (product.name.get(language)) }
            @if product.is_stamped() { p { (word!(language, "use-by", until = until)) } } @else { p { (from) " – " (until) } }
            @if let Some(lines) = lines { p { strong { (word!(language, "only-on-lines", lines = lines)) } } }
            @if *heads > 1 { p { (language.word(phrase!("column-heads"))) ": " (heads) } }
            (token)
            p { (language.word(phrase!("column-serial"))) ": " strong { (ticket.serial) } }
            @if product.is_personal() {
                p {
                    (language.word(phrase!("column-document"))) ": "
                    strong { (document.as_ref().map_or("_".repeat(16), ToString::to_string)) }
                }
                @for thing in &product.show { p { small { (thing.get(language)) } } }
            }
            @if sale.tickets.first().is_some_and(|first| first.serial == ticket.serial) { (receipt_lines(sale)) }
        }
    })
}

fn qr_code(barcode: &str) -> Result<Markup> {
    let code =
        QrCode::with_error_correction_level(barcode, EcLevel::M).cannot("make the QR code")?;
    let image = code.render::<svg::Color>().build();
    // The image is made of numbers alone, and its XML declaration has no place in HTML.
    Ok(PreEscaped(image.find("<svg").map_or("", |start| &image[start..]).to_owned()))
}

/// Draws the lines that make the first ticket of a sale its receipt too (VAT act, 173. §).
fn receipt_lines(OfficeSale { quote, receipt, payment, vat, face, .. }: &OfficeSale) -> Markup {
    html! {
        hr;
        div lang="hu" {
            p { @if face.is_exchanged { "Csere. Az eredeti nyugta: " } @else { "NYUGTA " } strong { (receipt) } }
            p { (quote.name.hu) ": " strong { (quote.price.spelled()) } }
            @if let Some(rate) = face.vat_rate { p { "ebből ÁFA (" (rate) "): " (vat.spelled()) } }
            @if quote.total != quote.price { p { "Kerekítés: " ((quote.total - quote.price).spelled()) } }
            p { (Language::Hu.word(payment.phrase())) ", " (printed_time(face.sold)) }
        }
    }
}

//! NAV's XML: the requests as its schema has them, and its answers read leniently.

use chrono::{NaiveDate, SecondsFormat};
use maud::{Markup, PreEscaped, html};
use roxmltree::{Document, Node};
use rust_decimal::Decimal;
use sha3::{Digest, Sha3_512};

use super::Access;
use crate::depot::books::{DailyReceipts, NavReport, RateTotals};
use crate::fare::Moment;
use crate::support::error::Result;
use crate::support::secret;

const SOFTWARE: &str = "kalauz";
pub(super) const PAGE_SIZE: usize = 100;
const NAMESPACES: &str = concat!(
    r#"xmlns="http://schemas.nav.gov.hu/NTCA/1.0/receipt" "#,
    r#"xmlns:s="http://schemas.nav.gov.hu/NTCA/2.0/common/service" "#,
    r#"xmlns:a="http://schemas.nav.gov.hu/NTCA/2.0/common/authservice" "#,
    r#"xmlns:p="http://schemas.nav.gov.hu/NTCA/2.0/common/paging" "#,
    r#"xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance""#,
);

fn envelope(name: &str, id: &str, now: Moment, PreEscaped(body): Markup) -> String {
    let time = now.to_rfc3339_opts(SecondsFormat::Millis, true);
    let PreEscaped(context) = html! { s:context { s:requestId { (id) } s:timestamp { (time) } } };
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<{name} {NAMESPACES}>{context}{body}</{name}>\n"
    )
}

fn request(name: &str, now: Moment, body: Markup) -> Result<String> {
    let id = uuid::Builder::from_random_bytes(secret::random_bytes()?).into_uuid();
    Ok(envelope(name, &id.to_string(), now, body))
}

fn signature(id: &str, now: Moment, key: &str) -> String {
    hex::encode_upper(Sha3_512::digest(format!("{id}{}{key}", now.format("%Y%m%d%H%M%S"))))
}

pub(super) fn token(access: &Access, taxpayer: &str, now: Moment) -> Result<String> {
    let id = hex::encode(secret::random_bytes::<15>()?);
    let body = html! {
        a:auth {
            a:login { (access.login) }
            a:passwordHash cryptoType="SHA-512" { (access.password_hash) }
            a:taxNumber { (taxpayer) }
            a:requestSignature cryptoType="SHA3-512" { (signature(&id, now, &access.signing_key)) }
        }
        a:requestVersion { "1.0" }
        a:headerVersion { "1.0" }
    };
    Ok(envelope("AuthTokenRequest", &id, now, body))
}

pub(super) fn list_software(taxpayer: &str, now: Moment) -> Result<String> {
    request("IssuingSoftwareListRequest", now, html! { taxPayerId { (taxpayer) } })
}

pub(super) fn register_software(taxpayer: &str, now: Moment) -> Result<String> {
    let body = html! { taxPayerId { (taxpayer) } name { (SOFTWARE) } };
    request("CreateIssuingSoftwareRequest", now, body)
}

/// `page` counts from 1.
pub(super) fn list(taxpayer: &str, day: NaiveDate, page: u32, now: Moment) -> Result<String> {
    let body = html! {
        paging { p:pageSize { (PAGE_SIZE) } p:page { (page) } }
        ordering { property { "ID" } direction { "ASC" } }
        taxPayerId { (taxpayer) }
        from { (day) }
        to { (day) }
    };
    request("ReceiptListRequest", now, body)
}

pub(super) fn create(taxpayer: &str, daily: &DailyReceipts, now: Moment) -> Result<String> {
    let DailyReceipts { day, report, .. } = daily;
    let body = html! { (heading(taxpayer, *day)) serialNumber { (report.first_receipt) } (figures(report)) };
    request("CreateReceiptRequest", now, body)
}

pub(super) fn modify(
    taxpayer: &str,
    id: &str,
    daily: &DailyReceipts,
    now: Moment,
) -> Result<String> {
    let body = html! { id { (id) } (heading(taxpayer, daily.day)) (figures(&daily.report)) };
    request("ModifyReceiptRequest", now, body)
}

pub(super) fn invalidate(taxpayer: &str, id: &str, now: Moment) -> Result<String> {
    request("InvalidateReceiptRequest", now, html! { id { (id) } taxPayerId { (taxpayer) } })
}

fn heading(taxpayer: &str, day: NaiveDate) -> Markup {
    html! { taxPayerId { (taxpayer) } issuingSoftware { name { (SOFTWARE) } } applicableDate { (day) } }
}

fn figures(report: &NavReport) -> Markup {
    html! {
        currency { "HUF" }
        exchangeRate xsi:nil="true" {}
        vatCategoryItems {
            @for (rate, totals) in &report.by_rate {
                vatCategory {
                    vat { (rate) }
                    saleDocument { (totals.sales.amount) }
                    modifyingDocument { (totals.corrections.amount) }
                }
            }
        }
        total { (report.total()) }
        numberOfSaleDocument { (report.all_rates().sales.count) }
        numberOfModifyingDocument { (report.all_rates().corrections.count) }
    }
}

/// The parts of NAV's answers that we use. One type serves for every kind of answer.
#[derive(Debug, Default)]
pub(super) struct Answer {
    pub fault: Option<NavRefusal>,
    pub token: Option<String>,
    pub id: Option<String>,
    pub knows_the_software: bool,
    pub listed: Vec<ListedReport>,
}

#[derive(Debug)]
pub(super) struct NavRefusal {
    /// Only a message that failed for a technical reason is worth sending again unchanged.
    pub is_technical: bool,
    pub cause: String,
}

/// A report that NAV has.
#[derive(Debug)]
pub(super) struct ListedReport {
    pub id: String,
    pub first_receipt: String,
    pub stands: bool,
    /// The total, and the counts of sales and of corrections.
    figures: [Option<Decimal>; 3],
}

impl ListedReport {
    /// Compares only the totals, because NAV's list does not give them by VAT rate.
    pub fn agrees_with(&self, report: &NavReport) -> bool {
        let RateTotals { sales, corrections } = report.all_rates();
        let ours = [report.total().exact(), sales.count.into(), corrections.count.into()];
        self.figures == ours.map(Some)
    }
}

impl Answer {
    /// Returns `None` if the text is not an answer from NAV.
    pub fn read(text: &str) -> Option<Self> {
        let document = Document::parse(text.trim_start_matches('\u{feff}')).ok()?;
        let root = document.root_element();
        let kind = root.tag_name().name().strip_suffix("Response")?;
        let is_fault = kind.ends_with("Error")
            || kind == "InvalidRequest"
            || text_of(root, "resultCode").as_deref() == Some("ERROR");
        let fault = is_fault.then(|| {
            let (code, message) = (text_of(root, "errorCode"), text_of(root, "message"));
            let is_passing = |code: &String| code.ends_with("0010") || code.ends_with("9000");
            let is_technical = kind == "TechnicalError" || code.iter().any(is_passing);
            let words = code.into_iter().chain(message).collect::<Vec<String>>().join(" ");
            let cause =
                if words.is_empty() { kind.into() } else { words.chars().take(300).collect() };
            NavRefusal { is_technical, cause }
        });
        let all =
            |name: &'static str| root.descendants().filter(move |it| it.tag_name().name() == name);
        let listed = |row: Node| {
            let figures = ["totalAmount", "numberOfSaleDocument", "numberOfModifyingDocument"];
            Some(ListedReport {
                id: text_of(row, "id")?,
                first_receipt: text_of(row, "serialNumber")?,
                stands: text_of(row, "status").as_deref() != Some("INVALIDATED"),
                figures: figures.map(|name| text_of(row, name)?.parse().ok()),
            })
        };
        Some(Self {
            fault,
            token: text_of(root, "token"),
            id: text_of(root, "id"),
            knows_the_software: all("software")
                .any(|it| text_of(it, "name").as_deref() == Some(SOFTWARE)),
            listed: all("receipt").map(listed).collect::<Option<_>>()?,
        })
    }
}

/// Returns the text of the element with that name, in any namespace.
fn text_of(parent: Node, name: &str) -> Option<String> {
    Some(parent.children().find(|it| it.tag_name().name() == name)?.text()?.trim().to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_signature_is_that_of_navs_test_vector() {
        let time = "2026-08-24T06:50:53.000Z".parse().unwrap();
        let signed = signature("DPrHL3Tr6djsrPt", time, "ce-8f5e-215119fa7dd621DLMRHRLH2S");
        assert!(signed.starts_with("2FD464BE4D01BE6BB72A30E9AD864BB4"));
        assert!(signed.ends_with("F46054F928FB203EFC6467B77B969625"));
    }
}

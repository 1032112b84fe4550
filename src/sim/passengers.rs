//! Passengers for any tariff, chosen by what its products do and never by their names.

use chrono::TimeDelta;

use super::bus::author;
use crate::depot::Depot;
use crate::depot::office::SaleRequest;
use crate::fare::{Moment, Order, Product, Seller, Tariff};
use crate::support::error::Result;
use crate::support::text::{Bilingual, say};

/// The line that a one-line pass is bought for.
pub(super) const HOME_LINE: &str = "8";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Ticket,
    BearerPass,
    PersonalPass,
    /// A pass that is good on some lines only.
    LimitedPass,
    /// A pass that is good only with an intercity pass.
    CompanionPass,
    Expired,
}

impl Kind {
    pub const ALL: [Self; 6] = [
        Self::Ticket,
        Self::BearerPass,
        Self::PersonalPass,
        Self::LimitedPass,
        Self::CompanionPass,
        Self::Expired,
    ];

    pub fn product(self, tariff: &Tariff) -> Option<&Product> {
        let is_limited = |it: &Product| it.is_for_one_line() || it.is_for_listed_lines();
        let is_plain_pass =
            |it: &Product| it.is_pass() && it.heads.is_none() && it.add_on_to.is_empty();
        let mut sold = tariff.products.iter().filter(|it| it.sold_by == Seller::Office);
        sold.find(|it| match self {
            Self::Ticket => it.is_stamped() && !is_limited(it),
            Self::BearerPass => is_plain_pass(it) && !is_limited(it) && !it.is_personal(),
            Self::PersonalPass | Self::Expired => {
                is_plain_pass(it) && !is_limited(it) && it.is_personal()
            }
            Self::LimitedPass => is_plain_pass(it) && is_limited(it),
            Self::CompanionPass => is_plain_pass(it) && it.companion.is_some(),
        })
    }

    pub fn describe(self, product: &Product) -> Bilingual {
        match self {
            Self::Ticket => say!("demo-ticket"),
            Self::BearerPass => say!("demo-bearer-pass"),
            Self::PersonalPass => say!("demo-personal-pass"),
            Self::LimitedPass => say!(
                "demo-limited-pass",
                lines = product.listed_lines().as_deref().unwrap_or(HOME_LINE).replace(' ', "")
            ),
            Self::CompanionPass => say!("demo-companion-pass"),
            Self::Expired => say!("demo-expired"),
        }
    }

    /// Has the depot issue the product, and returns its barcode.
    pub fn issue(self, depot: &Depot, product: &Product, now: Moment) -> Result<String> {
        let bought = if self == Self::Expired { now - TimeDelta::days(400) } else { now };
        let mut sold = depot.counter().issue(&sale_request(product), &author(bought))?;
        sold.tickets.swap_remove(0).into_barcode()
    }
}

pub(super) fn sale_request(product: &Product) -> SaleRequest {
    let for_line = HOME_LINE.parse().ok().filter(|_| product.is_for_one_line());
    SaleRequest {
        product: product.id.to_string(),
        order: Order { for_line, ..Order::default() },
        document: "123456AB".parse().ok(),
        ..SaleRequest::default()
    }
}

/// Returns the barcode with one character of its signature changed.
pub(super) fn forge(barcode: &str) -> String {
    let at = 3 + (barcode.len() - 12) / 3 * 3;
    let changed = if &barcode[at..=at] == "0" { '1' } else { '0' };
    format!("{}{changed}{}", &barcode[..at], &barcode[at + 1..])
}

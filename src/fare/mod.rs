//! What a tariff says: prices, validity, verdicts, penalties and refunds.
//!
//! Nothing here reads a clock or a file, or knows which town it is in.

mod calendar;
mod check;
mod companion;
mod fault;
mod file;
mod line;
mod money;
mod penalty;
mod product;
mod refund;
mod refund_rule;
mod sale;
mod scope;
mod tariff;
mod time;
mod validity;
mod verdict;
mod versions;

pub(crate) use calendar::Calendar;
pub(crate) use check::{Boarding, Claim, Trust};
pub(crate) use companion::Companion;
pub(crate) use line::LineName;
pub(crate) use money::{Money, Percent};
pub(crate) use penalty::{Fine, Mitigation, PenaltyCase};
pub(crate) use product::{PricedPer, Product, ProductId, Seller};
pub(crate) use refund::Refund;
pub(crate) use sale::{Offer, Order};
pub(crate) use tariff::{Issuer, Tariff, TariffId};
pub(crate) use time::{Moment, TownClock};
pub(crate) use validity::{Stamp, Stamped, Window};
pub(crate) use verdict::{Reason, Ruling, Verdict};
pub(crate) use versions::Tariffs;

/// The tariffs that come with kalauz, by name. The first is the demo's.
pub(crate) const SHIPPED_TARIFFS: [(&str, &str); 4] = [
    ("veszprem-2021", include_str!("../../config/tariffs/veszprem-2021.toml")),
    ("town-2023", include_str!("../../config/tariffs/town-2023.toml")),
    ("maglod-2017", include_str!("../../config/tariffs/maglod-2017.toml")),
    ("budapest-2013", include_str!("../../config/tariffs/budapest-2013.toml")),
];

#[cfg(test)]
pub(crate) mod tests;

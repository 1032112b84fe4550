//! Whether the office may sell a product, and on what terms.

use chrono::{Datelike, Months, NaiveDate, TimeDelta};
use serde::Deserialize;

use super::product::{Heads, PricedPer};
use super::{
    Companion, LineName, Moment, Money, Product, ProductId, Reason, Ruling, Seller, Tariff, Window,
};
use crate::support::error::{Code, Error, Result};
use crate::support::input::When;
use crate::support::text::{Bilingual, Dated, Phrase, listed, phrase, say};

/// A clerk needs a moment between typing a start time and selling.
const TYPING_TIME: TimeDelta = TimeDelta::minutes(5);

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SaleRules {
    clause: String,
    /// An unstamped ticket lapses at the end of this many years after the year of its issue.
    use_by_years: u8,
    next_year: Option<NextYear>,
}

/// Limits on selling a product that starts after the year of the sale.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct NextYear {
    days_ahead: u16,
    /// The limit also holds for what starts this year and runs into the next.
    #[serde(default)]
    also_if_it_ends_then: bool,
    /// Such a product is sold only under a tariff version that begins in its year.
    #[serde(default)]
    needs_that_years_tariff: bool,
}

/// What a buyer asks for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Order {
    pub start: Option<When>,
    pub for_line: Option<LineName>,
    pub heads: Option<u8>,
    pub companion: Option<Companion>,
    /// The pass that an add-on is bought for.
    pub base: Option<(ProductId, Window)>,
}

/// What the buyer gets. For a ticket that is stamped, `until` is its use-by time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Offer {
    pub from: Moment,
    pub until: Moment,
    pub heads: u8,
    pub price: Money,
}

impl Tariff {
    /// Whether passes for next year wait for a version that begins in it.
    pub fn needs_a_version_each_year(&self) -> bool {
        self.sale.next_year.as_ref().is_some_and(|it| it.needs_that_years_tariff)
    }

    pub fn offer(&self, product: &Product, order: &Order, now: Moment) -> Result<Offer> {
        let refuse = |code: Code, why: Phrase| {
            refusal(code, say!(why, product = product.name), &product.clause)
        };
        let not_for_sale = || refuse(Code::NotForSale, phrase!("not-for-sale"));
        match product.sold_by {
            Seller::Office => {}
            Seller::Driver => {
                return Err(refuse(Code::SoldByDriverOnly, phrase!("sold-by-driver-only")));
            }
            Seller::Nobody => return Err(not_for_sale()),
        }
        let heads = head_count(product, order.heads)?;
        let start = match order.start {
            Some(When::Day(day)) if day == self.clock.day(now) => now,
            Some(start) => self.clock.resolve(start),
            None => now,
        };
        let Window { from, until } = self.sold_window(product, order, start, now)?;
        let until = until.ok_or_else(not_for_sale)?;
        self.check_not_backdated(product, start, now)?;
        self.check_not_too_early(from, until, now)?;
        self.check_line_choice(product, order.for_line.as_ref())?;
        match (&product.companion, &order.companion) {
            (Some(rule), Some(companion)) => rule.check(companion, self.clock.day(from))?,
            (None, Some(_)) => {
                return Err(refuse(Code::TakesNoCompanion, phrase!("takes-no-companion")));
            }
            (_, None) => {}
        }

        let start = start.max(now);
        // A pass priced by the month is not good for the earlier months, which were not paid for.
        let from = match product.priced_per {
            Some(PricedPer::Month) => self.clock.start_of(first_of_month(self.clock.day(start))),
            _ => from,
        };
        Ok(Offer { from, until, heads, price: self.list_price(product, start, Some(heads)) })
    }

    /// Returns the price from `start`. With no head count, a group is the smallest allowed.
    pub fn list_price(&self, product: &Product, start: Moment, heads: Option<u8>) -> Money {
        let heads = heads.or(product.heads.map(|it| it.least));
        let units = match product.priced_per {
            Some(PricedPer::Head) => heads.map_or(1, u32::from),
            Some(PricedPer::Month) => self.months_left(product, start),
            None => 1,
        };
        product.price * units
    }

    /// Counts the months that are left of a term, including the one that `moment` is in.
    pub(super) fn months_left(&self, product: &Product, moment: Moment) -> u32 {
        let day = self.clock.day(moment);
        let end = product.validity.as_ref().and_then(|rule| rule.term_end(day));
        let month = |count: &u32| first_of_month(day) + Months::new(*count);
        (0..12).take_while(|count| end.is_some_and(|end| month(count) < end)).count() as u32
    }

    fn sold_window(
        &self,
        product: &Product,
        order: &Order,
        start: Moment,
        now: Moment,
    ) -> Result<Window> {
        let refuse = |message: Bilingual| refusal(Code::AddOn, message, &product.clause);
        let needs_base = || refuse(say!("add-on-needs", passes = listed(&product.add_on_to)));
        match &order.base {
            Some(_) if product.add_on_to.is_empty() => Err(refuse(say!("not-an-add-on"))),
            Some((base, _)) if !product.add_on_to.contains(base) => Err(needs_base()),
            Some((_, base)) => {
                let end = base.until.filter(|end| start < *end).ok_or_else(needs_base)?;
                if product.extends_the_pass {
                    // The extension replaces the pass, so it must also cover the days that the pass
                    // has left.
                    let extension = self.window(product, end, None)?;
                    return Ok(Window { from: now.max(base.from), ..extension });
                }
                let own = self.window(product, start.max(base.from), None)?;
                Ok(Window { until: own.until.min(Some(end)), ..own })
            }
            None if product.extends_the_pass => Err(needs_base()),
            None if product.is_stamped() => {
                let year = self.clock.day(now).year() + i32::from(self.sale.use_by_years);
                let lapse = NaiveDate::from_ymd_opt(year + 1, 1, 1);
                let from = self.clock.start_of(self.clock.day(start));
                Ok(Window { from, until: lapse.map(|day| self.clock.start_of(day)) })
            }
            None => self.window(product, start, None),
        }
    }

    /// A calendar pass is sold until its term ends; anything else only from now on.
    fn check_not_backdated(&self, product: &Product, start: Moment, now: Moment) -> Result<()> {
        let (day, today) = (self.clock.day(start), self.clock.day(now));
        let is_past = match product.validity.as_ref().and_then(|rule| rule.term_end(day)) {
            Some(end) => end <= today,
            None if product.starts_by_the_minute() => start + TYPING_TIME < now,
            None => day < today,
        };
        if is_past {
            let message = say!("backdated", day = day.dated());
            return Err(refusal(Code::Backdated, message, &self.sale.clause));
        }
        Ok(())
    }

    fn check_not_too_early(&self, from: Moment, until: Moment, now: Moment) -> Result<()> {
        let Some(limit) = &self.sale.next_year else { return Ok(()) };
        let (first, today) = (self.clock.day(from), self.clock.day(now));
        let starts_later = first.year() > today.year();
        let ends_later = self.clock.day(until - TimeDelta::days(1)).year() > today.year();
        let is_limited = starts_later || (limit.also_if_it_ends_then && ends_later);

        let message = if is_limited && (first - today).num_days() > limit.days_ahead.into() {
            say!("too-far-ahead", days = limit.days_ahead)
        } else if starts_later && limit.needs_that_years_tariff && self.starts.year() < first.year()
        {
            say!("needs-that-years-tariff", year = first.year())
        } else {
            return Ok(());
        };
        Err(refusal(Code::TooEarly, message, &self.sale.clause))
    }

    fn check_line_choice(&self, product: &Product, line: Option<&LineName>) -> Result<()> {
        let (code, why) = match (product.is_for_one_line(), line) {
            (true, Some(line)) => return Ok(self.check_place(product, None, line, None)?),
            (false, None) => return Ok(()),
            (true, None) => (Code::NeedsLine, phrase!("needs-line")),
            (false, Some(_)) => (Code::TakesNoLine, phrase!("takes-no-line")),
        };
        Err(refusal(code, say!(why, product = product.name), product.validity_clause()))
    }
}

fn head_count(product: &Product, asked: Option<u8>) -> Result<u8> {
    let Heads { least, most } = product.heads.unwrap_or(Heads { least: 1, most: 1 });
    // A group that pays one price may be as large as allowed; one that pays by the head must say.
    let heads = asked.or((product.priced_per != Some(PricedPer::Head)).then_some(most));
    heads.filter(|heads| (least..=most).contains(heads)).ok_or_else(|| {
        refusal(Code::HeadCount, say!("head-count", least = least, most = most), &product.clause)
    })
}

fn first_of_month(day: NaiveDate) -> NaiveDate {
    day.with_day(1).unwrap_or(day)
}

pub(super) fn refusal(code: Code, message: Bilingual, clause: &str) -> Error {
    Error::refused(code, Bilingual::join(&[message, say!("ruling-clause", clause = clause)], " "))
}

impl From<Ruling> for Error {
    fn from(ruling: Ruling) -> Self {
        Self::refused(ruling.reason.map_or(Code::Refused, Reason::code), ruling.explanation())
    }
}

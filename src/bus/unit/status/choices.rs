//! What the driver can choose from, here and now.

use serde::{Deserialize, Serialize};

use crate::bus::unit::Unit;
use crate::bus::unit::clock::Reading;
use crate::bus::unit::state::Trip;
use crate::bus::unit::trip::journeys::{DepartureBoard, JourneyChoice};
use crate::bus::unit::turn::Lookup;
use crate::exchange::Edition;
use crate::fare::{Money, PenaltyCase, Product, Seller, Tariff};
use crate::support::error::Result;
use crate::support::text::Bilingual;
use crate::ticket::Tag;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Choices {
    pub cash_rounding: Money,
    pub tickets: Vec<Choice>,
    pub passes: Vec<Choice>,
    pub free_travellers: Vec<Choice>,
    pub offences: Vec<Choice>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Choice {
    pub id: String,
    pub name: Bilingual,
    pub price: Money,
    pub is_valid_here: bool,
    pub starts_by_the_minute: bool,
    /// The pass lasts so long that its start's month and day do not tell whether it is valid.
    pub needs_year: bool,
}

impl Unit {
    pub fn choices(&self, reading: Reading) -> Choices {
        let now = self.time(reading).likely;
        let tariffs = &self.setup.reference.tariffs;
        let tariff = tariffs.in_force(now);
        let trip = self.state.trip();
        let zone = trip.filter(|_| self.is_stop_sure(reading)).and_then(Trip::zone);
        let plain = |id: &str, name: &Bilingual, price: Money| Choice {
            id: id.to_owned(),
            name: name.clone(),
            price,
            is_valid_here: true,
            starts_by_the_minute: false,
            needs_year: false,
        };
        let is_valid_here = |(tariff, product): (&Tariff, &Product)| {
            trip.is_none_or(|trip| tariff.check_place(product, None, &trip.line, zone).is_ok())
        };
        let ticket = |product: &Product| Choice {
            is_valid_here: is_valid_here((tariff, product)),
            ..plain(product.id.as_str(), &product.name, product.price)
        };
        let mut passes: Vec<Choice> = Vec::new();
        let mut in_use: Vec<_> = tariffs.passes_in_use(now).collect();
        // Until some passes have been counted, the monthly ones are the best guess.
        in_use.sort_by_key(|(_, product)| (!product.is_monthly(), product.heads.is_some()));
        for terms @ (_, product) in in_use {
            match passes.iter_mut().find(|known| known.id == product.id.as_str()) {
                Some(known) => known.is_valid_here |= is_valid_here(terms),
                None => passes.push(Choice {
                    is_valid_here: is_valid_here(terms),
                    starts_by_the_minute: product.starts_by_the_minute(),
                    needs_year: product.outlasts_a_quarter(),
                    ..plain(product.id.as_str(), &product.name, product.price)
                }),
            }
        }
        passes.sort_by_key(|pass| self.state.pass_order.place_of(&pass.id));
        let today = PenaltyCase::on_the_spot(tariff.clock.day(now));
        let fine = |id: &str| {
            tariff.penalty(id, &today, &self.setup.reference.calendar).map(|fine| fine.amount)
        };
        let on_sale = tariff.products.iter().filter(|it| it.sold_by == Seller::Driver);
        let (groups, offences) = (tariff.free_travellers.iter(), tariff.offences.iter());
        let offences = offences.filter_map(|it| Some(plain(&it.id, &it.name, fine(&it.id).ok()?)));
        Choices {
            cash_rounding: tariff.cash_rounding,
            tickets: on_sale.map(ticket).collect(),
            passes,
            free_travellers: groups.map(|it| plain(&it.id, &it.name, Money::ZERO)).collect(),
            offences: offences.collect(),
        }
    }

    /// Returns the journeys to offer the driver. In mid-trip only a block has any.
    pub fn offers(&self, reading: Reading, lookup: &dyn Lookup) -> Result<Vec<JourneyChoice>> {
        let is_under_way = self.state.trip().is_some_and(Trip::is_under_way);
        if self.state.shift.is_none() || (is_under_way && self.state.block.is_none()) {
            return Ok(Vec::new());
        }
        let (reference, now) = (&self.setup.reference, self.time(reading).likely);
        let offers = DepartureBoard { reference, store: lookup, now }
            .offers(&self.state, self.transient.tracker.position(reading.uptime))?;
        Ok(offers.iter().map(|it| JourneyChoice::of(it, reference.clock(now))).collect())
    }

    pub fn offers_key(&self, reading: Reading) -> OffersKey {
        OffersKey {
            trip: self.state.trip().map(|trip| (trip.tag, trip.is_under_way())),
            has_shift: self.state.shift.is_some(),
            block: self.state.block.clone(),
            edition: self.setup.reference.edition,
            third_of_a_minute: self.time(reading).likely.timestamp() / 20,
        }
    }
}

/// What the offers depend on. They need no working out again while it stays the same.
#[derive(PartialEq)]
pub(crate) struct OffersKey {
    trip: Option<(Tag, bool)>,
    has_shift: bool,
    block: Option<String>,
    edition: Edition,
    third_of_a_minute: i64,
}

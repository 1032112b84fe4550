//! What the driver can choose from, here and now.

use serde::{Deserialize, Serialize};

use super::{Reading, Unit};
use crate::fare::{Money, Product, Seller, Settlement};
use crate::support::text::Bilingual;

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
}

impl Unit {
    pub fn choices(&self, reading: Reading) -> Choices {
        let now = self.live.clock.at(reading).now();
        let tariff = self.setup.reference.tariffs.in_force(now);
        let zone = self.stop().and_then(|stop| stop.zone.as_deref());
        let plain = |id: &str, name: &Bilingual, price: Money| Choice {
            id: id.to_owned(),
            name: name.clone(),
            price,
            is_valid_here: true,
            starts_by_the_minute: false,
        };
        let of_product = |product: &Product| Choice {
            is_valid_here: (self.state.trip.iter())
                .all(|trip| tariff.check_place(product, None, &trip.line, zone).is_ok()),
            starts_by_the_minute: product.starts_by_the_minute(),
            ..plain(product.id.as_str(), &product.name, product.price)
        };
        let today = Settlement::on_the_spot(tariff.clock.day(now));
        let fine = |id: &str| {
            tariff.penalty(id, &today, &self.setup.reference.calendar).map(|fine| fine.amount)
        };
        Choices {
            cash_rounding: tariff.cash_rounding,
            tickets: tariff
                .products
                .iter()
                .filter(|it| it.sold_by == Seller::Driver)
                .map(of_product)
                .collect(),
            passes: tariff.products.iter().filter(|it| it.is_pass()).map(of_product).collect(),
            free_travellers: tariff
                .free_travellers
                .iter()
                .map(|it| plain(&it.id, &it.name, Money::ZERO))
                .collect(),
            offences: tariff
                .offences
                .iter()
                .filter_map(|it| Some(plain(&it.id, &it.name, fine(&it.id).ok()?)))
                .collect(),
        }
    }
}

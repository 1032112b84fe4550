//! A tariff's price list.

use super::{Cell, Row, Table};
use crate::fare::{PricedPer, Product, Seller, Tariff};
use crate::support::text::{labels, say};

pub(crate) fn price_list(tariff: &Tariff) -> Table {
    let row = |product: &Product| {
        let mut notes = vec![product.validity_in_words()];
        notes.extend(product.priced_per.map(|per: PricedPer| say!(per.phrase())));
        notes.extend((product.sold_by == Seller::Driver).then(|| say!("list-driver")));
        notes.extend(product.listed_lines().map(|lines| say!("list-lines", lines = lines)));
        notes.extend(product.is_personal().then(|| say!("list-documents")));
        Row::plain(vec![
            Cell::text(&product.id),
            Cell::note(product.name.clone()),
            Cell::Money(product.price),
            Cell::text(&product.clause),
            Cell::Notes(notes),
        ])
    };
    let columns = labels!["id", "name", "gross", "clause", "validity"];
    Table::new(columns, tariff.products.iter().map(row).collect())
}

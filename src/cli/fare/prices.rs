//! `fare list` and `fare price`.

use serde_json::{Value, json};

use crate::cli::output::Output;
use crate::depot::report::{Cell, Row, Table};
use crate::fare::{PricedPer, Product, Seller, Tariff};
use crate::support::error::Result;
use crate::support::text::{Language, labels, say, word};

pub(super) fn list(tariff: &Tariff, output: &mut Output) -> Result<()> {
    if output.is_json {
        return tariff
            .products
            .iter()
            .try_for_each(|product| output.line(described(product, tariff, output.language)));
    }
    let row = |product: &Product| {
        let mut notes = vec![product.validity_in_words()];
        notes.extend(product.priced_per.map(|per: PricedPer| say!(per.phrase())));
        notes.extend((product.sold_by == Seller::Driver).then(|| say!("list-driver")));
        notes.extend(product.listed_lines().map(|lines| say!("list-lines", lines = lines)));
        notes.extend((!product.show.is_empty()).then(|| say!("list-documents")));
        let name = Cell::Notes(vec![product.name.clone()]);
        Row::plain(vec![
            Cell::text(&product.id),
            name,
            Cell::Money(product.price),
            Cell::text(&product.clause),
            Cell::Notes(notes),
        ])
    };
    output.line(
        word!(
            output.language,
            "list-title",
            tariff = tariff.name,
            starts = tariff.starts,
            vat = tariff.vat
        ) + "\n",
    )?;
    output.table(&Table::new(
        labels!["id", "name", "gross", "clause", "validity"],
        tariff.products.iter().map(row).collect(),
    ))
}

fn described(product: &Product, tariff: &Tariff, language: Language) -> Value {
    let net = product.price.net_of(tariff.vat);
    json!({
        "id": product.id,
        "name": product.name.get(language),
        "gross": product.price,
        "net": net,
        "vat": product.price - net,
        "priced_per": product.priced_per,
        "sold_by": product.sold_by,
        "clause": product.clause,
    })
}

pub(super) fn one(product: &Product, tariff: &Tariff, output: &mut Output) -> Result<()> {
    let (gross, net) = (product.price, product.price.net_of(tariff.vat));
    let message = say!(
        "price-line",
        product = product.name,
        gross = gross.spelled(),
        net = net.spelled(),
        vat = (gross - net).spelled()
    );
    output.say(&described(product, tariff, output.language), &message)
}

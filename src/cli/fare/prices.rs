//! `fare list` and `fare price`.

use serde_json::{Value, json};

use crate::cli::output::Output;
use crate::depot::report::prices::price_list;
use crate::fare::{Product, Tariff};
use crate::support::error::Result;
use crate::support::text::{Language, say, word};

pub(super) fn list(tariff: &Tariff, output: &mut Output) -> Result<()> {
    if output.is_json {
        return tariff
            .products
            .iter()
            .try_for_each(|product| output.line(described(product, tariff, output.language)));
    }
    output.line(
        word!(
            output.language,
            "list-title",
            tariff = tariff.name,
            starts = tariff.starts,
            vat = tariff.vat
        ) + "\n",
    )?;
    output.table(&price_list(tariff))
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

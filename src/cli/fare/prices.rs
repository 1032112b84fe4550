//! `fare list` and `fare price`.

use serde_json::{Value, json};

use crate::cli::output::Output;
use crate::depot::report::prices::price_list;
use crate::fare::{Money, Product, Tariff};
use crate::support::error::Result;
use crate::support::text::{Language, say, word};

pub(super) fn list(tariff: &Tariff, output: &mut Output) -> Result<()> {
    let Tariff { name, starts, vat, products, .. } = tariff;
    let language = output.language;
    if output.is_json {
        return products.iter().try_for_each(|it| output.line(described(it, tariff, language)));
    }
    output.line(word!(language, "list-title", tariff = name, starts = starts, vat = vat) + "\n")?;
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
    let [gross, net, vat] = [gross, net, gross - net].map(Money::spelled);
    let message = say!("price-line", product = product.name, gross = gross, net = net, vat = vat);
    output.say(&described(product, tariff, output.language), &message)
}

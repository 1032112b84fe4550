//! The tickets and passes that the office has issued.

use rusqlite::{Params, params};

use crate::columns::read_moment;
use crate::depot::store::rows::{from_row, insert, parsed_if_any};
use crate::depot::store::{Passes, Writable};
use crate::fare::{LineName, Moment, Money, Product, ProductId, Tariff, Tariffs, Window};
use crate::support::error::{Result, refused};
use crate::support::sqlite::Queries;
use crate::support::textual::keywords;
use crate::ticket::{CardUid, ReceiptNumber, Serial};

keywords! {
    /// Why a pass has ended for good.
    Ending, worded "ended-" {
        Refunded = "refunded",
        Cancelled = "cancelled",
        Exchanged = "exchanged",
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Pass {
    pub serial: Serial,
    pub product: ProductId,
    /// The version of the tariff that priced the pass.
    pub tariff: String,
    pub from: Moment,
    pub until: Moment,
    pub price: Money,
    pub issued: Moment,
    pub refund: Option<Money>,
    /// The receipt of the sale, absent only until the books of an older ledger are written.
    pub receipt: Option<ReceiptNumber>,
    pub request: Option<String>,
    /// How many people the pass covers. Release 1.0 did not keep this, `for_line` or the hash.
    pub heads: Option<u8>,
    pub for_line: Option<LineName>,
    /// A short keyed hash of the holder's document number, which shows up another number.
    pub document_hash: Option<u16>,
    /// The pass that an add-on goes with.
    pub base: Option<Serial>,
    /// The ticket's position in its book of tickets.
    pub place: u8,
    pub ended: Option<Ending>,
    /// The smart card that the pass is on. Such a pass never has a barcode.
    pub card: Option<CardUid>,
    /// Whether the pass is paid for, but has yet to be read back from its card.
    pub is_unwritten: bool,
}

impl Pass {
    pub fn window(&self) -> Window {
        Window { from: self.from, until: Some(self.until) }
    }

    /// Returns the tariff that the pass was sold under.
    pub fn tariff_in<'t>(&self, tariffs: &'t Tariffs) -> &'t Tariff {
        tariffs.sold_under(&self.tariff, self.issued)
    }

    pub fn product_in<'t>(&self, tariffs: &'t Tariffs) -> Result<&'t Product> {
        self.tariff_in(tariffs).product(self.product.as_str())
    }

    /// Whether this is an add-on that takes the place of its base, and lasts longer.
    pub fn is_extension(&self, tariffs: &Tariffs) -> bool {
        self.product_in(tariffs).is_ok_and(|product| product.extends_the_pass)
    }
}

impl<Access> Passes<'_, Access> {
    pub fn get(&self, serial: Serial) -> Result<Option<Pass>> {
        Ok(self.select("serial = ?1", [serial])?.pop())
    }

    pub fn known(&self, serial: Serial) -> Result<Pass> {
        self.get(serial)?.ok_or_else(|| refused!(UnknownSerial, "unknown-serial", serial = serial))
    }

    /// Returns the extension that a pass was given up for, if there is one.
    pub fn extension_of(&self, base: Serial) -> Result<Option<Serial>> {
        let (add_ons, tariffs) = (self.live_add_ons(base)?, self.db.tariffs().all()?);
        Ok(add_ons.iter().find(|it| it.is_extension(&tariffs)).map(|it| it.serial))
    }

    /// Returns the passes issued in this period, the latest first.
    pub fn issued_between(&self, from: Moment, until: Moment, most: u32) -> Result<Vec<Pass>> {
        let clauses = "issued >= ?1 AND issued < ?2 ORDER BY issued DESC LIMIT ?3";
        self.select(clauses, params![from.timestamp(), until.timestamp(), most])
    }

    /// Returns the passes sold on a receipt, and any that they were exchanged for.
    pub fn on_receipt(&self, receipt: &ReceiptNumber) -> Result<Vec<Pass>> {
        self.select("receipt = ?1 ORDER BY place", [receipt])
    }

    pub fn sold_for(&self, request: &str) -> Result<Vec<Pass>> {
        self.select("request = ?1 ORDER BY place", [request])
    }

    pub fn live_on_card(&self, card: CardUid) -> Result<Vec<Pass>> {
        self.select("card = ?1 AND ended IS NULL", [card.to_string()])
    }

    pub fn unwritten(&self) -> Result<Vec<Pass>> {
        self.select("unwritten AND ended IS NULL", [])
    }

    pub fn live_add_ons(&self, base: Serial) -> Result<Vec<Pass>> {
        self.select("base = ?1 AND ended IS NULL", [base])
    }

    pub fn without_a_receipt(&self) -> Result<Vec<Pass>> {
        self.select("receipt IS NULL ORDER BY issued", [])
    }

    pub fn any_sold_under(&self, tariff: &str) -> Result<bool> {
        self.db.required("SELECT EXISTS (SELECT 1 FROM passes WHERE tariff = ?1)", [tariff])
    }

    fn select(&self, clauses: &str, values: impl Params) -> Result<Vec<Pass>> {
        let columns = "serial, product, tariff, valid_from, valid_until, price, issued, refund,
            receipt, request, heads, for_line, seal, base, place, ended, card, unwritten";
        self.db.all(&format!("SELECT {columns} FROM passes WHERE {clauses}"), values, |row| {
            Ok(from_row!(row => Pass {
                serial, product, tariff, price, issued: read_moment(row, "issued")?,
                from: read_moment(row, "valid_from")?, until: read_moment(row, "valid_until")?,
                refund, receipt, request, heads, for_line, document_hash: row.get("seal")?,
                base, place,
                ended: parsed_if_any(row, "ended")?, card: parsed_if_any(row, "card")?,
                is_unwritten: row.get("unwritten")?,
            }))
        })
    }
}

impl Passes<'_, Writable> {
    /// Adds the pass, or replaces the one with its serial.
    pub fn set(&self, pass: &Pass) -> Result<()> {
        let Pass { serial, product, tariff, from, until, price, issued, refund, .. } = pass;
        let Pass { receipt, request, heads, for_line, base, place, ended, .. } = pass;
        insert!(self.db, "REPLACE INTO passes" {
            serial, product, tariff, valid_from: from.timestamp(), valid_until: until.timestamp(),
            price, issued: issued.timestamp(), refund, receipt, request, heads, for_line,
            seal: pass.document_hash, base, place, ended: ended.map(Ending::as_str),
            card: pass.card.map(|uid| uid.to_string()), unwritten: pass.is_unwritten,
        })
    }
}

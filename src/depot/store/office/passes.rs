//! The tickets and passes that the office has issued.

use rusqlite::{Params, params};

use crate::depot::store::Store;
use crate::depot::store::rows::{from_row, insert, moment, parsed_if_any};
use crate::fare::{LineName, Moment, Money, ProductId, Window};
use crate::support::error::Result;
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
    /// How many people the pass covers. Release 1.0 did not keep this, `for_line` or `seal`.
    pub heads: Option<u8>,
    pub for_line: Option<LineName>,
    /// A short keyed hash of the holder's document number, which shows up another number.
    pub seal: Option<u16>,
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
}

impl Store {
    /// Adds the pass, or replaces the one with its serial.
    pub fn set_pass(&self, pass: &Pass) -> Result<()> {
        let Pass { serial, product, tariff, from, until, price, issued, refund, .. } = pass;
        let Pass { receipt, request, heads, for_line, seal, base, place, ended, .. } = pass;
        insert!(self.0, "REPLACE INTO passes" {
            serial, product, tariff, valid_from: from.timestamp(), valid_until: until.timestamp(),
            price, issued: issued.timestamp(), refund, receipt, request, heads, for_line, seal,
            base, place, ended: ended.map(Ending::as_str),
            card: pass.card.map(|uid| uid.to_string()), unwritten: pass.is_unwritten,
        })
    }

    pub fn pass(&self, serial: Serial) -> Result<Option<Pass>> {
        Ok(self.passes_where("serial = ?1", [serial])?.pop())
    }

    /// Returns the passes issued in this period, the latest first.
    pub fn passes(&self, from: Moment, until: Moment, most: u32) -> Result<Vec<Pass>> {
        let clauses = "issued >= ?1 AND issued < ?2 ORDER BY issued DESC LIMIT ?3";
        self.passes_where(clauses, params![from.timestamp(), until.timestamp(), most])
    }

    /// Returns the passes sold on a receipt, and any that they were exchanged for.
    pub fn passes_on(&self, receipt: &ReceiptNumber) -> Result<Vec<Pass>> {
        self.passes_where("receipt = ?1 ORDER BY place", [receipt])
    }

    pub fn passes_sold_for(&self, request: &str) -> Result<Vec<Pass>> {
        self.passes_where("request = ?1 ORDER BY place", [request])
    }

    pub fn live_passes_for(&self, card: CardUid) -> Result<Vec<Pass>> {
        self.passes_where("card = ?1 AND ended IS NULL", [card.to_string()])
    }

    pub fn unwritten_passes(&self) -> Result<Vec<Pass>> {
        self.passes_where("unwritten AND ended IS NULL", [])
    }

    pub fn live_add_ons(&self, base: Serial) -> Result<Vec<Pass>> {
        self.passes_where("base = ?1 AND ended IS NULL", [base])
    }

    pub fn passes_without_a_receipt(&self) -> Result<Vec<Pass>> {
        self.passes_where("receipt IS NULL ORDER BY issued", [])
    }

    pub fn has_sold_under(&self, tariff: &str) -> Result<bool> {
        self.0.required("SELECT EXISTS (SELECT 1 FROM passes WHERE tariff = ?1)", [tariff])
    }

    fn passes_where(&self, clauses: &str, values: impl Params) -> Result<Vec<Pass>> {
        let columns = "serial, product, tariff, valid_from, valid_until, price, issued, refund,
            receipt, request, heads, for_line, seal, base, place, ended, card, unwritten";
        self.0.all(&format!("SELECT {columns} FROM passes WHERE {clauses}"), values, |row| {
            Ok(from_row!(row => Pass {
                serial, product, tariff, price, issued: moment(row, "issued")?,
                from: moment(row, "valid_from")?, until: moment(row, "valid_until")?,
                refund, receipt, request, heads, for_line, seal, base, place,
                ended: parsed_if_any(row, "ended")?, card: parsed_if_any(row, "card")?,
                is_unwritten: row.get("unwritten")?,
            }))
        })
    }
}

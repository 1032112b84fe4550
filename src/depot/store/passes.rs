//! The tickets and passes that the office has issued.

use rusqlite::{Row, params};

use super::{Store, parsed_if_any};
use crate::columns::read_moment;
use crate::fare::{LineName, Moment, Money, ProductId, Window};
use crate::support::error::Result;
use crate::support::sqlite::Queries;
use crate::support::textual::keywords;
use crate::ticket::{CardUid, ReceiptNumber, Serial};

keywords! {
    /// Why a pass is dead for good.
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
    /// The version that priced it.
    pub tariff: String,
    pub from: Moment,
    pub until: Moment,
    pub price: Money,
    pub issued: Moment,
    pub refund: Option<Money>,
    /// Of its sale. It lacks one only until the books of an older ledger are written.
    pub receipt: Option<ReceiptNumber>,
    pub request: Option<String>,
    /// Release 1.0 kept neither this, nor the line, nor the seal.
    pub heads: Option<u8>,
    pub for_line: Option<LineName>,
    /// Tells whether a document number is the one that it was issued with.
    pub seal: Option<u16>,
    /// The pass that an add-on goes with.
    pub base: Option<Serial>,
    /// Among the tickets of a book.
    pub place: u8,
    pub ended: Option<Ending>,
    /// One that is on a smart card never has a barcode.
    pub card: Option<CardUid>,
    /// It is paid for, and has yet to be read back from that card.
    pub is_unwritten: bool,
}

impl Pass {
    pub fn window(&self) -> Window {
        Window { from: self.from, until: Some(self.until) }
    }
}

impl Store {
    /// Adds it, or replaces the one with its serial.
    pub fn set_pass(&self, pass: &Pass) -> Result<()> {
        let Pass { serial, product, tariff, from, until, price, issued, refund, .. } = pass;
        let Pass { receipt, request, heads, for_line, seal, base, place, ended, .. } = pass;
        let sql = "INSERT OR REPLACE INTO passes VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)";
        #[rustfmt::skip]
        let row = params![
            serial, product, tariff, from.timestamp(), until.timestamp(), price, issued.timestamp(),
            refund, receipt, request, heads, for_line, seal, base, place, ended.map(Ending::as_str),
            pass.card.map(|uid| uid.to_string()), pass.is_unwritten
        ];
        self.0.run(sql, row).map(drop)
    }

    pub fn pass(&self, serial: Serial) -> Result<Option<Pass>> {
        Ok(self.0.all("SELECT * FROM passes WHERE serial = ?1", [serial], read_pass)?.pop())
    }

    /// The latest first.
    pub fn passes(&self, from: Moment, until: Moment, most: u32) -> Result<Vec<Pass>> {
        let sql =
            "SELECT * FROM passes WHERE issued >= ?1 AND issued < ?2 ORDER BY issued DESC LIMIT ?3";
        self.0.all(sql, params![from.timestamp(), until.timestamp(), most], read_pass)
    }

    /// Those that they were exchanged for are included.
    pub fn passes_on(&self, receipt: &ReceiptNumber) -> Result<Vec<Pass>> {
        self.0.all("SELECT * FROM passes WHERE receipt = ?1 ORDER BY place", [receipt], read_pass)
    }

    pub fn passes_sold_for(&self, request: &str) -> Result<Vec<Pass>> {
        self.0.all("SELECT * FROM passes WHERE request = ?1 ORDER BY place", [request], read_pass)
    }

    pub fn live_passes_for(&self, card: CardUid) -> Result<Vec<Pass>> {
        self.0.all(
            "SELECT * FROM passes WHERE card = ?1 AND ended IS NULL",
            [card.to_string()],
            read_pass,
        )
    }

    pub fn unwritten_passes(&self) -> Result<Vec<Pass>> {
        self.0.all("SELECT * FROM passes WHERE unwritten AND ended IS NULL", [], read_pass)
    }

    pub fn live_add_ons(&self, base: Serial) -> Result<Vec<Pass>> {
        self.0.all("SELECT * FROM passes WHERE base = ?1 AND ended IS NULL", [base], read_pass)
    }

    pub fn passes_without_a_receipt(&self) -> Result<Vec<Pass>> {
        self.0.all("SELECT * FROM passes WHERE receipt IS NULL ORDER BY issued", [], read_pass)
    }

    pub fn has_sold_under(&self, tariff: &str) -> Result<bool> {
        Ok(self
            .0
            .value::<i64>("SELECT 1 FROM passes WHERE tariff = ?1 LIMIT 1", [tariff])?
            .is_some())
    }
}

fn read_pass(row: &Row) -> Result<Pass> {
    Ok(Pass {
        serial: row.get(0)?,
        product: row.get(1)?,
        tariff: row.get(2)?,
        from: read_moment(row, 3)?,
        until: read_moment(row, 4)?,
        price: row.get(5)?,
        issued: read_moment(row, 6)?,
        refund: row.get(7)?,
        receipt: row.get(8)?,
        request: row.get(9)?,
        heads: row.get(10)?,
        for_line: row.get(11)?,
        seal: row.get(12)?,
        base: row.get(13)?,
        place: row.get(14)?,
        ended: parsed_if_any(row, 15)?,
        card: parsed_if_any(row, 16)?,
        is_unwritten: row.get(17)?,
    })
}

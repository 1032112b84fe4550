//! What a rule may look up on the disk.

use crate::network::JourneyStore;
use crate::record::{Event, Marks, Record};
use crate::support::error::Result;
use crate::ticket::{Certificate, ReceiptNumber, Serial};

/// What the unit has to look up, because there is too much of it to keep in memory.
pub(crate) trait Lookup: JourneyStore {
    fn marks(&self, serial: Serial) -> Result<Marks>;
    /// Returns the records that [`HistoryKey::all_of`] files under this key, oldest first.
    fn history(&self, key: &HistoryKey) -> Result<Vec<Record>>;
}

/// A key by which earlier records are found.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct HistoryKey(pub String);

impl HistoryKey {
    pub fn receipt(receipt: &ReceiptNumber) -> Self {
        Self(format!("receipt {}", receipt.to_string().to_ascii_uppercase()))
    }

    pub fn basket(first: &ReceiptNumber) -> Self {
        Self(format!("basket {first}"))
    }

    pub fn request(id: &str) -> Self {
        Self(format!("request {id}"))
    }

    pub fn certificate(certificate: &Certificate) -> Self {
        Self(format!("certificate {certificate}"))
    }

    pub fn paper_ticket(number: u32) -> Self {
        Self(format!("paper {number}"))
    }

    pub fn all_of(record: &Record) -> Vec<Self> {
        let mut keys: Vec<Self> = record.event.receipts().into_iter().map(Self::receipt).collect();
        if let Event::Sale(sale) = &record.event {
            keys.extend(sale.basket.as_ref().map(|it| Self::basket(&it.first)));
            keys.extend(sale.request_id.as_deref().map(Self::request));
            let paper_numbers = sale.tickets.iter().filter_map(|ticket| ticket.paper_number);
            keys.extend(paper_numbers.map(Self::paper_ticket));
        }
        if let Event::PenaltyNotice(notice) = &record.event {
            keys.push(Self::certificate(&notice.certificate));
        }
        keys
    }
}

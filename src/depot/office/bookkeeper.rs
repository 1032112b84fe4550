//! Making the office's entries in the books, and numbering its receipts.

use crate::depot::books::{
    Author, CashAccount, Entry, EntryKind, EntryReason, Holder, Origin, posting_day,
};
use crate::depot::store::{Entries, Pass, Store, StoredTariffs, Writable};
use crate::fare::Money;
use crate::support::error::{Context, Result};
use crate::support::secret;
use crate::support::sqlite::damaged;
use crate::support::textual::keywords;
use crate::ticket::{ReceiptNumber, Series};

keywords! {
    /// Each receipt book has a series of its own. Only sales are reported to the tax authority.
    ReceiptBook {
        Sales = "OFFICE",
        Penalties = "PENALTY",
        HandIns = "CASH",
    }
}

pub(in crate::depot) struct Bookkeeper<'a> {
    pub entries: Entries<'a, Writable>,
    tariffs: StoredTariffs<'a>,
}

impl<'a> Bookkeeper<'a> {
    pub fn new(store: &'a Store) -> Self {
        Self { entries: store.tables(), tariffs: store.tables() }
    }

    /// Returns an entry for today in the author's own till, with no amount and no receipt yet.
    pub fn blank_entry(
        &self,
        kind: EntryKind,
        author: &Author,
        reason: Option<EntryReason>,
    ) -> Result<Entry> {
        let at = self.tariffs.clock(author.now)?.local(author.now);
        let day = posting_day(at.date_naive(), self.entries.closed_through()?, at.date_naive());
        let origin = Origin::Staff { author: author.name.clone(), reason };
        Ok(Entry::blank(kind, Holder::clerk(&author.name), at, day, origin))
    }

    /// Returns a blank entry for something that a passenger pays for, with the next receipt. The
    /// `item` is the id of a product or an offence.
    pub fn entry_with_receipt(
        &self,
        kind: EntryKind,
        item: &str,
        author: &Author,
        reason: Option<EntryReason>,
    ) -> Result<Entry> {
        let book = if kind.is_penalty() { ReceiptBook::Penalties } else { ReceiptBook::Sales };
        let (receipt, item) = (Some(self.next_receipt(book)?), Some(item.to_owned()));
        Ok(Entry { receipt, item, ..self.blank_entry(kind, author, reason)? })
    }

    pub fn add(&self, entry: &Entry) -> Result<()> {
        self.entries.add(std::slice::from_ref(entry))
    }

    fn next_receipt(&self, book: ReceiptBook) -> Result<ReceiptNumber> {
        let register = book.as_str().parse().cannot("name a receipt book")?;
        self.entries.next_receipt(register, Series::from_random(secret::random()?))
    }

    /// Books each share of a hand-in or a settlement to its cash account, all on one receipt.
    pub fn book_shares(
        &self,
        kind: EntryKind,
        shares: &[(&CashAccount, Money)],
        reason: Option<EntryReason>,
        author: &Author,
    ) -> Result<ReceiptNumber> {
        let receipt = self.next_receipt(ReceiptBook::HandIns)?;
        let blank = self.blank_entry(kind, author, reason)?;
        let entry = |&(account, amount): &(&CashAccount, Money)| Entry {
            amount,
            receipt: Some(receipt.clone()),
            ..blank.clone().in_account(account)
        };
        self.entries.add(&shares.iter().map(entry).collect::<Vec<Entry>>())?;
        Ok(receipt)
    }

    /// Returns the entry with which a pass was sold.
    pub fn sale_of(&self, pass: &Pass) -> Result<Entry> {
        let entries = pass.receipt.as_ref().map(|it| self.entries.on_receipt(it)).transpose()?;
        let sale = entries.into_iter().flatten().next();
        sale.ok_or_else(|| damaged("a pass has no sale in the books"))
    }

    /// Returns the entry that would pay `amount` back for a pass, the way that it was paid.
    pub fn refund_entry(&self, pass: &Pass, amount: Money, author: &Author) -> Result<Entry> {
        let Entry { payment, receipt, item, .. } = self.sale_of(pass)?;
        let tariffs = self.tariffs.all()?;
        let tariff = pass.tariff_in(&tariffs);
        let reason = EntryReason::Refund { serial: pass.serial };
        let entry = self.blank_entry(EntryKind::Refund, author, Some(reason))?;
        Ok(Entry { receipt, item, ..entry }.paying(-amount, payment, tariff).taxed(tariff))
    }
}

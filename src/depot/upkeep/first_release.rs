//! Writing the books of a ledger from release 1.0, which kept none. Who sold, refunded or took in
//! what is read from its log of changes.

use std::collections::BTreeMap;

use crate::depot::books::{Entry, EntryKind};
use crate::depot::intake::post_all;
use crate::depot::office::cash_desk::till::ReceiptBook;
use crate::depot::store::Pass;
use crate::depot::{Author, Depot};
use crate::fare::{Moment, Money};
use crate::record::Payment;
use crate::support::error::Result;
use crate::ticket::{Serial, Tag};

/// What the log says.
#[derive(Default)]
struct Log {
    /// Each with its tickets, and the pass that was blocked in the same breath.
    sales: Vec<(Author, Vec<Serial>, Option<Serial>)>,
    refunds: BTreeMap<Serial, Author>,
    cash_ups: BTreeMap<Tag, Author>,
}

impl Log {
    /// `changes` are in order of time.
    fn read(changes: impl Iterator<Item = (Moment, String, String)>) -> Self {
        let (mut log, mut blocked) = (Self::default(), None);
        for (now, name, change) in changes {
            let (author, just_blocked) = (Author { name, now }, blocked.take());
            let verb = change.split(' ').next().unwrap_or_default();
            let last = change.rsplit(' ').next().unwrap_or_default();
            match verb {
                "blocked" => blocked = last.parse().ok(),
                "issued" => {
                    let serials = change.split([' ', ',']).filter_map(|word| word.parse().ok());
                    log.sales.push((author, serials.collect(), just_blocked));
                }
                "refunded" => {
                    log.refunds.extend(last.parse().ok().map(|serial: Serial| (serial, author)))
                }
                "took" => log.cash_ups.extend(last.parse().ok().map(|tag: Tag| (tag, author))),
                _ => {}
            }
        }
        log
    }
}

impl Depot {
    pub(in crate::depot) fn write_older_books(&self) -> Result<()> {
        if !self.store.lacks_books()? {
            return Ok(());
        }
        self.store.write(|| {
            if !self.store.lacks_books()? {
                return Ok(());
            }
            post_all(&self.store, &self.store)?;
            // A bus that was upgraded before its depot still lacks the secret for smart cards.
            self.store.resend_units(self.store.founded()?)?;
            let log = Log::read(self.store.changes(Moment::MAX_UTC, u32::MAX)?.into_iter().rev());
            let unnamed = |now: Moment| Author { name: "unnamed clerk".to_owned(), now };
            for (author, serials, blocked) in &log.sales {
                let passes: Vec<Option<Pass>> =
                    serials.iter().map(|it| self.store.pass(*it)).collect::<Result<_>>()?;
                self.book_older_sale(
                    passes.into_iter().flatten().collect(),
                    *blocked,
                    author,
                    &log,
                )?;
            }
            for pass in self.store.passes_without_a_receipt()? {
                self.book_older_sale(vec![pass.clone()], None, &unnamed(pass.issued), &log)?;
            }
            for (tag, amount) in self.store.leave_release_1()? {
                let Some(account) = self.store.account(tag)? else { continue };
                let author =
                    log.cash_ups.get(&tag).cloned().unwrap_or(unnamed(account.began.to_utc()));
                self.book_shares(
                    EntryKind::HandIn,
                    &[(&self.purse_of_shift(tag)?, amount)],
                    None,
                    &author,
                )?;
            }
            // These numbers were never printed, so the printed ones begin a series of their own.
            self.store.end_registers()
        })
    }

    /// That release did not ask how a pass was paid for, nor round its price.
    fn book_older_sale(
        &self,
        passes: Vec<Pass>,
        blocked: Option<Serial>,
        author: &Author,
        log: &Log,
    ) -> Result<()> {
        let (Some(first), tariffs) = (passes.first(), self.tariffs()?) else { return Ok(()) };
        let tariff = tariffs.sold_under(&first.tariff, first.issued);
        let extends = self.extends_its_pass(first)?;
        let (receipt, item) =
            (Some(self.next_receipt(ReceiptBook::Sales)?), Some(first.product.to_string()));
        let amount: Money = passes.iter().map(|pass| pass.price).sum();
        let blank = self.blank_entry(EntryKind::Sale, author, None)?;
        let sale =
            Entry { amount, payment: Payment::Cash, receipt: receipt.clone(), item, ..blank };
        self.store.add_entries(&[sale.taxed(tariff)])?;
        for (place, pass) in (0..=u8::MAX).zip(passes) {
            let pass =
                Pass { receipt: receipt.clone(), base: blocked.filter(|_| extends), place, ..pass };
            self.store.set_pass(&pass)?;
            if let Some(base) =
                pass.base.filter(|base| pass.ended.is_none() && log.refunds.contains_key(base))
            {
                let finding =
                    format!("found that {} still extends {base}, which was refunded", pass.serial);
                self.log(&Author { name: "kalauz".to_owned(), now: author.now }, finding)?;
            }
            if let Some(amount) = pass.refund {
                let refund = self.refund_entry(
                    &pass,
                    amount,
                    log.refunds.get(&pass.serial).unwrap_or(author),
                )?;
                self.store.add_entries(&[Entry { rounding: Money::ZERO, ..refund }])?;
            }
        }
        Ok(())
    }
}

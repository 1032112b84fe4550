//! The last step of migrating a ledger of release 1.0, which kept no books.
//!
//! That release noted who sold, refunded or took in what only as sentences in its log. They are
//! read here, once, and become entries.

use std::collections::BTreeMap;

use crate::depot::books::{Author, Change, Entry, EntryKind};
use crate::depot::intake::BookTables;
use crate::depot::office::Bookkeeper;
use crate::depot::store::{
    CashAccounts, ChangeLog, Logged, Pass, Passes, ShiftAccounts, Store, Units, Writable,
};
use crate::fare::{Moment, Money};
use crate::support::error::Result;
use crate::ticket::{Serial, Tag};

/// What the log of release 1.0 says of money.
#[derive(Default)]
struct OlderLog {
    sales: Vec<OlderSale>,
    refunds: BTreeMap<Serial, Author>,
    cash_ups: BTreeMap<Tag, Author>,
}

struct OlderSale {
    author: Author,
    serials: Vec<Serial>,
    /// The pass that the line before blocked. If the sale is of an extension, it extends this pass.
    blocked: Option<Serial>,
}

impl OlderLog {
    fn read(log: &ChangeLog<Writable>) -> Result<Self> {
        let (mut older, mut blocked) = (Self::default(), None);
        for (author, logged) in log.latest(Moment::MAX_UTC, u32::MAX)?.into_iter().rev() {
            let just_blocked = blocked.take();
            let Logged::Sentence(sentence) = logged else { continue };
            let verb = sentence.split(' ').next().unwrap_or_default();
            let last = sentence.rsplit(' ').next().unwrap_or_default();
            match verb {
                "blocked" => blocked = last.parse().ok(),
                "issued" => {
                    let serials = sentence.split([' ', ',']).flat_map(str::parse).collect();
                    older.sales.push(OlderSale { author, serials, blocked: just_blocked });
                }
                "refunded" => older.refunds.extend(last.parse().map(|it: Serial| (it, author))),
                "took" => older.cash_ups.extend(last.parse().map(|it: Tag| (it, author))),
                _ => {}
            }
        }
        Ok(older)
    }
}

/// Does nothing unless the ledger comes from release 1.0 and still lacks its books.
pub(super) fn write_books(store: &Store) -> Result<()> {
    if !store.lacks_books()? {
        return Ok(());
    }
    store.ledger().write(|| {
        // Another process may have written them while this one waited for its turn.
        if !store.lacks_books()? {
            return Ok(());
        }
        let (log, bookkeeper): (ChangeLog<Writable>, _) = (store.tables(), Bookkeeper::new(store));
        BookTables::new(store).post_all(store.tables())?;
        // A bus that was upgraded before its depot still lacks the secret for smart cards.
        store.tables::<Units<Writable>>().send_again(log.founded()?)?;
        let older = OlderLog::read(&log)?;
        let unnamed = |now: Moment| Author { name: "unnamed clerk".to_owned(), now };
        older.sales.iter().try_for_each(|sale| book_sale(store, sale, &older))?;
        for Pass { serial, issued, .. } in store.tables::<Passes>().without_a_receipt()? {
            let sale = OlderSale { author: unnamed(issued), serials: vec![serial], blocked: None };
            book_sale(store, &sale, &older)?;
        }
        for (tag, amount) in store.take_older_cash_ups()? {
            let Some(shift) = store.tables::<ShiftAccounts>().get(tag)? else { continue };
            let author = older.cash_ups.get(&tag).cloned().unwrap_or(unnamed(shift.began.to_utc()));
            let account = store.tables::<CashAccounts>().of_shift(tag)?;
            bookkeeper.book_shares(EntryKind::HandIn, &[(&account, amount)], None, &author)?;
        }
        // These receipt numbers were never printed, so the printed ones begin a series of their own.
        bookkeeper.entries.end_registers()
    })
}

/// Release 1.0 did not ask how a pass was paid for, nor round its price, so this books exact cash.
fn book_sale(store: &Store, sale: &OlderSale, older: &OlderLog) -> Result<()> {
    let (passes, bookkeeper): (Passes<Writable>, _) = (store.tables(), Bookkeeper::new(store));
    let sold = sale.serials.iter().filter_map(|serial| passes.get(*serial).transpose());
    let (sold, tariffs) = (sold.collect::<Result<Vec<Pass>>>()?, store.tariffs().all()?);
    let Some(first) = sold.first() else { return Ok(()) };
    let base = sale.blocked.filter(|_| first.is_extension(&tariffs));
    let item = first.product.as_str();
    let entry = bookkeeper.entry_with_receipt(EntryKind::Sale, item, &sale.author, None)?;
    let (receipt, amount) = (entry.receipt.clone(), sold.iter().map(|pass| pass.price).sum());
    bookkeeper.add(&Entry { amount, ..entry }.taxed(first.tariff_in(&tariffs)))?;
    for (place, pass) in (0..=u8::MAX).zip(sold) {
        let pass = Pass { receipt: receipt.clone(), base, place, ..pass };
        passes.set(&pass)?;
        if let Some(base) = base
            && pass.ended.is_none()
            && older.refunds.contains_key(&base)
        {
            let finding = Change::ExtensionOutlivedPass { extension: pass.serial, pass: base };
            let log: ChangeLog<Writable> = store.tables();
            log.add(&Author::program(sale.author.now), finding)?;
        }
        if let Some(amount) = pass.refund {
            let author = older.refunds.get(&pass.serial).unwrap_or(&sale.author);
            let refund = bookkeeper.refund_entry(&pass, amount, author)?;
            bookkeeper.add(&Entry { rounding: Money::ZERO, ..refund })?;
        }
    }
    Ok(())
}

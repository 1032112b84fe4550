//! Printing a pass again, and exchanging it for one with another document number.

use super::selling::is_on_a_card;
use crate::depot::books::{Entry, EntryKind};
use crate::depot::office::Issue;
use crate::depot::office::cash_desk::till::ReceiptBook;
use crate::depot::store::{Ending, Pass};
use crate::depot::{Author, Depot};
use crate::record::Payment;
use crate::support::error::{Code, Error, Result};
use crate::support::text::say;
use crate::ticket::{DocumentNumber, Serial};

impl Depot {
    /// The same code, marked as a copy. The document number must be given again, since it is not kept.
    pub fn reprint(
        &self,
        serial: Serial,
        document: Option<&DocumentNumber>,
        author: &Author,
    ) -> Result<Issue> {
        self.change(author, format_args!("reprinted {serial}"), || {
            let pass = self.living_pass(serial)?;
            self.need_unblocked(serial)?;
            if pass.card.is_some() {
                return Err(is_on_a_card(serial));
            }
            let mut issue = self.print(&[pass], document)?;
            issue.face.is_copy = true;
            Ok(issue)
        })
    }

    /// The new pass has the old one's dates and sale, and its add-ons. The old one is blocked.
    pub fn exchange(
        &self,
        serial: Serial,
        document: &DocumentNumber,
        payment: Payment,
        author: &Author,
    ) -> Result<Issue> {
        let tariffs = self.tariffs()?;
        self.store.write(|| {
            let old = self.living_pass(serial)?;
            self.need_unblocked(serial)?;
            let product =
                tariffs.sold_under(&old.tariff, old.issued).product(old.product.as_str())?;
            if product.show.is_empty() {
                return Err(Error::refused(Code::NotPersonal, say!("not-personal")));
            }
            if old.until <= author.now || !self.store.marks(serial)?.stamps.is_empty() {
                return Err(Error::refused(Code::TooLate, say!("too-late-to-exchange")));
            }
            let fresh = self.free_serial()?;
            let seal = Some(self.seal(fresh, Some(document)));
            let new = Pass {
                serial: fresh,
                seal,
                request: None,
                is_unwritten: old.card.is_some(),
                ..old.clone()
            };
            self.store.set_pass(&new)?;
            for add_on in self.store.live_add_ons(serial)? {
                self.store.set_pass(&Pass { base: Some(fresh), ..add_on })?;
            }
            self.end_pass(old, Ending::Exchanged, author.now)?;

            let mut issue = self.print(&[new], Some(document))?;
            issue.face.is_exchanged = true;
            issue.face.warning =
                self.known_pass(fresh)?.card.map(|_| say!("card-to-be-written", serial = fresh));
            let today = tariffs.in_force(author.now);
            if let Some(fee) = today.exchange_fee {
                let (receipt, item) =
                    (Some(self.next_receipt(ReceiptBook::Sales)?), Some(product.id.to_string()));
                let entry =
                    self.blank_entry(EntryKind::Fee, author, Some(format!("{serial} → {fresh}")))?;
                let entry =
                    Entry { receipt, item, ..entry }.paying(fee, payment, today).taxed(today);
                self.store.add_entries(std::slice::from_ref(issue.face.fee.insert(entry)))?;
            }
            self.log(author, format_args!("exchanged {serial} for {fresh}")).map(|()| issue)
        })
    }
}

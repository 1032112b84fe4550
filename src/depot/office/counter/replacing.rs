//! Printing a pass again, and exchanging it for one with another document number.

use super::Counter;
use super::issuing::OfficeSale;
use crate::depot::books::{Author, Change, EntryKind, EntryReason};
use crate::depot::store::{Ending, Pass};
use crate::record::Payment;
use crate::support::error::{Result, refused};
use crate::support::text::say;
use crate::ticket::{DocumentNumber, Serial};

impl Counter<'_> {
    /// Returns the same barcode again, on a page that is headed MÁSOLAT but is valid. The ledger
    /// keeps no document number, so the passenger must give it again.
    pub fn reprint(
        &self,
        serial: Serial,
        document: Option<&DocumentNumber>,
        author: &Author,
    ) -> Result<OfficeSale> {
        self.log.make(author, Change::Reprinted { serial }, || {
            let pass = self.living_pass(serial)?;
            self.need_unblocked(serial)?;
            if pass.card.is_some() {
                return Err(refused!(OnASmartcard, "is-on-a-card", serial = serial));
            }
            let mut sale = self.sign(&[pass], document)?;
            sale.face.is_copy = true;
            Ok(sale)
        })
    }

    /// Blocks a pass and issues another with its dates, its sale and its add-ons, for today's fee.
    pub fn exchange(
        &self,
        serial: Serial,
        document: &DocumentNumber,
        payment: Payment,
        author: &Author,
    ) -> Result<OfficeSale> {
        let tariffs = self.tariffs.all()?;
        self.ledger.write(|| {
            let old = self.living_pass(serial)?;
            self.need_unblocked(serial)?;
            let product = old.product_in(&tariffs)?;
            if !product.is_personal() {
                return Err(refused!(NotPersonal, "not-personal"));
            }
            if old.until <= author.now || self.is_stamped(serial)? {
                return Err(refused!(TooLate, "too-late-to-exchange"));
            }
            let (new, is_unwritten) = (self.unused_serial()?, old.card.is_some());
            let document_hash = Some(self.document_hash(new, Some(document)));
            let pass =
                Pass { serial: new, document_hash, request: None, is_unwritten, ..old.clone() };
            self.passes.set(&pass)?;
            for add_on in self.passes.live_add_ons(serial)? {
                self.passes.set(&Pass { base: Some(new), ..add_on })?;
            }
            self.end_pass(old, Ending::Exchanged, author.now)?;

            let mut sale = self.sign(&[pass], Some(document))?;
            sale.face.is_exchanged = true;
            sale.face.warning = is_unwritten.then(|| say!("card-to-be-written", serial = new));
            let tariff = tariffs.in_force(author.now);
            if let Some(fee) = tariff.exchange_fee {
                let item = product.id.as_str();
                let reason = Some(EntryReason::Exchange { old: serial, new });
                let entry =
                    self.bookkeeper.entry_with_receipt(EntryKind::Fee, item, author, reason)?;
                let entry = entry.paying(fee, payment, tariff).taxed(tariff);
                self.bookkeeper.add(&entry)?;
                sale.face.fee = Some(entry);
            }
            self.log.add(author, Change::Exchanged { old: serial, new })?;
            Ok(sale)
        })
    }
}

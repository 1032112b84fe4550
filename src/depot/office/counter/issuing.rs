//! Turning passes that have been sold into what the buyer takes away: signed barcodes or the
//! contents of a smart card, and the words that are printed beside them.

use chrono::{DateTime, FixedOffset};
use serde::Serialize;

use super::Counter;
use super::blocks::need_alive;
use crate::depot::books::Entry;
use crate::depot::store::Pass;
use crate::fare::{Issuer, LineName, Money, Percent, Product, ProductId};
use crate::record::Payment;
use crate::support::appended::Appended;
use crate::support::error::{Result, refused};
use crate::support::sqlite::damaged;
use crate::support::text::{Bilingual, Dated, say};
use crate::ticket::{Barcode, CardImage, CardUid, DocumentNumber, Issued, ReceiptNumber, Serial};

/// The price and the dates of a sale.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Quote {
    pub product: ProductId,
    pub tariff: String,
    pub price: Money,
    /// The price after the rounding of cash.
    pub total: Money,
    pub from: DateTime<FixedOffset>,
    pub until: DateTime<FixedOffset>,
    #[serde(skip)]
    pub name: Bilingual,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct OfficeSale {
    #[serde(flatten)]
    pub quote: Quote,
    pub receipt: ReceiptNumber,
    pub payment: Payment,
    pub vat: Money,
    pub tickets: Vec<IssuedTicket>,
    #[serde(skip)]
    pub face: Face,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct IssuedTicket {
    pub serial: Serial,
    #[serde(flatten)]
    pub medium: FareMedium,
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum FareMedium {
    Barcode(String),
    Smartcard(#[serde(serialize_with = "only_the_uid")] (CardUid, Vec<u8>)),
}

/// What the face of a printed pass shows besides its barcode and its [`Quote`].
#[derive(Clone, Debug)]
pub(crate) struct Face {
    pub issuer: Issuer,
    pub product: Product,
    pub heads: u8,
    pub for_line: Option<LineName>,
    pub document: Option<DocumentNumber>,
    pub sold: DateTime<FixedOffset>,
    pub vat_rate: Option<Percent>,
    /// A word for the clerk, such as that the pass of a repeated request has ended since.
    pub warning: Option<Bilingual>,
    pub is_copy: bool,
    pub is_exchanged: bool,
    /// The fee that was taken for an exchange.
    pub fee: Option<Entry>,
}

impl Quote {
    pub fn terms(&self) -> Bilingual {
        let [from, until] = [self.from, self.until].map(|at| at.dated());
        let terms = say!("note-issued", price = self.total.spelled(), from = from, until = until);
        Bilingual::join(&[self.name.clone(), terms], ": ")
    }
}

impl IssuedTicket {
    pub fn into_barcode(self) -> Result<String> {
        match self.medium {
            FareMedium::Barcode(barcode) => Ok(barcode),
            FareMedium::Smartcard(_) => {
                Err(refused!(OnASmartcard, "is-on-a-card", serial = self.serial))
            }
        }
    }
}

impl Counter<'_> {
    /// Signs some passes of one sale. They come out the same each time, so this also reprints.
    pub(super) fn sign(
        &self,
        passes: &[Pass],
        document: Option<&DocumentNumber>,
    ) -> Result<OfficeSale> {
        let first = passes.first().ok_or_else(|| damaged("a sale has no pass"))?;
        let (sale, tariffs) = (self.bookkeeper.sale_of(first)?, self.tariffs.all()?);
        let (tariff, product) = (first.tariff_in(&tariffs), first.product_in(&tariffs)?);
        let document = document.filter(|_| product.is_personal());
        // Release 1.0 kept no head count, line or document hash, so only a pass that has none of
        // those can be signed again.
        let is_for_one_anywhere = product.heads.is_none() && !product.is_for_one_line();
        let heads = (first.heads.or(is_for_one_anywhere.then_some(1)))
            .filter(|_| first.document_hash.is_some() || !product.is_personal())
            .ok_or_else(|| refused!(TermsNotKept, "terms-not-kept"))?;
        let ticket = |pass: &Pass| {
            if !self.was_sold_with(pass, document) {
                return Err(refused!(OtherDocument, "other-document"));
            }
            let contents = Issued {
                serial: pass.serial,
                tariff: tariff.id,
                product: product.id.clone(),
                from: pass.from,
                until: pass.until,
                heads,
                for_line: pass.for_line.clone(),
                document: document.cloned(),
                stamped: Appended(product.stamped()),
            };
            let medium = match pass.card {
                Some(uid) => {
                    FareMedium::Smartcard((uid, CardImage::seal(&contents, uid, self.key)?))
                }
                None => FareMedium::Barcode(Barcode::Issued(contents).sign(self.key)?),
            };
            Ok(IssuedTicket { serial: pass.serial, medium })
        };
        Ok(OfficeSale {
            quote: Quote {
                product: product.id.clone(),
                tariff: first.tariff.clone(),
                price: sale.amount,
                total: sale.paid(),
                from: tariff.clock.local(first.from),
                until: tariff.clock.local(first.until),
                name: product.name.clone(),
            },
            tickets: passes.iter().map(ticket).collect::<Result<_>>()?,
            face: Face {
                issuer: tariff.issuer.clone(),
                product: product.clone(),
                heads,
                for_line: first.for_line.clone(),
                document: document.cloned(),
                sold: sale.at,
                vat_rate: sale.vat_rate,
                warning: need_alive(first).err().map(|error| error.message),
                is_copy: false,
                is_exchanged: false,
                fee: None,
            },
            payment: sale.payment,
            vat: sale.vat,
            receipt: sale.receipt.ok_or_else(|| damaged("a sale has no receipt"))?,
        })
    }

    /// Returns two bytes of a keyed hash of a document number. That is enough to notice another
    /// number, and far too little to find this one.
    pub(super) fn document_hash(&self, serial: Serial, document: Option<&DocumentNumber>) -> u16 {
        let key = blake3::derive_key("kalauz 1 document seal", self.key.to_file_text().as_bytes());
        let text = format!("{serial} {}", document.map(ToString::to_string).unwrap_or_default());
        let [first, second, ..] = *blake3::keyed_hash(&key, text.as_bytes()).as_bytes();
        u16::from_le_bytes([first, second])
    }

    /// Whether the pass may have been sold with that document number, or with none.
    pub(super) fn was_sold_with(&self, pass: &Pass, document: Option<&DocumentNumber>) -> bool {
        pass.document_hash.is_none_or(|hash| hash == self.document_hash(pass.serial, document))
    }
}

fn only_the_uid<S: serde::Serializer>(card: &(CardUid, Vec<u8>), to: S) -> Result<S::Ok, S::Error> {
    card.0.serialize(to)
}

//! Selling tickets and passes.

use chrono::{DateTime, FixedOffset};
use serde::Serialize;

use super::blocks::need_alive;
use crate::depot::books::{Entry, EntryKind};
use crate::depot::office::cash_desk::till::ReceiptBook;
use crate::depot::store::Pass;
use crate::depot::{Author, Depot};
use crate::fare::{
    Issuer, LineName, Moment, Money, Offer, Order, Percent, Product, ProductId, Tariff, Tariffs,
    Window,
};
use crate::record::Payment;
use crate::support::appended::Appended;
use crate::support::error::{Code, Error, Result};
use crate::support::input::check_request_id;
use crate::support::secret;
use crate::support::sqlite::damaged;
use crate::support::text::{Bilingual, Dated, listed, say};
use crate::ticket::{Barcode, CardImage, CardUid, DocumentNumber, Issued, ReceiptNumber, Serial};

/// What a buyer asks for at the office.
#[derive(Clone, Debug, Default)]
pub(crate) struct Application {
    pub product: String,
    pub order: Order,
    pub document: Option<DocumentNumber>,
    /// The pass that an add-on goes with.
    pub with: Option<Serial>,
    pub payment: Payment,
    /// A repeated one gets the first answer, and sells nothing.
    pub request_id: Option<String>,
    /// What the buyer was told. At any other total nothing is sold.
    pub quoted: Option<Money>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Quote {
    pub product: ProductId,
    pub tariff: String,
    pub price: Money,
    /// With the rounding of cash.
    pub total: Money,
    pub from: DateTime<FixedOffset>,
    pub until: DateTime<FixedOffset>,
    #[serde(skip)]
    pub name: Bilingual,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Issue {
    #[serde(flatten)]
    pub quote: Quote,
    pub receipt: ReceiptNumber,
    pub payment: Payment,
    pub vat: Money,
    pub tickets: Vec<Ticket>,
    #[serde(skip)]
    pub face: Face,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Ticket {
    pub serial: Serial,
    #[serde(flatten)]
    pub carrier: Carrier,
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Carrier {
    Barcode(String),
    Smartcard(#[serde(serialize_with = "only_the_uid")] (CardUid, Vec<u8>)),
}

fn only_the_uid<S: serde::Serializer>(
    (uid, _): &(CardUid, Vec<u8>),
    serializer: S,
) -> Result<S::Ok, S::Error> {
    uid.serialize(serializer)
}

impl Ticket {
    pub fn into_barcode(self) -> Result<String> {
        match self.carrier {
            Carrier::Barcode(barcode) => Ok(barcode),
            Carrier::Smartcard(_) => Err(is_on_a_card(self.serial)),
        }
    }
}

pub(in crate::depot) fn is_on_a_card(serial: Serial) -> Error {
    Error::refused(Code::OnASmartcard, say!("is-on-a-card", serial = serial))
}

/// What else is printed on it.
#[derive(Clone, Debug)]
pub(crate) struct Face {
    pub issuer: Issuer,
    pub product: Product,
    pub heads: u8,
    pub for_line: Option<LineName>,
    pub document: Option<DocumentNumber>,
    pub sold: DateTime<FixedOffset>,
    pub vat_rate: Option<Percent>,
    /// For the answer to a repeated request, whose pass may have ended since.
    pub warning: Option<Bilingual>,
    pub is_copy: bool,
    pub is_exchanged: bool,
    /// For that exchange.
    pub fee: Option<Entry>,
}

impl Quote {
    pub fn terms(&self) -> Bilingual {
        let [from, until] = [self.from, self.until].map(|at| at.dated());
        let terms = say!("note-issued", price = self.total.spelled(), from = from, until = until);
        Bilingual::join(&[self.name.clone(), terms], ": ")
    }
}

impl Depot {
    /// What [`Self::issue`] would sell, and for how much.
    pub fn quote(&self, application: &Application, now: Moment) -> Result<Quote> {
        let tariffs = self.tariffs()?;
        let (tariff, product, Offer { from, until, price, .. }) =
            self.offer(&tariffs, application, now)?;
        Ok(Quote {
            product: product.id.clone(),
            tariff: tariff.version(),
            price,
            total: application.payment.total(price, tariff.cash_rounding),
            from: tariff.clock.local(from),
            until: tariff.clock.local(until),
            name: product.name.clone(),
        })
    }

    pub fn issue(&self, application: &Application, author: &Author) -> Result<Issue> {
        let request = application.request_id.as_deref();
        request.map_or(Ok(()), check_request_id).map_err(Error::bad_value)?;
        self.store.write(|| {
            let mut passes = request.map_or(Ok(Vec::new()), |id| self.store.passes_sold_for(id))?;
            if passes.is_empty() {
                passes = self.sell(application, None, author)?;
            }
            self.print(&passes, application.document.as_ref()).map_err(|error| match error.code {
                Code::OtherDocument => Error::refused(error.code, say!("request-id-used")),
                _ => error,
            })
        })
    }

    pub(in crate::depot) fn sell(
        &self,
        application: &Application,
        card: Option<CardUid>,
        author: &Author,
    ) -> Result<Vec<Pass>> {
        let tariffs = self.tariffs()?;
        let (tariff, product, offer) = self.offer(&tariffs, application, author.now)?;
        let total = application.payment.total(offer.price, tariff.cash_rounding);
        if application.quoted.is_some_and(|quoted| quoted != total) {
            return Err(Error::refused(
                Code::OutOfDate,
                say!("price-has-changed", price = total.spelled()),
            ));
        }
        let receipt = self.next_receipt(ReceiptBook::Sales)?;
        let mut passes: Vec<Pass> = Vec::new();
        for (place, price) in (0..).zip(offer.price.split(product.tickets)) {
            let serial = self.free_serial()?;
            let pass = Pass {
                serial,
                product: product.id.clone(),
                tariff: tariff.version(),
                from: offer.from,
                until: offer.until,
                price,
                issued: author.now,
                refund: None,
                receipt: Some(receipt.clone()),
                request: application.request_id.clone(),
                heads: Some(offer.heads),
                for_line: application.order.for_line.clone(),
                seal: Some(self.seal(serial, carried(product, application.document.as_ref()))),
                base: application.with,
                place,
                ended: None,
                card,
                is_unwritten: card.is_some(),
            };
            self.store.set_pass(&pass)?;
            passes.push(pass);
        }
        let (receipt, item) = (Some(receipt), Some(product.id.to_string()));
        let entry = Entry { receipt, item, ..self.blank_entry(EntryKind::Sale, author, None)? };
        self.store
            .add_entries(&[entry.paying(offer.price, application.payment, tariff).taxed(tariff)])?;
        // The extension covers the rest of the pass too, which is handed in for it.
        self.block(
            application.with.filter(|_| product.extends_the_pass).as_slice(),
            false,
            author,
        )?;
        let serials = listed(passes.iter().map(|pass| pass.serial));
        self.log(author, format_args!("issued {} for {} Ft: {serials}", product.id, offer.price))?;
        Ok(passes)
    }

    /// Makes the barcodes of some passes of one sale, which come out the same each time.
    pub(in crate::depot) fn print(
        &self,
        passes: &[Pass],
        document: Option<&DocumentNumber>,
    ) -> Result<Issue> {
        let first = passes.first().ok_or_else(|| damaged("a sale has no pass"))?;
        let (sale, tariffs) = (self.sale_of(first)?, self.tariffs()?);
        let tariff = tariffs.sold_under(&first.tariff, first.issued);
        let product = tariff.product(first.product.as_str())?;
        let document = carried(product, document);
        let is_plain = product.heads.is_none() && !product.is_for_one_line();
        let heads = (first.heads.or(is_plain.then_some(1)))
            .filter(|_| first.seal.is_some() || product.show.is_empty())
            .ok_or_else(|| Error::refused(Code::TermsNotKept, say!("terms-not-kept")))?;
        let ticket = |pass: &Pass| {
            if pass.seal.is_some_and(|seal| seal != self.seal(pass.serial, document)) {
                return Err(Error::refused(Code::OtherDocument, say!("other-document")));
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
            let carrier = match pass.card {
                Some(uid) => Carrier::Smartcard((uid, CardImage::seal(&contents, uid, &self.key)?)),
                None => Carrier::Barcode(Barcode::Issued(contents).sign(&self.key)?),
            };
            Ok(Ticket { serial: pass.serial, carrier })
        };
        Ok(Issue {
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

    pub fn entries_on(&self, receipt: &ReceiptNumber) -> Result<Vec<Entry>> {
        self.store.staff_entries_on(receipt)
    }

    pub(in crate::depot) fn sale_of(&self, pass: &Pass) -> Result<Entry> {
        let entries =
            pass.receipt.as_ref().map_or(Ok(Vec::new()), |it| self.store.staff_entries_on(it))?;
        entries.into_iter().next().ok_or_else(|| damaged("a pass has no sale in the books"))
    }

    /// Two bytes of a keyed hash: enough to notice another number, and far too few to find this one.
    pub(in crate::depot) fn seal(&self, serial: Serial, document: Option<&DocumentNumber>) -> u16 {
        let key = blake3::derive_key("kalauz 1 document seal", self.key.to_file_text().as_bytes());
        let text = format!("{serial} {}", document.map(ToString::to_string).unwrap_or_default());
        let [first, second, ..] = *blake3::keyed_hash(&key, text.as_bytes()).as_bytes();
        u16::from_le_bytes([first, second])
    }

    pub(in crate::depot) fn free_serial(&self) -> Result<Serial> {
        loop {
            let serial = Serial::from_random(secret::random()?);
            if self.store.pass(serial)?.is_none() {
                return Ok(serial);
            }
        }
    }

    /// Under the tariff that is in force on its first day, which for an add-on is not before its pass's.
    pub(in crate::depot) fn offer<'a>(
        &self,
        tariffs: &'a Tariffs,
        application: &Application,
        now: Moment,
    ) -> Result<(&'a Tariff, &'a Product, Offer)> {
        let base =
            |serial: Serial| self.need_unblocked(serial).and_then(|()| self.known_pass(serial));
        let base: Option<Pass> = application.with.map(base).transpose()?;
        let earliest = base.as_ref().map_or(now, |pass| pass.from.max(now));
        let first = tariffs.in_force(earliest);
        let extends = first.product(&application.product).is_ok_and(|it| it.extends_the_pass);
        let start = application.order.start.filter(|_| !extends);
        let tariff =
            tariffs.in_force(start.map_or(earliest, |it| first.clock.resolve(it).max(earliest)));
        let product = tariff.product(&application.product)?;
        let base = base.map(|pass| self.as_base_of(product, &pass)).transpose()?;
        let order = Order { base, ..application.order.clone() };
        let offer = tariff.offer(product, &order, now)?;
        if let (Some(base), Some(document), true) =
            (application.with, &application.document, product.extends_the_pass)
        {
            let fitting = [self.seal(base, None), self.seal(base, Some(document))];
            if self.known_pass(base)?.seal.is_some_and(|seal| !fitting.contains(&seal)) {
                return Err(Error::refused(Code::OtherDocument, say!("other-document")));
            }
        }
        self.check_line_exists(order.for_line.as_ref()).map(|()| (tariff, product, offer))
    }

    /// An extension stands for the pass that was handed in for it, but is not extended again.
    fn as_base_of(&self, add_on: &Product, pass: &Pass) -> Result<(ProductId, Window)> {
        let product = match pass.base {
            Some(handed_in) if !add_on.extends_the_pass && self.extends_its_pass(pass)? => {
                self.known_pass(handed_in)?.product
            }
            _ => pass.product.clone(),
        };
        Ok((product, pass.window()))
    }

    fn check_line_exists(&self, line: Option<&LineName>) -> Result<()> {
        let Some(line) = line else { return Ok(()) };
        let lines = self.store.network()?.lines;
        if lines.is_empty() || lines.iter().any(|known| known.name == *line) {
            return Ok(());
        }
        Err(Error::refused(Code::UnknownLine, say!("unknown-line", line = line)))
    }
}

/// A bearer's pass goes with no card, so it carries no number.
fn carried<'a>(
    product: &Product,
    document: Option<&'a DocumentNumber>,
) -> Option<&'a DocumentNumber> {
    document.filter(|_| !product.show.is_empty())
}

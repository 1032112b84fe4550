//! Pricing and selling tickets and passes.

use super::Counter;
use super::issuing::{OfficeSale, Quote};
use crate::depot::books::{Author, Change, EntryKind};
use crate::depot::store::Pass;
use crate::fare::{
    LineName, Moment, Money, Offer, Order, Product, ProductId, Tariff, Tariffs, Window,
};
use crate::record::Payment;
use crate::support::error::{Code, Error, Result, refused};
use crate::support::input::check_request_id;
use crate::support::secret;
use crate::ticket::{CardUid, DocumentNumber, Serial};

/// What a buyer asks for at the counter.
#[derive(Clone, Debug, Default)]
pub(crate) struct SaleRequest {
    pub product: String,
    pub order: Order,
    pub document: Option<DocumentNumber>,
    /// The pass that an add-on goes with.
    pub with: Option<Serial>,
    pub payment: Payment,
    /// A request that repeats an id gets the first answer, and sells nothing.
    pub request_id: Option<String>,
    /// The total that the buyer was told. At any other total nothing is sold.
    pub quoted: Option<Money>,
}

impl SaleRequest {
    pub(super) fn check_id(&self) -> Result<()> {
        self.request_id.as_deref().map_or(Ok(()), check_request_id).map_err(Error::bad_value)
    }
}

impl Counter<'_> {
    /// Returns what [`Self::issue`] would sell, and for how much.
    pub fn quote(&self, request: &SaleRequest, now: Moment) -> Result<Quote> {
        let tariffs = self.tariffs.all()?;
        let (tariff, product, offer) = self.offer(&tariffs, request, now)?;
        Ok(Quote {
            product: product.id.clone(),
            tariff: tariff.version(),
            price: offer.price,
            total: request.payment.total(offer.price, tariff.cash_rounding),
            from: tariff.clock.local(offer.from),
            until: tariff.clock.local(offer.until),
            name: product.name.clone(),
        })
    }

    /// Sells a product, and returns its barcodes.
    pub fn issue(&self, request: &SaleRequest, author: &Author) -> Result<OfficeSale> {
        request.check_id()?;
        self.ledger.write(|| {
            let mut passes = self.already_sold_for(request)?;
            if passes.is_empty() {
                passes = self.sell(request, None, author)?;
            }
            self.sign(&passes, request.document.as_ref()).map_err(|error| match error.code {
                Code::OtherDocument => refused!(OtherDocument, "request-id-used"),
                _ => error,
            })
        })
    }

    pub(super) fn already_sold_for(&self, request: &SaleRequest) -> Result<Vec<Pass>> {
        request.request_id.as_deref().map_or(Ok(Vec::new()), |id| self.passes.sold_for(id))
    }

    /// Records a sale, and returns its passes: one, or each ticket of a book.
    pub(super) fn sell(
        &self,
        request: &SaleRequest,
        card: Option<CardUid>,
        author: &Author,
    ) -> Result<Vec<Pass>> {
        let tariffs = self.tariffs.all()?;
        let (tariff, product, offer) = self.offer(&tariffs, request, author.now)?;
        let total = request.payment.total(offer.price, tariff.cash_rounding);
        if request.quoted.is_some_and(|quoted| quoted != total) {
            return Err(refused!(OutOfDate, "price-has-changed", price = total.spelled()));
        }
        let item = product.id.as_str();
        let entry = self.bookkeeper.entry_with_receipt(EntryKind::Sale, item, author, None)?;
        let document = request.document.as_ref().filter(|_| product.is_personal());
        let mut passes: Vec<Pass> = Vec::new();
        for (place, price) in (0..).zip(offer.price.split(product.tickets)) {
            let serial = self.unused_serial()?;
            let pass = Pass {
                serial,
                product: product.id.clone(),
                tariff: tariff.version(),
                from: offer.from,
                until: offer.until,
                price,
                issued: author.now,
                refund: None,
                receipt: entry.receipt.clone(),
                request: request.request_id.clone(),
                heads: Some(offer.heads),
                for_line: request.order.for_line.clone(),
                document_hash: Some(self.document_hash(serial, document)),
                base: request.with,
                place,
                ended: None,
                card,
                is_unwritten: card.is_some(),
            };
            self.passes.set(&pass)?;
            passes.push(pass);
        }
        self.bookkeeper.add(&entry.paying(offer.price, request.payment, tariff).taxed(tariff))?;
        // An extension also covers the rest of its pass, so the buyer gives that pass up.
        if let Some(extended) = request.with
            && product.extends_the_pass
        {
            self.block(&[extended], false, author)?;
        }
        let (product, serials) = (product.id.clone(), passes.iter().map(|it| it.serial).collect());
        self.log.add(author, Change::Issued { product, amount: offer.price, serials })?;
        Ok(passes)
    }

    pub(super) fn unused_serial(&self) -> Result<Serial> {
        loop {
            let serial = Serial::from_random(secret::random()?);
            if self.passes.get(serial)?.is_none() {
                return Ok(serial);
            }
        }
    }

    /// Prices a request under the tariff that is in force on the product's first day. An add-on's
    /// first day is never before that of its pass.
    pub(super) fn offer<'t>(
        &self,
        tariffs: &'t Tariffs,
        request: &SaleRequest,
        now: Moment,
    ) -> Result<(&'t Tariff, &'t Product, Offer)> {
        let usable = |serial: Serial| self.need_unblocked(serial).and(self.passes.known(serial));
        let base: Option<Pass> = request.with.map(usable).transpose()?;
        let earliest = base.as_ref().map_or(now, |pass| pass.from.max(now));
        let first = tariffs.in_force(earliest);
        // An extension begins at once, whatever start was asked for.
        let extends = first.product(&request.product).is_ok_and(|it| it.extends_the_pass);
        let start = request.order.start.filter(|_| !extends).map(|it| first.clock.resolve(it));
        let tariff = tariffs.in_force(start.unwrap_or(earliest).max(earliest));
        let product = tariff.product(&request.product)?;
        let goes_with =
            base.as_ref().map(|it| self.as_base_of(product, it, tariffs)).transpose()?;
        let order = Order { base: goes_with, ..request.order.clone() };
        let offer = tariff.offer(product, &order, now)?;
        if let Some(base) = &base
            && product.extends_the_pass
            && request.document.is_some()
            && !self.was_sold_with(base, None)
            && !self.was_sold_with(base, request.document.as_ref())
        {
            return Err(refused!(OtherDocument, "other-document"));
        }
        self.need_line(order.for_line.as_ref())?;
        Ok((tariff, product, offer))
    }

    /// Returns the product and the dates by which a pass is judged as an add-on's base. An extension
    /// counts as the pass that it replaced, except that it cannot be extended again.
    fn as_base_of(
        &self,
        add_on: &Product,
        pass: &Pass,
        tariffs: &Tariffs,
    ) -> Result<(ProductId, Window)> {
        let product = match pass.base {
            Some(replaced) if !add_on.extends_the_pass && pass.is_extension(tariffs) => {
                self.passes.known(replaced)?.product
            }
            _ => pass.product.clone(),
        };
        Ok((product, pass.window()))
    }

    /// Refuses a line that the network lacks. With no network, any line is taken.
    fn need_line(&self, line: Option<&LineName>) -> Result<()> {
        let Some(line) = line else { return Ok(()) };
        let lines = self.timetables.network()?.lines;
        if lines.is_empty() || lines.iter().any(|known| known.name == *line) {
            return Ok(());
        }
        Err(refused!(UnknownLine, "unknown-line", line = line))
    }
}

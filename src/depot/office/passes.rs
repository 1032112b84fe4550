//! Issuing, blocking and refunding tickets and passes.

use chrono::{DateTime, FixedOffset, TimeDelta};
use serde::Serialize;

use crate::depot::store::Pass;
use crate::depot::{Author, Depot};
use crate::exchange::Edition;
use crate::fare::{
    Issuer, LineName, Moment, Money, Offer, Order, Product, ProductId, Refund, Window,
};
use crate::record::{Denial, Marks};
use crate::support::appended::Appended;
use crate::support::error::{Code, Error, Result};
use crate::support::secret;
use crate::support::text::{listed, say};
use crate::ticket::{Barcode, DocumentNumber, Issued, Serial};

/// How long a serial stays blocked when the ledger does not say when it lapses.
const BLOCKED_BLIND_FOR: TimeDelta = TimeDelta::days(3 * 366);

/// What a buyer asks for at the office.
#[derive(Clone, Debug, Default)]
pub(crate) struct Application {
    pub product: String,
    pub order: Order,
    pub document: Option<DocumentNumber>,
    /// The pass that an add-on goes with.
    pub with: Option<Serial>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Issue {
    pub product: ProductId,
    pub tariff: String,
    pub price: Money,
    pub from: DateTime<FixedOffset>,
    pub until: DateTime<FixedOffset>,
    pub tickets: Vec<Ticket>,
    #[serde(skip)]
    pub face: Face,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Ticket {
    pub serial: Serial,
    pub barcode: String,
}

/// What else is printed on it.
#[derive(Clone, Debug)]
pub(crate) struct Face {
    pub issuer: Issuer,
    pub product: Product,
    pub heads: u8,
    pub for_line: Option<LineName>,
    pub document: Option<DocumentNumber>,
}

impl Depot {
    pub fn issue(&self, application: &Application, author: &Author) -> Result<Issue> {
        let tariffs = self.tariffs()?;
        let order = Order {
            base: application.with.map(|serial| self.base_pass(serial)).transpose()?,
            ..application.order.clone()
        };
        let start = order
            .start
            .map_or(author.now, |start| tariffs.in_force(author.now).clock.resolve(start));
        let tariff = tariffs.in_force(start.max(author.now));
        let product = tariff.product(&application.product)?;
        let Offer { from, until, heads, price } = tariff.offer(product, &order, author.now)?;
        self.check_line_exists(order.for_line.as_ref())?;
        // A bearer's pass goes with no card, so it carries no number.
        let document = application.document.clone().filter(|_| !product.show.is_empty());

        let stamped = product.stamped();
        let add_ticket = |price: Money| -> Result<Ticket> {
            let (product, tariff_id) = (product.id.clone(), tariff.id);
            let pass = Pass {
                serial: fresh_serial()?,
                product,
                tariff: tariff.version(),
                from,
                until,
                price,
                issued: author.now,
                refund: None,
            };
            let Pass { serial, product, .. } = self.add_with_free_serial(pass)?;
            let (for_line, document) = (order.for_line.clone(), document.clone());
            let contents = Issued {
                serial,
                tariff: tariff_id,
                product,
                from,
                until,
                heads,
                for_line,
                document,
                stamped: Appended(stamped),
            };
            Ok(Ticket { serial, barcode: Barcode::Issued(contents).sign(&self.key)? })
        };
        let tickets = self.store.write(|| {
            let tickets: Vec<Ticket> =
                price.split(product.tickets).map(add_ticket).collect::<Result<_>>()?;
            // The extension covers the rest of the pass too, which is handed in for it.
            self.block(
                application.with.filter(|_| product.extends_the_pass).as_slice(),
                false,
                author,
            )?;
            let serials = listed(tickets.iter().map(|ticket| ticket.serial));
            self.log(author, format_args!("issued {} for {price} Ft: {serials}", product.id))
                .map(|()| tickets)
        })?;
        Ok(Issue {
            product: product.id.clone(),
            tariff: tariff.version(),
            price,
            from: tariff.clock.local(from),
            until: tariff.clock.local(until),
            tickets,
            face: Face {
                issuer: tariff.issuer.clone(),
                product: product.clone(),
                heads,
                for_line: order.for_line,
                document,
            },
        })
    }

    /// `even_if_unknown` is for a pass issued after the backup that the depot was restored from.
    pub fn block(&self, serials: &[Serial], even_if_unknown: bool, author: &Author) -> Result<()> {
        if serials.is_empty() {
            return Ok(());
        }
        self.store.write(|| {
            let edition = self.store.next_edition(Edition::NONE, author.now)?;
            serials.iter().try_for_each(|&serial| {
                if !even_if_unknown && self.store.sightings(serial, 1)?.is_empty() {
                    self.known_pass(serial)?;
                }
                self.set_blocked_in(edition, serial, true, author.now)?;
                self.log(author, format_args!("blocked {serial}"))
            })
        })
    }

    pub fn unblock(&self, serial: Serial, author: &Author) -> Result<()> {
        self.change(author, format_args!("unblocked {serial}"), || {
            if self.store.pass(serial)?.is_some_and(|pass| pass.refund.is_some()) {
                return Err(Error::refused(
                    Code::AlreadyRefunded,
                    say!("already-refunded", serial = serial),
                ));
            }
            if self.store.marks(serial)?.blocked {
                self.set_blocked(serial, false, author.now)
            } else {
                Err(Error::refused(Code::NotBlocked, say!("not-blocked", serial = serial)))
            }
        })
    }

    /// Pays back what is due, and blocks the pass.
    pub fn refund(&self, serial: Serial, author: &Author) -> Result<Refund> {
        self.store.write(|| {
            let refund = self.refund_due(serial, author.now)?;
            self.store.set_refund(serial, refund.amount)?;
            self.set_blocked(serial, true, author.now)?;
            self.log(author, format_args!("refunded {} Ft for {serial}", refund.amount))
                .map(|()| refund)
        })
    }

    /// What the terms of its sale allow. Where that is nothing, the error says why.
    pub fn refund_due(&self, serial: Serial, now: Moment) -> Result<Refund> {
        let pass = self.known_pass(serial)?;
        if pass.refund.is_some() {
            return Err(Error::refused(
                Code::AlreadyRefunded,
                say!("already-refunded", serial = serial),
            ));
        }
        if !self.store.marks(serial)?.stamps.is_empty() {
            return Err(Error::refused(Code::AlreadyUsed, say!("reason-already-used")));
        }
        let tariffs = self.tariffs()?;
        let tariff = tariffs.sold_under(&pass.tariff, pass.issued);
        let window = Window { from: pass.from, until: Some(pass.until) };
        let refund = tariff.refund(tariff.product(pass.product.as_str())?, window, pass.price, now);
        match refund.reason {
            Some(reason) => Err(Error::refused(reason.code(), refund.explanation())),
            None => Ok(refund),
        }
    }

    fn set_blocked(&self, serial: Serial, blocked: bool, now: Moment) -> Result<()> {
        self.set_blocked_in(self.store.next_edition(Edition::NONE, now)?, serial, blocked, now)
    }

    fn set_blocked_in(
        &self,
        edition: Edition,
        serial: Serial,
        blocked: bool,
        now: Moment,
    ) -> Result<()> {
        let expires = self.store.pass(serial)?.map_or(now + BLOCKED_BLIND_FOR, |pass| pass.until);
        let denial =
            Denial { serial, expires, marks: Marks { blocked, ..self.store.marks(serial)? } };
        self.store.set_denial(&denial, edition)
    }

    fn known_pass(&self, serial: Serial) -> Result<Pass> {
        self.store.pass(serial)?.ok_or_else(|| {
            Error::refused(Code::UnknownSerial, say!("unknown-serial", serial = serial))
        })
    }

    fn base_pass(&self, serial: Serial) -> Result<(ProductId, Window)> {
        let pass = self.known_pass(serial)?;
        if self.store.marks(serial)?.blocked {
            Err(Error::refused(Code::Blocked, say!("reason-blocked")))
        } else {
            Ok((pass.product, Window { from: pass.from, until: Some(pass.until) }))
        }
    }

    fn check_line_exists(&self, line: Option<&LineName>) -> Result<()> {
        let Some(line) = line else { return Ok(()) };
        let lines = self.store.network()?.lines;
        if lines.is_empty() || lines.iter().any(|known| known.name == *line) {
            return Ok(());
        }
        let message = say!("unknown-line", line = line);
        Err(Error::refused(Code::UnknownLine, message))
    }

    fn add_with_free_serial(&self, mut pass: Pass) -> Result<Pass> {
        while !self.store.add_pass(&pass)? {
            pass.serial = fresh_serial()?;
        }
        Ok(pass)
    }
}

fn fresh_serial() -> Result<Serial> {
    secret::random().map(Serial::from_random)
}

//! From the bytes that a reader read to a verdict.

use std::time::Duration;

use super::state::{BOARDINGS_KEPT, Boarded, Trip};
use super::turn::Turn;
use super::{Effect, Identity, Shown};
use crate::fare::{Boarding, Claim, Product, Reason, Ruling, Stamp, Tariff, Window};
use crate::record::{DiskState, Event, Medium, StampUse, Validation};
use crate::support::error::Result;
use crate::support::text::say;
use crate::ticket::{Barcode, Issued, Onboard, PublicKey, Sealed, Serial};

const VERDICTS_KEPT: usize = 4;
const READS_KEPT: usize = 64;
/// A faulty reader must not fill the journal: noise beyond this is shown but not recorded.
const NOISE_RECORDS_A_MINUTE: usize = 30;

/// A ruling, and what follows from it if it is good.
pub(super) struct Judgement {
    pub ruling: Ruling,
    pub boardings: u8,
    pub stamp: Option<StampUse>,
}

impl From<Ruling> for Judgement {
    fn from(ruling: Ruling) -> Self {
        Self { ruling, boardings: 0, stamp: None }
    }
}

impl From<Reason> for Judgement {
    fn from(reason: Reason) -> Self {
        Ruling::refuse_as(reason).into()
    }
}

impl<'a> Turn<'a> {
    pub fn scan(&mut self, bytes: &[u8]) -> Result<()> {
        if self.is_same_read(bytes) {
            return Ok(());
        }
        let opened = Sealed::read(bytes)
            .ok_or(Reason::Unreadable)
            .and_then(|sealed| sealed.open(|barcode| self.signer(barcode)).ok_or(Reason::Forged));
        let mut judgement = match &opened {
            Ok(barcode) => self.judge(barcode)?,
            Err(reason) => (*reason).into(),
        };
        if self.live.disk == DiskState::Full {
            judgement.ruling = judgement.ruling.once_seen(say!("see-unrecorded"));
            self.live.unrecorded += 1;
        }
        self.effects.push(Effect::Signal(judgement.ruling.verdict));

        let barcode = opened.as_ref().ok();
        let mut shown = self.shown(judgement.ruling.clone(), barcode.map(Barcode::product));
        shown.serial = barcode.map(Barcode::serial);
        if let Some(Barcode::Issued(issued)) = barcode {
            shown.document = issued.document.as_ref().map(ToString::to_string);
            shown.heads = issued.heads;
        }
        let is_recorded = barcode.is_some() || self.has_room_for_noise();
        self.conclude(judgement, shown, is_recorded.then_some(Medium::Barcode));
        Ok(())
    }

    /// Records a judgement, if it has a medium, and puts it on the driver's screen.
    pub fn conclude(&mut self, judgement: Judgement, mut shown: Shown, medium: Option<Medium>) {
        let Judgement { ruling, boardings, stamp } = judgement;
        let lets_on = ruling.is_good() && !shown.inspection;
        shown.boardings = boardings;
        if let Some(serial) = shown.serial.filter(|_| lets_on) {
            self.note_boarding(serial);
        }
        let validation = |medium: Medium| Validation {
            verdict: ruling.verdict,
            reason: ruling.reason,
            serial: shown.serial,
            product: shown.product.clone(),
            medium,
            boardings: if lets_on { boardings } else { 0 },
            stamp: stamp.filter(|_| lets_on),
            inspection: shown.inspection,
        };
        let seq = medium.map(|medium| self.record(Event::Validation(validation(medium))));
        self.live.verdicts.push_front(Shown { seq, ..shown });
        self.live.verdicts.truncate(VERDICTS_KEPT);
    }

    pub fn boarding<'b>(&self, trip: &'b Trip) -> Boarding<'b>
    where
        'a: 'b,
    {
        Boarding {
            line: &trip.line,
            zone: self.zone(),
            at: self.now(),
            boarded: None,
            clock_is_trusted: self.live.clock.doubt().is_none(),
            calendar: &self.unit.reference.calendar,
        }
    }

    /// After a change of trip or lock, a code that is read again is a new question.
    pub fn forget_reads(&mut self) {
        self.live.reads.clear();
        self.live.verdicts.clear();
    }

    /// Each repeat starts the wait again, so a code held in view stays one read.
    fn is_same_read(&mut self, bytes: &[u8]) -> bool {
        let (digest, now) = (blake3::hash(bytes), self.uptime);
        let window = Duration::from_secs(self.unit.rules.same_read_s.into());
        let reads: &mut Vec<(blake3::Hash, Duration)> = &mut self.live.reads;
        let is_same = reads.iter().any(|(read, at)| *read == digest && now < *at + window);
        reads.retain(|(read, at)| *read != digest && now < *at + window);
        reads.insert(0, (digest, now));
        reads.truncate(READS_KEPT);
        is_same
    }

    fn has_room_for_noise(&mut self) -> bool {
        let now = self.uptime;
        self.live.noise.retain(|at| now < *at + Duration::from_secs(60));
        let has_room = self.live.noise.len() < NOISE_RECORDS_A_MINUTE;
        self.live.noise.extend(has_room.then_some(now));
        has_room
    }

    fn signer(&self, barcode: &Barcode) -> Option<PublicKey> {
        let Identity { id, key, depot_key } = &self.unit.identity;
        match barcode {
            Barcode::Issued(_) => Some(*depot_key),
            Barcode::Onboard(ticket) if ticket.receipt.unit == *id => Some(key.public()),
            Barcode::Onboard(ticket) => {
                self.unit.reference.unit_keys.get(&ticket.receipt.unit).copied()
            }
        }
    }

    fn judge(&self, barcode: &Barcode) -> Result<Judgement> {
        let marks = self.lookup.marks(barcode.serial())?;
        Ok(match (&self.state.trip, barcode) {
            _ if marks.blocked => Reason::Blocked.into(),
            (Some(trip), Barcode::Onboard(ticket))
                if ticket.receipt.unit == self.unit.identity.id && ticket.trip == trip.tag =>
            {
                self.judge_sold_on_this_trip(ticket)?
            }
            _ if marks.voided => Reason::Voided.into(),
            (None, _) => Reason::NoTrip.into(),
            (Some(_), Barcode::Onboard(_)) => {
                Ruling::refuse(Reason::AlreadyUsed, say!("for-another-trip")).into()
            }
            (Some(trip), Barcode::Issued(issued)) => self.judge_issued(issued, &marks.stamps, trip),
        })
    }

    /// Its boarding was counted when it was sold.
    fn judge_sold_on_this_trip(&self, ticket: &Onboard) -> Result<Judgement> {
        Ok(if self.is_voided(&ticket.receipt)? {
            Reason::Voided.into()
        } else {
            Ruling::accept(say!("valid-on-this-trip")).into()
        })
    }

    fn judge_issued(&self, issued: &Issued, stamps: &[Stamp], trip: &Trip) -> Judgement {
        let Some((tariff, product)) =
            self.unit.reference.tariffs.terms(issued.tariff, issued.product.as_str())
        else {
            return self.judge_unknown_product(issued);
        };
        let boarded = trip.boarded_with(issued.serial);
        let check = |window: Window| -> Ruling {
            let claim =
                Claim { product, window, for_line: issued.for_line.as_ref(), companion: None };
            let boarded = boarded.filter(|_| self.state.locked).map(|it| it.at);
            tariff.check(claim, Boarding { boarded, ..self.boarding(trip) })
        };
        let printed: Ruling = check(Window { from: issued.from, until: Some(issued.until) });
        let boardings = if product.is_passenger { issued.heads } else { 0 };

        if !product.is_stamped() {
            let is_passback = printed.is_good()
                && !self.state.locked
                && boarded.is_some_and(|it| self.is_recent(it));
            let ruling = if is_passback { Ruling::refuse_as(Reason::Passback) } else { printed };
            return Judgement { ruling, boardings, stamp: None };
        }
        if self.state.locked {
            return match (product.window_after(stamps), boarded) {
                (Some(window), Some(_)) => check(window).into(),
                (Some(_), None) => Reason::AlreadyUsed.into(),
                (None, _) => Reason::NotStamped.into(),
            };
        }
        let new = tariff.stamp(self.now(), Some(&trip.line));
        let ruling = match product.window_after(stamps).map(&check) {
            // Scanning a transfer ticket twice on one bus must not use up its transfer.
            Some(_) if stamps.len() >= product.stamps_allowed() || boarded.is_some() => {
                return Judgement { boardings, ..already_used(tariff, product, stamps).into() };
            }
            Some(first_leg) if !first_leg.is_good() => first_leg,
            _ if !printed.is_good() => printed,
            first_leg => {
                let ride = product.window_after(&[stamps, &[new]].concat());
                Ruling {
                    message: ride.map(check).map_or(say!("valid-for-trip"), |ride| ride.message),
                    ..first_leg.unwrap_or(printed)
                }
            }
        };
        let stamp = StampUse {
            use_by: issued.until,
            of: product.stamps_allowed(),
            night_line: new.night_line,
        };
        Judgement { ruling, boardings, stamp: Some(stamp) }
    }

    /// The depot signed it under a tariff that has not reached this bus yet.
    fn judge_unknown_product(&self, issued: &Issued) -> Judgement {
        let is_trusted = self.live.clock.doubt().is_none();
        let ruling = match self.now() {
            now if is_trusted && now < issued.from => Ruling::refuse_as(Reason::NotYetValid),
            now if is_trusted && now >= issued.until => Ruling::refuse_as(Reason::Expired),
            _ => Ruling::accept(say!("genuine-but-new")).once_seen(say!("see-terms")),
        };
        Judgement { ruling, boardings: issued.heads, stamp: None }
    }

    /// By the uptime where it can tell, since the clock may have been set in between.
    fn is_recent(&self, boarded: Boarded) -> bool {
        let is_within = |since: Duration| self.uptime < since + self.passback();
        if !boarded.before_start {
            let mut boardings = self.live.boardings.iter();
            return boardings.any(|(serial, at)| *serial == boarded.serial && is_within(*at));
        }
        self.live.clock.doubt().is_none()
            && is_within(self.live.started)
            && (self.now() - boarded.at).to_std().is_ok_and(|age| age < self.passback())
    }

    fn note_boarding(&mut self, serial: Serial) {
        let (now, passback) = (self.uptime, self.passback());
        self.live.boardings.retain(|(_, at)| now < *at + passback);
        self.live.boardings.push_front((serial, now));
        self.live.boardings.truncate(BOARDINGS_KEPT);
    }

    fn passback(&self) -> Duration {
        Duration::from_secs(self.unit.rules.passback_s.into())
    }
}

fn already_used(tariff: &Tariff, product: &Product, stamps: &[Stamp]) -> Ruling {
    let when = stamps.last().map(|stamp| tariff.clock.spelled(stamp.at)).unwrap_or_default();
    Ruling::refuse(Reason::AlreadyUsed, say!("used-at", when = when))
        .under(product.validity_clause())
}

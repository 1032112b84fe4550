//! A turn is the handling of one input. Every rule is given the [`Turn`], through which it reads
//! the state and the setup. The only way for it to change the state is to record something.

mod command;
mod effect;
mod lookup;
mod refusal;
mod setup;

use std::sync::Arc;
use std::time::Duration;

use chrono::TimeDelta;

pub(crate) use self::command::{Answer, Command, PrintOutcome, Purchase, Resolution, TicketAnswer};
pub(crate) use self::effect::{Effect, Page, Purpose};
pub(crate) use self::lookup::{HistoryKey, Lookup};
pub(crate) use self::refusal::{Refusal, ValueFault};
pub(crate) use self::setup::{Identity, Reference, Rules, Setup, StamperNumbers};
use super::clock::{Steady, Time};
use super::state::{Head, Shift, State, Trip};
use crate::fare::{Moment, Tariff};
use crate::network::Course;
use crate::record::{Event, Hash, Record, Sale, SealedRecord, SeriesCause};
use crate::support::error::{Code, Error, Result};
use crate::support::text::Bilingual;
use crate::ticket::{ReceiptNumber, Series, Tag};

pub(crate) struct Turn<'a> {
    pub setup: &'a Setup,
    pub lookup: &'a dyn Lookup,
    pub uptime: Duration,
    pub time: Time,
    /// Whether whoever gets on now surely does so at the trip's stop.
    pub is_stop_sure: bool,
    pub effects: Vec<Effect>,
    /// Something that the driver must be told.
    pub warning: Option<Bilingual>,
    state: State,
    records: Vec<SealedRecord>,
}

impl<'a> Turn<'a> {
    pub fn begin(
        setup: &'a Setup,
        state: State,
        uptime: Duration,
        time: Time,
        lookup: &'a dyn Lookup,
    ) -> Self {
        Self {
            setup,
            lookup,
            uptime,
            time,
            is_stop_sure: true,
            effects: Vec::new(),
            warning: None,
            state,
            records: Vec::new(),
        }
    }

    pub fn finish(self) -> (Vec<SealedRecord>, Vec<Effect>, State) {
        (self.records, self.effects, self.state)
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    /// Returns the records of this turn, which the lookup does not know yet.
    pub fn made(&self) -> impl Iterator<Item = &Record> {
        self.records.iter().map(|sealed| &sealed.record)
    }

    pub fn warn(&mut self, warning: Bilingual) {
        self.warning = Some(warning);
    }

    pub fn now(&self) -> Moment {
        self.time.now
    }

    pub fn tariff(&self) -> &'a Tariff {
        self.setup.reference.tariffs.in_force(self.time.likely)
    }

    /// Returns the time since `then`, or `None` if an outage of unknown length lies between.
    pub fn age(&self, then: Steady) -> Option<TimeDelta> {
        self.state.timeline.age(then, self.time)
    }

    pub fn shift(&self) -> Result<&Shift> {
        self.state.shift.as_ref().ok_or_else(|| Refusal::NoShift.into())
    }

    pub fn trip(&self) -> Result<&Trip> {
        self.state.trip().ok_or_else(|| Refusal::NoTrip.into())
    }

    /// Returns the receipt numbers to come, in order.
    pub fn next_receipts(&self) -> Result<impl Iterator<Item = ReceiptNumber> + use<'a>> {
        let (unit, series) = (&self.setup.identity.id, self.head()?.series);
        let receipt = move |number: u32| ReceiptNumber { unit: unit.clone(), series, number };
        Ok((self.state.receipts + 1..).map(receipt))
    }

    pub fn next_penalty_receipt(&self) -> Result<ReceiptNumber> {
        let (unit, series) = (self.setup.identity.id.clone(), self.head()?.series.for_penalties());
        Ok(ReceiptNumber { unit, series, number: self.state.penalty_receipts + 1 })
    }

    /// Returns a name for a shift or trip that begins with the next record.
    pub fn fresh_tag(&self) -> Result<Tag> {
        let [a, b, c, d, e, f, ..] = self.head()?.hash.0;
        Ok(Tag([a, b, c, d, e, f]))
    }

    fn head(&self) -> Result<Head> {
        let no_series = || Error::refused(Code::NoJournal, "no series of records has begun");
        self.state.head.ok_or_else(no_series)
    }

    pub fn record(&mut self, event: Event) -> Result<Record> {
        self.record_with(event, |_| ())
    }

    /// Records an event in the present shift, trip and stop, unless `adjust` says otherwise.
    pub fn record_with(
        &mut self,
        event: Event,
        adjust: impl FnOnce(&mut Record),
    ) -> Result<Record> {
        let head = self.head()?;
        let shift = self.state.shift.as_ref();
        let mut record = Record {
            v: Record::VERSION,
            unit: self.setup.identity.id.clone(),
            series: head.series,
            seq: head.seq + 1,
            at: self.tariff().clock.local(self.now()),
            clock_in_doubt: self.time.doubt.is_some(),
            shift: shift.map(|shift| shift.tag),
            driver: shift.map(|shift| shift.driver.clone()),
            trip: None,
            line: None,
            journey: None,
            service_date: None,
            stop: None,
            event,
        };
        if let Some(trip) = self.state.trip() {
            trip.name_in(&mut record);
        }
        adjust(&mut record);
        let sealed = SealedRecord::seal(record.clone(), head.hash)?;
        self.state.apply(&sealed);
        self.records.push(sealed);
        Ok(record)
    }

    pub fn begin_series(&mut self, random: u64, cause: SeriesCause) -> Result<()> {
        let follows = self.state.head.map(|head| head.series);
        let series = match Series::from_random(random) {
            drawn if Some(drawn) == follows => Series::from_random(random.wrapping_add(1 << 8)),
            drawn => drawn,
        };
        self.state.head = Some(Head { series, seq: 0, hash: Hash::ORIGIN });
        self.record(Event::Series { cause, follows }).map(drop)
    }

    /// Returns the record that issued a receipt. Refuses one that is voided or of another shift.
    pub fn record_of_unvoided(&self, receipt: &ReceiptNumber) -> Result<Record> {
        let shift = self.shift()?.tag;
        let mut history = self.lookup.history(&HistoryKey::receipt(receipt))?.into_iter();
        let refusal = match history.find(|record| record.event.new_receipts().contains(&receipt)) {
            None => Refusal::UnknownReceipt(receipt.clone()),
            Some(_) if self.is_voided(receipt)? => Refusal::AlreadyVoided(receipt.clone()),
            Some(record) if record.shift != Some(shift) => Refusal::OtherShift(receipt.clone()),
            Some(record) => return Ok(record),
        };
        Err(refusal.into())
    }

    /// Whether this bus's own journal has a void of the receipt. The deny list is not asked: a
    /// restored disk repeats receipt numbers, so it may name another ticket with the same one.
    pub fn is_voided(&self, receipt: &ReceiptNumber) -> Result<bool> {
        let history: Vec<Record> = self.lookup.history(&HistoryKey::receipt(receipt))?;
        Ok(history.iter().chain(self.made()).any(|record| record.event.voided() == Some(receipt)))
    }

    /// Returns all the records of this record's sale, which has one for each product.
    pub fn whole_sale(&self, record: Record) -> Result<Vec<Record>> {
        match &record.event {
            Event::Sale(Sale { basket: Some(basket), .. }) => {
                self.lookup.history(&HistoryKey::basket(&basket.first))
            }
            _ => Ok(vec![record]),
        }
    }

    /// Sends pages to the printer, as one job with the turn's other pages.
    pub fn print(&mut self, pages: Vec<Page>) {
        match self.effects.last_mut() {
            Some(Effect::Print(earlier)) => earlier.extend(pages),
            _ => self.effects.push(Effect::Print(pages)),
        }
    }

    /// Sets the trip's course, the one part of the state that no record holds.
    pub fn set_course(&mut self, course: Option<Arc<Course>>) {
        if let Some(trip) = &mut self.state.rides.trip {
            trip.course = course;
        }
    }

    /// Returns the bus's zone, or `None` if its stop is in doubt, so that nobody is refused for it.
    pub fn zone(&self) -> Option<&str> {
        self.state.trip().filter(|_| self.is_stop_sure)?.zone()
    }
}

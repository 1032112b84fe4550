//! One decision in the making. The rules, in the files beside this one, are its methods.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use super::clock::{Clock, Witness};
use super::health::Health;
use super::refusal::Refusal;
use super::state::{Head, Shift, Trip};
use super::{Answer, Command, Decision, Effect, Input, Lookup, Page, Reading, Shown, State, Unit};
use crate::fare::{Moment, Tariff, Verdict};
use crate::record::{DiskState, DriverId, Entry, Event, Hash, Record, Seq, SeriesCause};
use crate::support::error::{Error, Result};
use crate::support::text::Bilingual;
use crate::ticket::{ReceiptNumber, Serial, Series, Tag};

/// What the unit knows only while it runs.
#[derive(Clone, Debug)]
pub(super) struct Live {
    pub clock: Clock,
    pub started: Duration,
    pub disk: DiskState,
    /// Scans that got their verdict while nothing could be written.
    pub unrecorded: u32,
    pub devices: BTreeMap<String, Health>,
    /// A digest of each code read in the last few seconds, and the uptime of its last read.
    pub reads: Vec<(blake3::Hash, Duration)>,
    /// Who has got on within the passback time, and the uptime then.
    pub boardings: VecDeque<(Serial, Duration)>,
    /// When the latest unreadable reads were recorded.
    pub noise: VecDeque<Duration>,
    /// The newest first.
    pub verdicts: VecDeque<Shown>,
    pub last_wrong_pin: BTreeMap<DriverId, Duration>,
    /// Slips and waybills that wait for the printer to come back.
    pub waiting_pages: Vec<Page>,
    /// Something that the driver must be told, and until when.
    pub warning: Option<(Bilingual, Duration)>,
}

impl Live {
    pub fn new(reading: Reading, last_trusted: Moment) -> Self {
        Self {
            clock: Clock::start(reading, last_trusted),
            started: reading.uptime,
            disk: DiskState::Roomy,
            unrecorded: 0,
            devices: BTreeMap::new(),
            reads: Vec::new(),
            boardings: VecDeque::new(),
            noise: VecDeque::new(),
            verdicts: VecDeque::new(),
            last_wrong_pin: BTreeMap::new(),
            waiting_pages: Vec::new(),
            warning: None,
        }
    }
}

pub(super) struct Turn<'a> {
    pub unit: &'a Unit,
    pub lookup: &'a dyn Lookup,
    pub uptime: Duration,
    pub state: State,
    pub live: Live,
    pub effects: Vec<Effect>,
    entries: Vec<Entry>,
}

impl<'a> Turn<'a> {
    pub fn begin(unit: &'a Unit, reading: Reading, lookup: &'a dyn Lookup) -> Self {
        let live = Live { clock: unit.live.clock.at(reading), ..unit.live.clone() };
        let state = unit.state.clone();
        Self {
            unit,
            lookup,
            uptime: reading.uptime,
            state,
            live,
            effects: Vec::new(),
            entries: Vec::new(),
        }
    }

    pub fn play(mut self, input: &Input) -> Decision {
        let answer = self.take(input);
        self.note_clock(false);
        self.note_devices();
        self.note_stampers();
        if !matches!(input, Input::Started { .. } | Input::Forked { .. } | Input::Disk(_)) {
            // Those come from the middle of a commit, which is no time to print.
            self.print_waiting_pages();
        }
        Decision {
            entries: self.entries,
            effects: self.effects,
            answer,
            state: self.state,
            live: self.live,
        }
    }

    fn take(&mut self, input: &Input) -> Result<Answer> {
        match input {
            Input::Command(command) => return self.obey(command),
            Input::SignOn { driver, float, pin_is_right } => {
                self.sign_on(driver, *float, *pin_is_right)?
            }
            Input::Started { random, cause } => self.start(*random, *cause),
            Input::Read(bytes) => self.scan(bytes)?,
            Input::Printed(report) => self.note_print(report)?,
            Input::Device { name, state } => self.set_device(name, *state),
            Input::Gps(fix) => {
                self.live.clock.hear(Witness::Gps, fix.time);
                self.follow(fix);
            }
            Input::DepotTime(time) => self.live.clock.hear(Witness::Depot, *time),
            Input::Forked { series, random } => self.leave_forked_series(*series, *random),
            Input::Disk(state) => self.set_disk(*state),
            Input::Tick => {}
        }
        Ok(Answer::Noted)
    }

    /// A rule checks all that can refuse it before it records anything.
    fn obey(&mut self, command: &Command) -> Result<Answer> {
        match command {
            Command::Sell(purchase) => return self.sell(purchase),
            Command::Void { receipt, reason } => return self.void(receipt, *reason),
            Command::Resolve { receipt, settle } => return self.resolve(receipt, *settle),
            Command::Copy => return self.copy_last(),
            Command::PaperPass { product, start } => {
                return self.paper_pass(product, start.as_deref());
            }
            Command::Penalty { offence, payment } => return self.penalty(offence, *payment),
            Command::SignOff { counted, relief } => return self.sign_off(*counted, *relief),
            Command::ConfirmTime { time } => return self.confirm_time(time.as_deref()),
            Command::Trip { line, direction, position } => {
                self.begin_trip(line, *direction, *position)?
            }
            Command::EndTrip => self.end_trip()?,
            Command::Stop { by } => self.move_stop(*by)?,
            Command::FreeTravel { group } => self.free_travel(group)?,
            Command::Override { of } => self.overrule(*of, Verdict::Refuse)?,
            Command::Reject { of } => self.overrule(*of, Verdict::Show)?,
            Command::Lock => self.set_lock(true),
            Command::Unlock => self.set_lock(false),
        }
        Ok(Answer::Noted)
    }

    pub fn now(&self) -> Moment {
        self.live.clock.now()
    }

    pub fn tariff(&self) -> &'a Tariff {
        self.unit.reference.tariffs.in_force(self.now())
    }

    pub fn shift(&self) -> Result<&Shift> {
        self.state.shift.as_ref().ok_or_else(|| Refusal::NoShift.into())
    }

    pub fn trip(&self) -> Result<&Trip> {
        self.state.trip.as_ref().ok_or_else(|| Refusal::NoTrip.into())
    }

    /// Money moves only when its record can be made durable first.
    pub fn need_disk(&self, worst: DiskState) -> Result<()> {
        if self.live.disk > worst { Err(Refusal::DiskFull.into()) } else { Ok(()) }
    }

    /// The receipt numbers to come, in order.
    pub fn next_receipts(&self) -> Result<impl Iterator<Item = ReceiptNumber> + use<'a>> {
        let head = self.state.head.ok_or_else(|| Error::from(Refusal::DiskFull))?;
        let unit = self.unit;
        let receipt = move |number: u32| ReceiptNumber {
            unit: unit.identity.id.clone(),
            series: head.series,
            number,
        };
        Ok((self.state.receipts + 1..).map(receipt))
    }

    /// A name for a shift or trip that begins with the next record.
    pub fn fresh_tag(&self) -> Tag {
        Tag(self.state.head.and_then(|head| head.hash.0.first_chunk().copied()).unwrap_or_default())
    }

    pub fn record(&mut self, event: Event) -> Seq {
        self.record_with(event, |_| ())
    }

    /// Records an event and gives the record, for what is made from it.
    pub fn record_and_keep(&mut self, event: Event) -> Result<Record> {
        self.record(event);
        Ok(self.entries.last().ok_or(Refusal::DiskFull)?.record.clone())
    }

    /// Records an event in the present shift, trip and stop, unless `adjust` says otherwise.
    pub fn record_with(&mut self, event: Event, adjust: impl FnOnce(&mut Record)) -> Seq {
        let Some(head) = self.state.head else { return 0 };
        let shift = self.state.shift.as_ref();
        let trip = self.state.trip.as_ref();
        let mut record = Record {
            v: Record::VERSION,
            unit: self.unit.identity.id.clone(),
            series: head.series,
            seq: head.seq + 1,
            at: self.tariff().clock.local(self.now()),
            clock_in_doubt: self.live.clock.doubt().is_some(),
            shift: shift.map(|shift| shift.tag),
            driver: shift.map(|shift| shift.driver.clone()),
            trip: trip.map(|trip| trip.tag),
            line: trip.map(|trip| trip.line.clone()),
            stop: self.stop().map(|stop| stop.id.clone()),
            event,
        };
        adjust(&mut record);
        let entry = Entry::seal(record, head.hash);
        self.state.apply(&entry);
        self.entries.push(entry);
        head.seq + 1
    }

    pub fn begin_series(&mut self, random: u64, cause: SeriesCause) {
        let follows = self.state.head.map(|head| head.series);
        let series = match Series::from_random(random) {
            drawn if Some(drawn) == follows => Series::from_random(random.wrapping_add(1 << 8)),
            drawn => drawn,
        };
        self.state.head = Some(Head { series, seq: 0, hash: Hash::ORIGIN });
        self.record(Event::Series { cause, follows });
    }

    pub fn warn(&mut self, warning: Bilingual) {
        const SHOWN_FOR: Duration = Duration::from_secs(120);
        self.live.warning = Some((warning, self.uptime + SHOWN_FOR));
    }
}

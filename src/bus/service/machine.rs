//! The unit and its disk together: decide, commit, and only then act.
//!
//! The machine has no clock, socket or device of its own, so the fleet simulation can run it.

use std::cell::RefCell;
use std::path::PathBuf;
use std::time::Duration;

use chrono::TimeDelta;

use super::{Config, Courier, Waiting};
use crate::bus::journal::{BundleStore, Journal, Opened, Reserve};
use crate::bus::unit::{
    Answer, Boot, Decision, Effect, Head, HistoryKey, Input, JourneyChoice, Lookup, Reading,
    Reference, Setup, State, Unit, with_outcomes,
};
use crate::exchange::Acknowledgement;
use crate::fare::Moment;
use crate::network::{Journey, JourneyKey, JourneyStore, Shape, TimetableId, Timing};
use crate::record::{DiskState, Marks, Record, SealedRecord, SeriesCause};
use crate::support::error::{Code, Error, Result};
use crate::ticket::Serial;

/// How many records wait in memory for room on a full disk. That is a few days of a bus's work.
const BACKLOG_RECORDS: usize = 10_000;
const PRUNE_INTERVAL: Duration = Duration::from_secs(3600);

pub(crate) struct Machine {
    unit: Unit,
    stores: Stores,
    reserve: Reserve,
    data: PathBuf,
    kept: TimeDelta,
    next_prune: Duration,
    head_at_last_tick: Option<Head>,
    random: fastrand::Rng,
    /// Counts the journals replaced, so that late news of an old one's damage is ignored.
    generation: u32,
}

/// The stores in which the unit looks things up.
struct Stores {
    journal: Journal,
    /// Records that were acted on but are not yet written. No sale is made while there are any.
    backlog: Vec<SealedRecord>,
    /// How many records have been written since the last urgent one, that one included.
    since_urgent: Option<u64>,
    /// Whether the last commit violated a constraint of a journal that was then found sound.
    was_refused: bool,
    bundle: BundleStore,
    bundle_damage: RefCell<Option<Error>>,
}

impl Machine {
    pub fn start(
        config: &Config,
        courier: &Courier,
        boot: Boot,
        reading: Reading,
        seed: u64,
    ) -> Result<Self> {
        let reserve = Reserve::new(&config.data, u64::from(config.disk.reserve_mib.0) << 20);
        let has_room = reserve.adjust();
        let Opened { journal, state, was_damaged } = Journal::open(&config.data)?;
        let (bundle, reference) = courier.open_bundle(&config.bundle)?;
        if state.unit.as_ref().is_some_and(|owner| *owner != config.id) {
            let (data, id) = (config.data.display(), &config.id);
            let cause = format!("{data} holds another unit's journal, not that of {id}");
            return Err(Error::bad_input(Code::BadConfig, cause));
        }
        let setup =
            Setup { identity: courier.identity().clone(), rules: config.rules(), reference, boot };
        let (backlog, bundle_damage) = (Vec::new(), RefCell::new(None));
        let stores = Stores {
            journal,
            backlog,
            since_urgent: None,
            was_refused: false,
            bundle,
            bundle_damage,
        };
        let mut machine = Self {
            unit: Unit::new(setup, state, reading),
            stores,
            reserve,
            data: config.data.clone(),
            kept: TimeDelta::days(config.disk.keep_days.0.into()),
            next_prune: reading.uptime,
            head_at_last_tick: None,
            random: fastrand::Rng::with_seed(seed),
            generation: 0,
        };
        machine.note_start(was_damaged.then_some(SeriesCause::Damage), reading);
        if !has_room {
            machine.set_disk(DiskState::Low, reading);
        }
        machine.handle(&Input::Tick, reading).1?;
        Ok(machine)
    }

    /// Decides on an input and commits its records. The caller may then carry out the effects.
    pub fn handle(&mut self, input: &Input, reading: Reading) -> (Vec<Effect>, Result<Answer>) {
        let mut may_replace_journal = true;
        loop {
            let decision = self.unit.decide(input, reading, &self.stores);
            let outcome = match &decision.answer {
                Err(error) if error.is_damage() && may_replace_journal => Err(error.clone()),
                _ if self.unit.disk() == DiskState::Full => return self.keep_in_memory(decision),
                _ => self.stores.commit(&decision.records, &decision.state),
            };
            let Err(error) = outcome else { return self.unit.adopt(decision) };
            // A failure changes what the unit knows, so it decides again, and may refuse a sale.
            if error.is_damage() && std::mem::take(&mut may_replace_journal) {
                self.replace_journal(&error, reading);
            } else {
                tracing::error!("{error}");
                let state = if self.reserve.release() { DiskState::Low } else { DiskState::Full };
                self.set_disk(state, reading);
            }
        }
    }

    /// Updates the disk's state from the free space, and writes the backlog once there is room.
    pub fn check_disk(&mut self, reading: Reading) {
        let state = match self.stores.commit(&[], self.unit.state()) {
            Err(error) if error.is_damage() => return self.replace_journal(&error, reading),
            Err(_) if self.unit.disk() == DiskState::Full => DiskState::Full,
            Ok(()) if self.reserve.adjust() => DiskState::Roomy,
            _ => DiskState::Low,
        };
        self.set_disk(state, reading);
    }

    /// Does the work of each second: checks the disk, repairs, tidies, and lets the unit see the
    /// time.
    pub fn tick(&mut self, reading: Reading) -> Vec<Effect> {
        self.check_disk(reading);
        if let Some(damage) = self.stores.bundle_damage.take() {
            self.replace_bundle(&damage);
        }
        let head = self.unit.state().head;
        if std::mem::replace(&mut self.head_at_last_tick, head) == head {
            self.tidy_journal(reading);
        }
        self.handle(&Input::Tick, reading).0
    }

    /// Tidies and prunes the journal. This delays scans, so it waits for a second with no record.
    fn tidy_journal(&mut self, reading: Reading) {
        let tidied = self.stores.journal.tidy();
        self.unless_failed(tidied, reading);
        if let Some(now) =
            self.unit.trusted_time(reading).filter(|_| reading.uptime >= self.next_prune)
        {
            let depot_time = self.stores.bundle.made_at().unwrap_or(Moment::UNIX_EPOCH);
            let pruned = self.stores.journal.prune(now, depot_time, self.kept);
            if self.unless_failed(pruned, reading) != Some(true) {
                self.next_prune = reading.uptime + PRUNE_INTERVAL;
            }
        }
    }

    pub fn acknowledge(&mut self, answer: &Acknowledgement, reading: Reading) -> Result<()> {
        for held in &answer.held {
            if self.stores.journal.acknowledge(held)? && held.forked {
                let forked = Input::Forked { series: held.series, random: self.random.u64(..) };
                self.handle(&forked, reading).1?;
            }
        }
        Ok(())
    }

    /// Replaces the journal in which another thread found damage, unless that is already done.
    pub fn report_damage(&mut self, error: &Error, generation: u32, reading: Reading) {
        if generation == self.generation {
            self.replace_journal(error, reading);
        }
    }

    pub fn report_bundle_failure(&self, failure: &Error) {
        self.stores.note_bundle_failure(failure);
    }

    pub fn generation(&self) -> u32 {
        self.generation
    }

    pub fn unit(&self) -> &Unit {
        &self.unit
    }

    pub fn set_reference(&mut self, reference: Reference) {
        self.unit.set_reference(reference);
    }

    pub fn with_print_outcomes(&self, answer: Answer) -> Result<Answer> {
        with_outcomes(answer, &self.stores)
    }

    pub fn offers(&self, reading: Reading) -> Result<Vec<JourneyChoice>> {
        self.unit.offers(reading, &self.stores)
    }

    pub fn pending(&self) -> Result<u64> {
        Ok(self.stores.journal.pending()? + self.stores.backlog.len() as u64)
    }

    /// Says what awaits upload. An unreadable journal is urgent, since an exchange finds the
    /// damage.
    pub fn waiting(&self) -> Waiting {
        match self.stores.journal.pending() {
            Ok(0) => Waiting::Nothing,
            Ok(pending) if self.stores.since_urgent.is_none_or(|since| pending < since) => {
                Waiting::Records
            }
            _ => Waiting::Urgent,
        }
    }

    pub fn close(&mut self) -> Result<()> {
        self.stores.commit(&[], self.unit.state())?;
        self.stores.journal.empty_write_ahead_log()
    }

    fn keep_in_memory(&mut self, mut decision: Decision) -> (Vec<Effect>, Result<Answer>) {
        if self.stores.backlog.len() >= BACKLOG_RECORDS {
            return self.unit.adopt_unrecorded(decision);
        }
        self.stores.backlog.append(&mut decision.records);
        self.unit.adopt(decision)
    }

    /// Records an event of the machine's own. It joins the backlog, so this cannot fail.
    fn note(&mut self, input: &Input, reading: Reading) {
        let decision = self.unit.decide(input, reading, &self.stores);
        let _nothing_to_do = self.keep_in_memory(decision);
    }

    fn note_start(&mut self, cause: Option<SeriesCause>, reading: Reading) {
        let random = self.random.u64(..);
        self.note(&Input::Started { random, cause }, reading);
    }

    fn set_disk(&mut self, state: DiskState, reading: Reading) {
        if state != self.unit.disk() {
            tracing::warn!("disk: {state}");
            let _best_effort = self.stores.journal.set_frugal(state != DiskState::Roomy);
            self.note(&Input::Disk(state), reading);
        }
    }

    /// Begins a new journal. The shift goes on from the intact state in memory, not the salvage.
    fn replace_journal(&mut self, cause: &Error, reading: Reading) {
        self.generation += 1;
        match Journal::replace_damaged(&self.data, cause) {
            Ok(Opened { journal, .. }) => {
                self.stores.journal = journal;
                self.note_start(Some(SeriesCause::Damage), reading);
            }
            Err(error) => {
                tracing::error!("cannot begin a new journal: {error}");
                self.reserve.release();
                self.set_disk(DiskState::Full, reading);
            }
        }
    }

    fn replace_bundle(&mut self, cause: &Error) {
        match BundleStore::replace_damaged(&self.data, cause) {
            Ok(bundle) => self.stores.bundle = bundle,
            Err(error) => tracing::error!("cannot begin a new bundle store: {error}"),
        }
    }

    fn unless_failed<T>(&mut self, outcome: Result<T>, reading: Reading) -> Option<T> {
        match &outcome {
            Err(error) if error.is_damage() => self.replace_journal(error, reading),
            Err(error) => tracing::error!("{error}"),
            Ok(_) => {}
        }
        outcome.ok()
    }
}

impl Stores {
    fn commit(&mut self, records: &[SealedRecord], state: &State) -> Result<()> {
        let outcome = self.journal.commit(self.backlog.iter().chain(records), state);
        // A violated constraint is our bug, or damage. The check is slow, so a retry skips it.
        let is_refused = outcome.as_ref().is_err_and(Error::is_a_violated_constraint);
        let is_first_refusal = is_refused && !self.was_refused;
        if is_first_refusal && let Some(unit) = &state.unit {
            self.journal.check(unit)?;
        }
        self.was_refused = is_refused;
        outcome.map_err(|it| self.journal.explain(it))?;
        for SealedRecord { record, .. } in std::mem::take(&mut self.backlog).iter().chain(records) {
            self.since_urgent =
                if record.is_urgent() { Some(1) } else { self.since_urgent.map(|it| it + 1) };
        }
        Ok(())
    }

    /// Has the next tick replace the bundle's store, if the failure is damage.
    fn note_bundle_failure(&self, failure: &Error) {
        if failure.is_damage() {
            self.bundle_damage.replace(Some(failure.clone()));
        }
    }

    /// Turns a failed look-up in the bundle into an empty answer. Damage is not returned, since it
    /// would be taken for the journal's.
    fn or_empty<T: Default>(&self, outcome: Result<T>) -> Result<T> {
        Ok(outcome.inspect_err(|it| self.note_bundle_failure(it)).unwrap_or_default())
    }
}

impl JourneyStore for Stores {
    fn journeys(&self, of: TimetableId, key: &JourneyKey) -> Result<Vec<Journey>> {
        self.or_empty(self.bundle.journey_store().journeys(of, key))
    }

    fn timing(&self, of: TimetableId, position: u32) -> Result<Option<Timing>> {
        self.or_empty(self.bundle.journey_store().timing(of, position))
    }

    fn shape(&self, of: TimetableId, position: u32) -> Result<Option<Shape>> {
        self.or_empty(self.bundle.journey_store().shape(of, position))
    }
}

impl Lookup for Stores {
    /// A deny list that cannot be read refuses nobody.
    fn marks(&self, serial: Serial) -> Result<Marks> {
        let listed = self.or_empty(self.bundle.marks(serial))?;
        let denials = self.backlog.iter().filter_map(|it| it.record.denial());
        let unwritten = denials.filter(|it| it.serial == serial).map(|it| it.marks);
        Ok(unwritten.fold(self.journal.marks(serial)?.merged(listed), Marks::merged))
    }

    fn history(&self, key: &HistoryKey) -> Result<Vec<Record>> {
        let mut records = self.journal.history(key)?;
        let unwritten = self.backlog.iter().map(|it| &it.record);
        records.extend(unwritten.filter(|it| HistoryKey::all_of(it).contains(key)).cloned());
        Ok(records)
    }
}

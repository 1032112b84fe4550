//! The bus's rules: an input and the time in, records and effects out.
//!
//! [`Unit::decide`] changes nothing. The caller commits the decision's records, and only then
//! [`Unit::adopt`]s it and carries out its effects.
//!
//! [`handlers`] hands each input to its rule. The rules are in [`shift`], [`trip`], [`door`],
//! [`sale`] and [`paper`]. They stand on [`turn`], [`state`] and [`clock`], and [`status`] shows
//! the outcome. None of them depend on each other in a circle.

mod clock;
mod door;
mod handlers;
mod health;
mod inspection;
mod paper;
mod sale;
mod shift;
mod start;
mod state;
mod status;
mod timekeeping;
mod trip;
mod turn;

use chrono::NaiveDate;

pub(crate) use self::clock::{Boot, Fix, Reading};
pub(crate) use self::door::{Shown, Tap};
use self::handlers::Transient;
pub(crate) use self::paper::prints::{PrintReport, with_outcomes};
pub(crate) use self::shift::SigningOn;
pub(crate) use self::state::{Head, State};
pub(crate) use self::status::*;
pub(crate) use self::trip::journeys::JourneyChoice;
pub(crate) use self::turn::{
    Answer, Command, Effect, HistoryKey, Identity, Lookup, Page, PrintOutcome, Purchase, Purpose,
    Reference, Resolution, Rules, Setup, StamperNumbers,
};
use self::turn::{Refusal, Turn};
use crate::fare::{Moment, TownClock};
use crate::record::{Device, DeviceState, DiskState, DriverId, SealedRecord, SeriesCause};
use crate::support::error::Result;
use crate::ticket::{CardSecret, Series};

/// Something that the unit has to answer or take note of.
#[derive(Clone, Debug)]
pub(crate) enum Input {
    /// The service has started. `cause` is why a new series is needed, if one is.
    Started {
        random: u64,
        cause: Option<SeriesCause>,
    },
    Command(Command),
    /// The PIN has been checked against [`Unit::pin_hash`], which is slow and so done elsewhere.
    SignOn {
        id: DriverId,
        role: SigningOn,
        pin_is_right: bool,
    },
    /// What a barcode reader read.
    Read(Vec<u8>),
    Tap(Tap),
    Printed(PrintReport),
    Device {
        device: Device,
        state: DeviceState,
    },
    Gps(Fix),
    /// The receiver talks, but does not know where it is.
    NoFix,
    /// What the depot says the time is.
    DepotTime(Moment),
    /// When the depot signed something, which may have lain on a stick since.
    DepotSigned(Moment),
    /// The depot holds two branches of this series.
    Forked {
        series: Series,
        random: u64,
    },
    Disk(DiskState),
    Tick,
}

pub(crate) struct Decision {
    pub records: Vec<SealedRecord>,
    pub effects: Vec<Effect>,
    pub answer: Result<Answer>,
    /// The state after these records.
    pub state: State,
    transient: Transient,
}

pub(crate) struct Unit {
    setup: Setup,
    state: State,
    transient: Transient,
}

impl Unit {
    /// Makes a unit, whose first input must be [`Input::Started`].
    pub fn new(setup: Setup, state: State, reading: Reading) -> Self {
        let transient = Transient::new(&setup, &state, reading);
        Self { setup, state, transient }
    }

    pub fn decide(&self, input: &Input, reading: Reading, lookup: &dyn Lookup) -> Decision {
        let mut transient = self.transient.clone();
        transient.clock = transient.clock.at(reading);
        let time = transient.clock.time();
        let mut turn = Turn::begin(&self.setup, self.state.clone(), reading.uptime, time, lookup);
        turn.is_stop_sure = self.is_stop_sure(reading);
        let answer = transient.handle(&mut turn, input);
        let (records, effects, state) = turn.finish();
        Decision { records, effects, answer, state, transient }
    }

    pub fn adopt(&mut self, decision: Decision) -> (Vec<Effect>, Result<Answer>) {
        self.state = decision.state;
        self.transient = decision.transient;
        (decision.effects, decision.answer)
    }

    /// Takes a decision's effects without its records, when not even memory has room for them.
    pub fn adopt_unrecorded(&mut self, decision: Decision) -> (Vec<Effect>, Result<Answer>) {
        let has_records = !decision.records.is_empty();
        let (effects, answer) = self.adopt(Decision { state: self.state.clone(), ..decision });
        (effects, if has_records { Err(Refusal::DiskFull.into()) } else { answer })
    }

    /// Takes a new bundle into use. Two may finish out of order, so an older one is ignored.
    pub fn set_reference(&mut self, reference: Reference) {
        if reference.edition >= self.setup.reference.edition {
            self.setup.reference = reference;
        }
    }

    pub fn reference(&self) -> &Reference {
        &self.setup.reference
    }

    /// Returns the hash to check a PIN against, or refuses a person who may not try now.
    pub fn pin_hash(&self, id: &DriverId, role: SigningOn, reading: Reading) -> Result<String> {
        let tries = &self.transient.pin_tries;
        shift::pin_hash(self.reference(), &self.state, tries, id, role, reading.uptime)
    }

    pub fn card_secret(&self) -> Option<CardSecret> {
        let Identity { id, key, depot_key } = &self.setup.identity;
        self.setup.reference.card_secrets.get(id)?.open(key, depot_key)
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    pub fn disk(&self) -> DiskState {
        self.transient.health.disk()
    }

    /// Returns the time, unless the clock is in doubt.
    pub fn trusted_time(&self, reading: Reading) -> Option<Moment> {
        let time = self.time(reading);
        time.doubt.is_none().then_some(time.now)
    }

    /// Returns today's date, as near as the bus can tell, and the town's time zone.
    pub fn today(&self, reading: Reading) -> (NaiveDate, TownClock) {
        let (reference, now) = (&self.setup.reference, self.time(reading).likely);
        (reference.day(now), reference.clock(now))
    }

    fn time(&self, reading: Reading) -> clock::Time {
        self.transient.clock.at(reading).time()
    }
}

#[cfg(test)]
pub(crate) mod tests;

//! Which rule handles which input.

use std::slice::from_ref;

use super::clock::{Clock, Reading};
use super::door::{Door, Presented, free_travel, paper_pass};
use super::health::Health;
use super::paper::prints;
use super::paper::slips::{SlipQueue, copy_waybill};
use super::sale::void::{resolve, resolve_sale, void, void_sale};
use super::sale::{penalty, sell};
use super::shift::PinTries;
use super::state::State;
use super::trip::tracking::Tracker;
use super::trip::{journeys, stampers};
use super::turn::{Answer, Command, Setup, Turn};
use super::{Input, inspection, shift, start, timekeeping, trip};
use crate::fare::Verdict;
use crate::support::error::Result;

/// What the unit knows only while it runs. A rule is handed only the parts that it needs.
#[derive(Clone, Debug)]
pub(super) struct Transient {
    pub clock: Clock,
    pub door: Door,
    pub health: Health,
    pub pin_tries: PinTries,
    pub tracker: Tracker,
    slips: SlipQueue,
}

impl Transient {
    pub fn new(setup: &Setup, state: &State, reading: Reading) -> Self {
        let signed = setup.reference.made_at;
        let not_before = state.timeline.trusted_time.unwrap_or(signed);
        Self {
            clock: Clock::start(reading, setup.boot, not_before, signed, state.timeline.last_run()),
            door: Door::default(),
            health: Health::default(),
            pin_tries: PinTries::new(reading.uptime),
            tracker: Tracker::of(state.trip()),
            slips: SlipQueue::default(),
        }
    }

    /// Answers the input, and then records what that has changed in the clock and the devices.
    pub fn handle(&mut self, turn: &mut Turn, input: &Input) -> Result<Answer> {
        if !matches!(input, Input::Started { .. }) {
            timekeeping::note_change(turn)?;
            inspection::end_if_forgotten(turn)?;
            self.door.keep_up(turn.made());
        }
        let records_before = turn.made().count();
        let answer = self.handle_input(turn, input);
        self.door.keep_up(turn.made().skip(records_before));
        timekeeping::note_change(turn)?;
        self.health.note_changes(turn)?;
        self.tracker.keep_up(turn);
        stampers::note_stampers(turn)?;
        if !matches!(input, Input::Started { .. } | Input::Forked { .. } | Input::Disk(_)) {
            // Those three inputs come from the middle of a commit, which is no time to print.
            self.slips.send_waiting(turn, &self.health)?;
        }
        answer
    }

    fn handle_input(&mut self, turn: &mut Turn, input: &Input) -> Result<Answer> {
        let Self { clock, door, health, pin_tries, tracker, slips } = self;
        match input {
            Input::Command(command) => return self.handle_command(turn, command),
            Input::SignOn { id, role, pin_is_right } => {
                shift::sign_on(turn, pin_tries, id, *role, *pin_is_right)?;
            }
            Input::Started { random, cause } => start::start(turn, *random, *cause)?,
            Input::Read(bytes) => door.present(turn, health, Presented::barcode(turn, bytes))?,
            Input::Tap(tap) => door.present(turn, health, Presented::card(turn, tap))?,
            Input::Printed(report) => {
                slips.note(turn, report)?;
                prints::note_print(turn, report)?;
            }
            Input::Device { device, state } => health.set_device(turn, *device, *state),
            Input::Gps(fix) => {
                turn.time = clock.hear_gps(fix.time, turn.setup.reference.made_at);
                timekeeping::note_change(turn)?;
                tracker.follow(turn, fix)?;
            }
            Input::NoFix => tracker.lose_the_fix(),
            Input::DepotTime(time) => turn.time = clock.hear_depot(*time),
            Input::DepotSigned(time) => turn.time = clock.hear_signed_time(*time),
            Input::Forked { series, random } => start::leave_forked_series(turn, *series, *random)?,
            Input::Disk(state) => health.set_disk(turn, *state)?,
            Input::Tick => {}
        }
        Ok(Answer::Noted)
    }

    /// A rule checks all that can refuse it before it records anything.
    fn handle_command(&mut self, turn: &mut Turn, command: &Command) -> Result<Answer> {
        let Self { clock, door, health, tracker, .. } = self;
        shift::need_no_break(turn)?;
        match command {
            Command::Break => noted(shift::take_a_break(turn)),
            Command::Sell(purchase) => sell::sell(turn, health, purchase),
            Command::Penalty { offence, payment } => penalty::take(turn, health, offence, *payment),
            Command::PenaltyNotice { offence, certificate, confiscated } => {
                noted(penalty::give_notice(turn, health, offence, certificate, *confiscated))
            }
            Command::Void { receipt, reason } => void(turn, health, from_ref(receipt), *reason),
            Command::VoidSale { receipt, reason } => void_sale(turn, health, receipt, *reason),
            Command::Resolve { receipt, settle } => {
                resolve(turn, health, from_ref(receipt), *settle)
            }
            Command::ResolveSale { receipt, settle } => {
                resolve_sale(turn, health, receipt, *settle)
            }
            Command::Waybill => noted(copy_waybill(turn, health)),
            Command::Copy => prints::copy_last(turn, health),
            Command::PaperPass { product, start } => {
                paper_pass(turn, door, product, start.as_deref())
            }
            Command::FreeTravel { group } => noted(free_travel(turn, group)),
            Command::Override { of } => noted(door.overrule(turn, *of, Verdict::Refuse)),
            Command::Reject { of } => noted(door.overrule(turn, *of, Verdict::Show)),
            Command::SignOff { counted, card_total, relief } => {
                shift::sign_off(turn, health, *counted, *card_total, *relief)
            }
            Command::ConfirmTime { time } => {
                timekeeping::confirm_time(turn, clock, time.as_deref())
            }
            Command::Trip { line, direction, position } => {
                noted(trip::begin_trip(turn, line, *direction, *position))
            }
            Command::Journey { id, departs } => {
                let here = tracker.position(turn.uptime);
                let departure = journeys::meant(turn, id.as_deref(), departs.as_deref(), here)?;
                noted(trip::begin_journey(turn, &departure))
            }
            Command::Block { id } => noted(journeys::sign_on_to_block(turn, id.as_deref())),
            Command::EndTrip => noted(trip::end_trip(turn)),
            Command::ResumeTrip => noted(trip::resume_trip(turn)),
            Command::Stop { by } => noted(tracker.move_stop(turn, *by)),
            Command::Lock => noted(inspection::set_lock(turn, true)),
            Command::Unlock => noted(inspection::set_lock(turn, false)),
        }
    }
}

fn noted(outcome: Result<()>) -> Result<Answer> {
    outcome.map(|()| Answer::Noted)
}

//! Waybills and void slips. A sign-off or a void is recorded even when the printer is out of order,
//! so its slip waits until it can be printed, also through a power cut.

use std::time::Duration;

use super::prints::PrintReport;
use super::waybill::Waybill;
use crate::bus::unit::health::Health;
use crate::bus::unit::state::{ClosedShift, WaitingSlip};
use crate::bus::unit::turn::{Effect, HistoryKey, Page, Purpose, Refusal, Turn};
use crate::record::{DiskState, Event, PrintFault, Record, Slip};
use crate::support::error::Result;

/// A printer that spoils a slip each time must not be fed the whole roll.
const TRIES: u32 = 3;
const PAUSE_AFTER_TRIES: Duration = Duration::from_secs(600);

/// How the printing of the waiting slips is going.
#[derive(Clone, Debug, Default)]
pub(crate) struct SlipQueue {
    sent: Vec<Slip>,
    /// Slips whose print failed but may have come out. A waybill among them is printed as a copy.
    tried: Vec<Slip>,
    failures: u32,
    /// The uptime before which no slip is sent.
    paused_until: Duration,
}

impl SlipQueue {
    pub fn send_waiting(&mut self, turn: &mut Turn, health: &Health) -> Result<()> {
        if !health.printer().works() {
            (self.failures, self.paused_until) = (0, Duration::ZERO);
        }
        if !health.printer().works() || turn.uptime < self.paused_until {
            return Ok(());
        }
        let mut pages: Vec<Page> = Vec::new();
        for waiting in &turn.state().slips {
            if !self.sent.contains(&waiting.slip()) {
                self.sent.push(waiting.slip());
                pages.extend(page(turn, waiting, self.tried.contains(&waiting.slip()))?);
            }
        }
        turn.effects.extend((!pages.is_empty()).then_some(Effect::Print(pages)));
        Ok(())
    }

    pub fn note(&mut self, turn: &mut Turn, report: &PrintReport) -> Result<()> {
        if !report.slips.is_empty() {
            turn.record(Event::Slips { slips: report.slips.clone() })?;
            self.failures = 0;
        }
        self.sent.retain(|it| !report.slips.contains(it));
        self.tried.retain(|it| !report.slips.contains(it));
        for (slip, fault) in &report.failed_slips {
            self.sent.retain(|it| it != slip);
            if *fault != PrintFault::NotSent && !self.tried.contains(slip) {
                self.tried.push(slip.clone());
            }
        }
        self.failures += u32::from(!report.failed_slips.is_empty());
        if self.failures == TRIES {
            (self.failures, self.paused_until) = (0, turn.uptime + PAUSE_AFTER_TRIES);
        }
        Ok(())
    }
}

pub(crate) fn copy_waybill(turn: &mut Turn, health: &Health) -> Result<()> {
    let closed = turn.state().last_shift.clone().ok_or(Refusal::NoWaybill)?;
    health.need_disk(DiskState::Low)?;
    health.need_printer()?;
    turn.record(Event::WaybillCopy { of: closed.shift.tag })?;
    turn.effects.push(Effect::Print(vec![waybill(turn, &closed, true)]));
    Ok(())
}

fn page(turn: &Turn, waiting: &WaitingSlip, is_copy: bool) -> Result<Option<Page>> {
    Ok(match waiting {
        WaitingSlip::Waybill(closed) => Some(waybill(turn, closed, is_copy)),
        WaitingSlip::Void(receipt) => {
            let mut history = turn.lookup.history(&HistoryKey::receipt(receipt))?;
            let voids_it = |it: &&Record| it.event.voided() == Some(receipt);
            history.extend(turn.made().filter(voids_it).cloned());
            let paper = turn.setup.void_slip(&history);
            paper.map(|paper| Page { purpose: Purpose::Slip(waiting.slip()), paper })
        }
    })
}

fn waybill(turn: &Turn, closed: &ClosedShift, is_copy: bool) -> Page {
    let paper = Waybill { setup: turn.setup, closed, is_copy }.paper();
    Page { purpose: Purpose::Slip(Slip::Waybill(closed.shift.tag)), paper }
}

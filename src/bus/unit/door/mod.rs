//! Who gets on: from what a reader read, or the driver saw, to a verdict on the screen.

mod by_eye;
mod copies;
mod inspector;
mod presented;
mod reads;
mod riding;
mod rules;
mod ticket;
mod verdicts;

use std::collections::VecDeque;

pub(crate) use self::by_eye::{free_travel, paper_pass};
use self::copies::Copies;
use self::presented::Contents;
pub(crate) use self::presented::{Presented, Tap};
use self::reads::Reads;
use self::verdicts::Judgement;
pub(crate) use self::verdicts::Shown;
use super::health::Health;
use super::turn::{Effect, Refusal, Turn};
use crate::fare::{ProductId, Ruling, Verdict};
use crate::record::{Correction, DiskState, Event, Medium, Record, Seq, Validation};
use crate::support::error::Result;
use crate::support::text::say;
use crate::ticket::Barcode;

const VERDICTS_KEPT: usize = 12;

#[derive(Clone, Debug, Default)]
pub(crate) struct Door {
    reads: Reads,
    copies: Copies,
    /// The newest first.
    verdicts: VecDeque<Shown>,
}

impl Door {
    pub fn verdicts(&self) -> Vec<Shown> {
        self.verdicts.iter().cloned().collect()
    }

    /// Forgets whatever these new records have outdated. The door follows the records, so no rule
    /// about trips, inspections, shifts or voids has to know of it.
    pub fn keep_up<'a>(&mut self, records: impl Iterator<Item = &'a Record>) {
        for record in records {
            match record.event {
                Event::Trip { .. }
                | Event::TripEnd
                | Event::TripResume { .. }
                | Event::Lock
                | Event::Unlock => {
                    self.reads.forget();
                    self.verdicts.clear();
                    self.copies = Copies::default();
                }
                // A ticket that has just been voided gets a new verdict at its next read.
                Event::Void(_) | Event::PenaltyVoid { .. } => self.reads.forget(),
                Event::SignOff { .. } => self.verdicts.clear(),
                _ => {}
            }
        }
    }

    pub fn present(
        &mut self,
        turn: &mut Turn,
        health: &mut Health,
        presented: Presented,
    ) -> Result<()> {
        self.verdicts.retain(|shown| !shown.is_a_hint);
        let (barcode, mut judgement) = match &presented.contents {
            Contents::Hint(ruling) => {
                let hint = Shown { is_a_hint: true, ..shown(turn, ruling.clone(), None) };
                return self.conclude(turn, ruling.clone().into(), hint, None);
            }
            _ if self.reads.is_repeat(turn, &presented.likeness) => return Ok(()),
            Contents::Refused(refusal) => (None, refusal.clone().into()),
            Contents::Tickets(tickets) => {
                let Some((barcode, alone)) = rules::best_of(turn, tickets)? else { return Ok(()) };
                (
                    Some(barcode),
                    Judgement { ruling: self.copies.review(turn, barcode, alone.ruling)?, ..alone },
                )
            }
        };
        if health.disk() == DiskState::Full {
            judgement.ruling = judgement.ruling.once_seen(say!("see-unrecorded"));
            health.count_unrecorded_scan();
        }
        turn.effects.push(Effect::Signal(judgement.ruling.verdict));

        let mut shown = shown(turn, judgement.ruling.clone(), barcode.map(Barcode::product));
        shown.serial = barcode.map(Barcode::serial);
        if let Some(Barcode::Issued(issued)) = barcode {
            shown.document = issued.document.as_ref().map(ToString::to_string);
            shown.heads = issued.heads;
        }
        let is_recorded = barcode.is_some() || self.reads.has_room_for_noise(turn.uptime);
        self.conclude(turn, judgement, shown, is_recorded.then_some(presented.medium))
    }

    /// Lets in a red, or turns away an amber.
    pub fn overrule(&mut self, turn: &mut Turn, of: Option<Seq>, verdict: Verdict) -> Result<()> {
        turn.shift()?;
        let open = self
            .verdicts
            .iter_mut()
            .filter(|it| it.can_be_overruled() && it.ruling.verdict == verdict);
        let (of, shown) = open
            .filter_map(|shown| Some((shown.seq?, shown)))
            .find(|(seq, _)| of.is_none_or(|of| of == *seq))
            .ok_or(Refusal::NoSuchVerdict)?;
        shown.overruled = true;
        let correction = Correction {
            of,
            serial: shown.serial,
            product: shown.product.clone(),
            // Where the code could not be read, it is still one person who gets on.
            boardings: if shown.product.is_none() { 1 } else { shown.boardings },
        };
        turn.record(match verdict {
            Verdict::Refuse => Event::Override(correction),
            _ => Event::Rejection(correction),
        })?;
        Ok(())
    }

    /// Records a judgement, if it has a medium, and puts it on the driver's screen.
    fn conclude(
        &mut self,
        turn: &mut Turn,
        judgement: Judgement,
        mut shown: Shown,
        medium: Option<Medium>,
    ) -> Result<()> {
        let Judgement { ruling, boardings, stamp } = judgement;
        let lets_on = ruling.is_good() && !shown.inspection;
        shown.boardings = boardings;
        if let Some(medium) = medium {
            shown.seq = Some(
                turn.record(Event::Validation(Validation {
                    verdict: ruling.verdict,
                    reason: ruling.reason,
                    serial: shown.serial,
                    product: shown.product.clone(),
                    medium,
                    boardings: if lets_on { boardings } else { 0 },
                    stamp: stamp.filter(|_| lets_on),
                    inspection: shown.inspection,
                }))?
                .seq,
            );
        }
        self.verdicts.push_front(shown);
        if self.verdicts.len() > VERDICTS_KEPT {
            // A run of greens must not push out someone on whom the driver has yet to decide.
            let settled = self.verdicts.iter().rposition(|it| !it.can_be_overruled());
            self.verdicts
                .remove(settled.filter(|at| *at >= VERDICTS_KEPT / 2).unwrap_or(VERDICTS_KEPT));
        }
        Ok(())
    }
}

fn shown(turn: &Turn, ruling: Ruling, product: Option<&ProductId>) -> Shown {
    Shown {
        seq: None,
        at: turn.now(),
        ruling,
        product: product.cloned(),
        name: product.map(|product| turn.setup.reference.tariffs.name_of(product.as_str())),
        serial: None,
        document: None,
        heads: 1,
        boardings: 0,
        inspection: turn.state().locked,
        overruled: false,
        is_a_hint: false,
    }
}

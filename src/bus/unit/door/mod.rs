//! Who gets on. A verdict is green (`Accept`), amber (`Show`: the driver must look) or red.
//!
//! [`Door::present`] takes each scan of a barcode or a card through these steps:
//!
//! 1. [`presented`] decodes it and checks its signature. What fails is red and skips steps 3 and 4.
//! 2. [`reads`] drops it if the same code was read a moment ago.
//! 3. [`rules`] judges each ticket in it. **A new rule goes there.** The rules ask [`ticket`] about
//!    its terms and [`riding`] whether it is on board, and leave an inspection to [`inspector`].
//! 4. [`copies`] reviews a good verdict, if the driver has printed a copy of the ticket.
//! 5. On a full disk green becomes amber, because the scan may never be recorded.
//! 6. The verdict is recorded, with its stamp and boardings, and then sounded and shown.
//!
//! A card that could not be read gets only a hint. Paper passes and free travellers are not
//! scanned: see [`by_eye`].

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
use self::reads::RecentReads;
use self::verdicts::Judgement;
pub(crate) use self::verdicts::Shown;
use super::health::Health;
use super::turn::{Effect, Refusal, Turn};
use crate::fare::{ProductId, Reason, Ruling, Verdict};
use crate::record::{Correction, DiskState, Event, Medium, Record, Seq, Validation};
use crate::support::error::Result;
use crate::support::text::say;
use crate::ticket::Barcode;

const VERDICTS_KEPT: usize = 12;

#[derive(Clone, Debug, Default)]
pub(crate) struct Door {
    reads: RecentReads,
    copies: Copies,
    /// The verdicts on the driver's screen, newest first.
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
            _ if self.reads.is_repeat(turn, &presented.fingerprint) => return Ok(()),
            Contents::Refused(refusal) => (None, refusal.clone().into()),
            Contents::Tickets(tickets) => {
                let Some((barcode, alone)) = best_of(turn, tickets)? else { return Ok(()) };
                let ruling = self.copies.review(turn, barcode, alone.ruling)?;
                (Some(barcode), Judgement { ruling, ..alone })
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

    /// Records that the driver let a red on, or turned an amber away. `of` defaults to the latest.
    pub fn overrule(&mut self, turn: &mut Turn, of: Option<Seq>, verdict: Verdict) -> Result<()> {
        turn.shift()?;
        let is_meant = |it: &&mut Shown| {
            it.can_be_overruled() && it.ruling.verdict == verdict && (of.is_none() || of == it.seq)
        };
        let shown = self.verdicts.iter_mut().find(is_meant).ok_or(Refusal::NoSuchVerdict)?;
        let of = shown.seq.ok_or(Refusal::NoSuchVerdict)?;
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

    /// Puts a judgement on the driver's screen, and records it unless `medium` is `None`.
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
            let validation = Validation {
                verdict: ruling.verdict,
                reason: ruling.reason,
                serial: shown.serial,
                product: shown.product.clone(),
                medium,
                boardings: if lets_on { boardings } else { 0 },
                stamp: stamp.filter(|_| lets_on),
                inspection: shown.inspection,
            };
            shown.seq = Some(turn.record(Event::Validation(validation))?.seq);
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

/// Judges each pass on a card and picks one. A passback comes first, then a pass that lets its
/// holder on, then a green one, then one that is valid now, then the one that ends last.
fn best_of<'a>(turn: &Turn, tickets: &'a [Barcode]) -> Result<Option<(&'a Barcode, Judgement)>> {
    let judged: Vec<(&Barcode, Judgement)> =
        tickets.iter().map(|it| Ok((it, rules::judge(turn, it)?))).collect::<Result<_>>()?;
    Ok(judged.into_iter().max_by_key(|(barcode, Judgement { ruling, .. })| {
        let pass = if let Barcode::Issued(pass) = barcode { Some(pass) } else { None };
        let is_current = pass.is_some_and(|it| (it.from..it.until).contains(&turn.now()));
        // Where two periods overlap, the card must not take a second passenger on the other.
        let is_passback = ruling.reason == Some(Reason::Passback);
        let is_green = ruling.verdict == Verdict::Accept;
        (is_passback, ruling.is_good(), is_green, is_current, pass.map(|it| it.until))
    }))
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

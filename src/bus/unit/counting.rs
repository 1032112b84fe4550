//! What the driver judges by eye: paper passes, free travellers, and second thoughts on a verdict.

use super::refusal::Refusal;
use super::scan::Judgement;
use super::turn::Turn;
use super::{Answer, Shown};
use crate::fare::{Claim, ProductId, Ruling, Verdict};
use crate::record::{Correction, Event, Medium, Seq};
use crate::support::error::{Error, Result};

impl Turn<'_> {
    /// Without a start the driver has read the dates, and only the line is checked here.
    pub fn paper_pass(&mut self, id: &str, start: Option<&str>) -> Result<Answer> {
        let trip = self.trip()?;
        let today = self.tariff();
        let start = (start.map(str::parse).transpose().map_err(Error::bad_value)?)
            .map(|start| today.clock.resolve(start));
        // A pass keeps the terms that it was sold under, even if today's tariff has dropped it.
        let then = start.map_or(today, |start| self.unit.reference.tariffs.in_force(start));
        let tariff = if then.product(id).is_ok() { then } else { today };
        let product = tariff.product(id)?;
        if !product.is_pass() {
            return Err(Refusal::NotAPass(product.name.clone()).into());
        }
        let boardings: u8 = product.is_passenger.into();
        let ruling = match (start, tariff.check_place(product, None, &trip.line, self.zone())) {
            (None, Ok(())) => {
                self.record(Event::Count {
                    product: Some(product.id.clone()),
                    free_travel: None,
                    boardings,
                });
                return Ok(Answer::Noted);
            }
            (None, Err(refusal)) => refusal,
            (Some(start), _) => {
                let window = tariff.window(product, start, None)?;
                tariff.check(
                    Claim { product, window, for_line: None, companion: None },
                    self.boarding(trip),
                )
            }
        };
        let shown = self.shown(ruling.clone(), Some(&product.id));
        self.conclude(
            Judgement { ruling: ruling.clone(), boardings, stamp: None },
            shown,
            Some(Medium::Paper),
        );
        Ok(Answer::Verdict(ruling))
    }

    pub fn free_travel(&mut self, group: &str) -> Result<()> {
        self.trip()?;
        self.tariff()
            .free_traveller(group)
            .ok_or_else(|| Refusal::UnknownGroup(group.to_owned()))?;
        self.record(Event::Count {
            product: None,
            free_travel: Some(group.to_owned()),
            boardings: 1,
        });
        Ok(())
    }

    /// Lets in a red, or turns away an amber.
    pub fn overrule(&mut self, of: Option<Seq>, verdict: Verdict) -> Result<()> {
        self.shift()?;
        let is_it = |shown: &&mut Shown| {
            shown.can_be_overruled()
                && shown.ruling.verdict == verdict
                && (of.is_none() || of == shown.seq)
        };
        let shown = self.live.verdicts.iter_mut().find(is_it).ok_or(Refusal::NoSuchVerdict)?;
        shown.overruled = true;
        let correction = Correction {
            of: shown.seq.unwrap_or_default(),
            serial: shown.serial,
            product: shown.product.clone(),
            // Where the code could not be read, it is still one person who gets on.
            boardings: if shown.product.is_none() { 1 } else { shown.boardings },
        };
        self.record(match verdict {
            Verdict::Refuse => Event::Override(correction),
            _ => Event::Rejection(correction),
        });
        Ok(())
    }

    pub fn shown(&self, ruling: Ruling, product: Option<&ProductId>) -> Shown {
        Shown {
            seq: None,
            at: self.now(),
            ruling,
            product: product.cloned(),
            name: product.map(|product| self.unit.reference.tariffs.name_of(product.as_str())),
            serial: None,
            document: None,
            heads: 1,
            boardings: 0,
            inspection: self.state.locked,
            overruled: false,
        }
    }
}

//! What the driver judges by eye: paper passes and free travellers.

use super::ticket::boarding;
use super::verdicts::Judgement;
use super::{Door, shown};
use crate::bus::unit::turn::{Answer, Refusal, Turn};
use crate::fare::{Claim, Product, Tariff};
use crate::record::{Event, Medium};
use crate::support::error::{Error, Result};
use crate::support::text::{Dated, say};

/// Counts a paper pass. With no `start` the driver has read its dates, so only line and zone count.
pub(crate) fn paper_pass(
    turn: &mut Turn,
    door: &mut Door,
    id: &str,
    start: Option<&str>,
) -> Result<Answer> {
    let trip = turn.trip()?;
    let today = turn.tariff();
    let start = (start.map(str::parse).transpose().map_err(Error::bad_value)?)
        .map(|start| today.clock.resolve(start));
    // A pass keeps the terms that it was sold under, even if today's tariff has dropped it. If no
    // start tells which those are, any terms that let it on will do.
    let tariffs = &turn.setup.reference.tariffs;
    let then = start.and_then(|start| {
        let mut versions = [tariffs.in_force(start)].into_iter().chain(tariffs.all().iter().rev());
        versions.find(|tariff| tariff.product(id).is_ok())
    });
    let is_barred = |(tariff, it): &(&Tariff, &Product)| {
        tariff.check_place(it, None, &trip.line, turn.zone()).is_err()
    };
    let is_meant = |product: &Product| product.id.as_str().eq_ignore_ascii_case(id.trim());
    let in_use = tariffs.passes_in_use(turn.time.likely).filter(|(_, it)| is_meant(it));
    let tariff = then.or(in_use.min_by_key(is_barred).map(|(tariff, _)| tariff)).unwrap_or(today);
    let product = tariff.product(id)?;
    if !product.is_pass() {
        return Err(Refusal::NotAPass(product.name.clone()).into());
    }
    let boardings: u8 = product.is_passenger.into();
    let ruling = match (start, tariff.check_place(product, None, &trip.line, turn.zone())) {
        (None, Ok(())) => {
            let product = Some(product.id.clone());
            turn.record(Event::Count { product, free_travel: None, boardings })?;
            return Ok(Answer::Noted);
        }
        (None, Err(refusal)) => refusal,
        (Some(start), _) => {
            let window = tariff.window(product, start, None)?;
            let claim = Claim { product, window, for_line: None, companion: None };
            let day = tariff.clock.day(start);
            let ruling = tariff.check(claim, boarding(turn, trip));
            ruling.adding(say!("start-taken-as", day = day.dated()))
        }
    };
    let shown = shown(turn, ruling.clone(), Some(&product.id));
    let judgement = Judgement { ruling: ruling.clone(), boardings, stamp: None };
    door.conclude(turn, judgement, shown, Some(Medium::Paper))?;
    Ok(Answer::Verdict(ruling))
}

pub(crate) fn free_travel(turn: &mut Turn, group: &str) -> Result<()> {
    turn.trip()?;
    turn.tariff().free_traveller(group).ok_or_else(|| Refusal::UnknownGroup(group.to_owned()))?;
    turn.record(Event::Count { product: None, free_travel: Some(group.to_owned()), boardings: 1 })?;
    Ok(())
}

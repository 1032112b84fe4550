//! Whether a product is good for one boarding. The first rule that refuses it gives the reason.

use super::validity::ValidityPeriod;
use super::{Calendar, Companion, LineName, Moment, Product, Reason, Ruling, Tariff, Window};
use crate::support::text::{Bilingual, say};

/// What the passenger holds.
#[derive(Clone, Copy)]
pub(crate) struct Claim<'a> {
    pub product: &'a Product,
    pub window: Window,
    pub for_line: Option<&'a LineName>,
    pub companion: Option<&'a Companion>,
}

/// Where and when a ticket or pass is presented.
#[derive(Clone, Copy)]
pub(crate) struct Boarding<'a> {
    pub line: &'a LineName,
    pub zone: Option<&'a str>,
    pub at: Moment,
    /// When the passenger got on, if the ride is already under way.
    pub boarded: Option<Moment>,
    pub trust: Trust,
    pub calendar: &'a Calendar,
}

/// How far the time of a boarding can be relied on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Trust {
    Full,
    /// The true time is no earlier than the clock's, so what has expired has surely expired.
    MayBeSlow,
    Doubted,
}

impl Trust {
    /// Whether the clock alone could have caused the refusal.
    fn excuses(self, refusal: &Ruling) -> bool {
        match refusal.reason {
            Some(Reason::NotYetValid | Reason::WrongDay) => self != Self::Full,
            Some(Reason::Expired | Reason::CompanionExpired) => self == Self::Doubted,
            _ => false,
        }
    }
}

impl Tariff {
    pub fn check(&self, claim: Claim, boarding: Boarding) -> Ruling {
        let product = claim.product;
        if product.validity.is_none() {
            return Ruling::refuse_as(Reason::NotATicket).under(&product.clause);
        }
        let rules: [Result<(), Ruling>; 4] = [
            self.check_period(claim, boarding),
            self.check_place(product, claim.for_line, boarding.line, boarding.zone),
            self.check_day(product, boarding),
            self.check_companion(claim, boarding),
        ];
        let refusals = rules.into_iter().filter_map(Result::err);
        let (doubtful, certain): (Vec<Ruling>, Vec<Ruling>) =
            refusals.partition(|refusal| boarding.trust.excuses(refusal));
        match certain.into_iter().next() {
            Some(refusal) => refusal,
            None if doubtful.is_empty() => self.admit(claim),
            None => self.admit(claim).once_seen(say!("see-dates")),
        }
    }

    /// Judges a ticket by its dates alone, for when its tariff is not known.
    pub fn check_dates(&self, window: Window, boarding: Boarding) -> Ruling {
        let accepted = || Ruling::accept(self.valid_until(window));
        match self.check_window(window, boarding.at, boarding.at) {
            Ok(()) => accepted(),
            Err(it) if boarding.trust.excuses(&it) => accepted().once_seen(say!("see-dates")),
            Err(refusal) => refusal,
        }
    }

    /// Checks only the line and the zone, which can be done before any ticket is seen.
    pub fn check_place(
        &self,
        product: &Product,
        for_line: Option<&LineName>,
        line: &LineName,
        zone: Option<&str>,
    ) -> Result<(), Ruling> {
        let Some(scope) = &product.scope else { return Ok(()) };
        scope.check_line(line, for_line)?;
        let whole = self.zones.iter().find(|zone| zone.whole_lines.contains(line));
        scope.check_zone(whole.or_else(|| self.zone(zone?)), &self.zones)
    }

    fn check_period(&self, claim: Claim, boarding: Boarding) -> Result<(), Ruling> {
        let judged_at = match (claim.product.period(), boarding.boarded) {
            (Some(ValidityPeriod::Hours { ride_may_be_finished: true, .. }), Some(boarded)) => {
                boarded
            }
            _ => boarding.at,
        };
        let outcome = self.check_window(claim.window, boarding.at, judged_at);
        outcome.map_err(|refusal| refusal.under(claim.product.validity_clause()))
    }

    /// Checks the window's start against `at`, and its end against `judged_at`, which may be
    /// earlier.
    fn check_window(&self, window: Window, at: Moment, judged_at: Moment) -> Result<(), Ruling> {
        if at < window.from {
            let message = say!("valid-only-from", from = self.clock.spelled(window.from));
            return Err(Ruling::refuse(Reason::NotYetValid, message));
        }
        if let Some(until) = window.until.filter(|until| judged_at >= *until) {
            let message = say!("expired-at", until = self.clock.spelled(until));
            return Err(Ruling::refuse(Reason::Expired, message));
        }
        Ok(())
    }

    fn check_day(&self, product: &Product, boarding: Boarding) -> Result<(), Ruling> {
        let Some(scope) = &product.scope else { return Ok(()) };
        scope.check_day(boarding.line, boarding.calendar.is_working(self.clock.day(boarding.at)))
    }

    fn check_companion(&self, claim: Claim, boarding: Boarding) -> Result<(), Ruling> {
        match (&claim.product.companion, claim.companion) {
            (Some(rule), Some(companion)) => rule.check(companion, self.clock.day(boarding.at)),
            _ => Ok(()),
        }
    }

    fn valid_until(&self, window: Window) -> Bilingual {
        match window.until {
            Some(until) => say!("valid-until", until = self.clock.spelled(until)),
            None => say!("valid-for-trip"),
        }
    }

    fn admit(&self, claim: Claim) -> Ruling {
        let message = self.valid_until(claim.window);
        let line_is_unseen = claim.product.is_for_one_line() && claim.for_line.is_none();
        let things = claim.product.show.iter().cloned();
        let things = things.chain(line_is_unseen.then(|| say!("see-line")));
        things
            .fold(Ruling::accept(message).under(claim.product.validity_clause()), Ruling::once_seen)
    }
}

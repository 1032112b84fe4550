//! Whether a product is good for one boarding: a list of named rules, first refusal wins.

use super::validity::Period;
use super::{Calendar, Companion, LineName, Moment, Product, Reason, Ruling, Tariff, Window};
use crate::support::text::say;

/// What the passenger holds.
#[derive(Clone, Copy)]
pub(crate) struct Claim<'a> {
    pub product: &'a Product,
    pub window: Window,
    pub for_line: Option<&'a LineName>,
    pub companion: Option<&'a Companion>,
}

/// Where and when it is presented.
#[derive(Clone, Copy)]
pub(crate) struct Boarding<'a> {
    pub line: &'a LineName,
    pub zone: Option<&'a str>,
    pub at: Moment,
    /// When the passenger got on, if the ride is already under way.
    pub boarded: Option<Moment>,
    pub clock_is_trusted: bool,
    pub calendar: &'a Calendar,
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
        let (doubtful, certain): (Vec<Ruling>, Vec<Ruling>) =
            rules.into_iter().filter_map(Result::err).partition(|refusal| {
                !boarding.clock_is_trusted && refusal.reason.is_some_and(Reason::rests_on_the_clock)
            });
        match certain.into_iter().next() {
            Some(refusal) => refusal,
            None if doubtful.is_empty() => self.admit(claim),
            None => self.admit(claim).once_seen(say!("see-dates")),
        }
    }

    /// The rules of line and zone alone, which are known before any ticket is seen.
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
        let Window { from, until } = claim.window;
        let judged_at = match claim.product.period() {
            Some(Period::Hours { ride_may_be_finished: true, .. }) => {
                boarding.boarded.unwrap_or(boarding.at)
            }
            _ => boarding.at,
        };
        let (reason, message) = match until {
            _ if boarding.at < from => {
                (Reason::NotYetValid, say!("valid-only-from", from = self.clock.spelled(from)))
            }
            Some(until) if judged_at >= until => {
                (Reason::Expired, say!("expired-at", until = self.clock.spelled(until)))
            }
            _ => return Ok(()),
        };
        Err(Ruling::refuse(reason, message).under(claim.product.validity_clause()))
    }

    fn check_day(&self, product: &Product, boarding: Boarding) -> Result<(), Ruling> {
        let is_working_day = boarding.calendar.is_working(self.clock.day(boarding.at));
        product.scope.iter().try_for_each(|scope| scope.check_day(boarding.line, is_working_day))
    }

    fn check_companion(&self, claim: Claim, boarding: Boarding) -> Result<(), Ruling> {
        match (&claim.product.companion, claim.companion) {
            (Some(rule), Some(companion)) => rule.check(companion, self.clock.day(boarding.at)),
            _ => Ok(()),
        }
    }

    fn admit(&self, claim: Claim) -> Ruling {
        let message = match claim.window.until {
            Some(until) => say!("valid-until", until = self.clock.spelled(until)),
            None => say!("valid-for-trip"),
        };
        let line_is_unseen = claim.product.is_for_one_line() && claim.for_line.is_none();
        let things = claim.product.show.iter().cloned();
        let things = things.chain(line_is_unseen.then(|| say!("see-line")));
        things
            .fold(Ruling::accept(message).under(claim.product.validity_clause()), Ruling::once_seen)
    }
}

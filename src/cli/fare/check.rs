//! `fare check`: from its flags to a claim and a boarding.

use clap::Args;

use super::{TicketArguments, show_ruling};
use crate::cli::output::Output;
use crate::fare::{
    Boarding, Calendar, Claim, Companion, LineName, Moment, Reason, Ruling, Stamped, Tariff, Trust,
    Window,
};
use crate::support::error::{Code, Error, Result};
use crate::support::input::When;
use crate::support::text::listed;

#[derive(Args)]
pub(super) struct Check {
    #[command(flatten)]
    ticket: TicketArguments,
    /// The line that is boarded
    #[arg(long)]
    line: LineName,
    /// The time of boarding or of the inspection
    #[arg(long, value_name = "TIME")]
    at: When,
    /// The intercity pass: issuer=mav,kind=general,period=month,from=Ajka,to=Veszprém,until=2021-07-05
    #[arg(long, value_name = "SPEC")]
    companion: Option<Companion>,
    /// The line that a one-line pass was bought for
    #[arg(long, value_name = "LINE")]
    for_line: Option<LineName>,
    /// The zone that the bus is in
    #[arg(long)]
    zone: Option<String>,
    /// When the passenger got on, if the ride is under way
    #[arg(long, value_name = "TIME")]
    boarded: Option<When>,
    /// When a transfer ticket was stamped again, on --line
    #[arg(long, value_name = "TIME")]
    second_stamp: Option<When>,
    /// The line of the first stamp, if it was not --line
    #[arg(long, value_name = "LINE", requires = "second_stamp")]
    first_line: Option<LineName>,
}

impl Check {
    pub fn show(&self, tariff: &Tariff, calendar: &Calendar, output: &mut Output) -> Result<()> {
        if tariff.product(&self.ticket.product)?.needs_working_day(&self.line) {
            output.warn(&calendar.warning_for(tariff.clock.day(tariff.clock.resolve(self.at))));
        }
        show_ruling(&self.ruling(tariff, calendar)?, output)
    }

    fn ruling(&self, tariff: &Tariff, calendar: &Calendar) -> Result<Ruling> {
        let moment = |when: When| -> Moment { tariff.clock.resolve(when) };
        if let Some(zone) = &self.zone
            && !tariff.zones.is_empty()
            && tariff.zone(zone).is_none()
        {
            let known = listed(tariff.zones.iter().map(|zone| &zone.id));
            let message = format!("there is no zone {zone:?}; the tariff has: {known}");
            return Err(Error::bad_input(Code::UnknownZone, message));
        }
        let product = tariff.product(&self.ticket.product)?;
        let (start, at) = (moment(self.ticket.start), moment(self.at));
        let is_between = |when: When| (start..=at).contains(&moment(when));
        if !self.second_stamp.into_iter().chain(self.boarded).all(is_between) {
            let message = "--second-stamp and --boarded must lie between --start and --at";
            return Err(Error::bad_input(Code::Usage, message));
        }
        let first_line = self.first_line.as_ref().unwrap_or(&self.line);
        let mut stamps = vec![tariff.stamp(start, Some(first_line))];
        stamps.extend(self.second_stamp.map(|at| tariff.stamp(moment(at), Some(&self.line))));
        let is_unlimited = product.stamped().is_some_and(Stamped::allows_any_transfer);
        if stamps.len() > product.stamps_allowed().max(1) && !is_unlimited {
            return Ok(Ruling::refuse_as(Reason::AlreadyUsed).under(product.validity_clause()));
        }
        let window = match product.stamped().and_then(|it| it.window_after(&stamps)) {
            Some(window) => window,
            None if product.is_pass() => self.ticket.resolve(tariff, None)?.1,
            None => Window { from: start, until: None },
        };
        let (for_line, companion) = (self.for_line.as_ref(), self.companion.as_ref());
        let (line, zone, boarded) = (&self.line, self.zone.as_deref(), self.boarded.map(moment));
        let boarding = Boarding { line, zone, at, boarded, trust: Trust::Full, calendar };
        Ok(tariff.check(Claim { product, window, for_line, companion }, boarding))
    }
}

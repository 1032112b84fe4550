//! A made-up week of a small fleet, for the demo's depot.

use std::path::Path;

use chrono::{Days, TimeDelta};

use super::bus::{Bus, author};
use super::crowd::Crowd;
use crate::depot::Depot;
use crate::exchange::Duty;
use crate::fare::Moment;
use crate::record::{DeviceState, DriverId};
use crate::support::error::{Error, Result};

pub(super) fn add_driver(
    depot: &Depot,
    id: &str,
    name: &str,
    pin: &str,
    now: Moment,
) -> Result<DriverId> {
    let id: DriverId = id.parse().map_err(Error::bad_value)?;
    depot.add_driver(&id, (name, Duty::Driver), &pin.parse()?, false, &author(now)).map(|()| id)
}

/// The seven days before today, on three buses. One has been silent for the last three, one is
/// low on paper, and one ticket is used on two.
pub(super) fn simulate(depot: &Depot, folder: &Path, now: Moment) -> Result<()> {
    let clock = depot.clock(now)?;
    let first_day = clock.day(now) - Days::new(7);
    let start = clock.start_of(first_day);
    let mut crowd = Crowd::new(depot, (120, 130), start)?;
    let mut fleet: Vec<(Bus, DriverId)> = Vec::new();
    for number in 1..=3_u64 {
        let driver = add_driver(
            depot,
            &format!("90{number}"),
            &format!("Szimulált {number}"),
            "000000",
            start,
        )?;
        fleet.push((
            Bus::start(
                &Bus::enrol(depot, &format!("SIM-{number}"), folder, start)?,
                start,
                number,
            )?,
            driver,
        ));
    }
    let copied = crowd.tickets.pop();
    for (day, date) in first_day.iter_days().take(7).enumerate() {
        for (number, (bus, driver)) in
            fleet.iter_mut().enumerate().filter(|(number, _)| *number < 2 || day < 4)
        {
            let departure = clock.start_of(date) + TimeDelta::minutes(330 + 270 * number as i64);
            bus.wait((departure - bus.reading.system).to_std().unwrap_or_default());
            crowd.tickets.extend(copied.clone().filter(|_| day == 3));
            crowd.ride(bus, driver, (10, 4), |bus, time| {
                bus.wait(time);
                Ok(())
            })?;
            if (day, number) == (6, 1) {
                bus.set_printer(DeviceState::PaperLow).1?;
            }
            bus.sync(depot, bus.reading.system)?;
        }
    }
    Ok(())
}

//! A made-up week of a small fleet, for the demo's depot.

use std::path::Path;

use chrono::{Days, TimeDelta};

use super::bus::{Bus, author};
use super::crowd::{Crowd, just_wait};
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
    depot.supply().add_driver(&id, (name, Duty::Driver), &pin.parse()?, false, &author(now))?;
    Ok(id)
}

/// Simulates the eight days before today, on three buses. One bus has been silent for the last
/// three days, one is low on paper, and one ticket is used on two buses.
pub(super) fn simulate(depot: &Depot, folder: &Path, now: Moment) -> Result<()> {
    let clock = depot.clock(now)?;
    let first_day = clock.day(now) - Days::new(8);
    let start = clock.start_of(first_day);
    let mut crowd = Crowd::new(depot, (120, 130), start - TimeDelta::minutes(1))?;
    let mut fleet: Vec<(Bus, DriverId)> = Vec::new();
    for number in 1..=3_u64 {
        let (id, name) = (format!("90{number}"), format!("Szimulált {number}"));
        let driver = add_driver(depot, &id, &name, "000000", start)?;
        let unit = Bus::enrol(depot, &format!("SIM-{number}"), folder, start)?;
        fleet.push((Bus::start(&unit, start, number)?, driver));
    }
    let copied = crowd.tickets.pop();
    for (day, date) in first_day.iter_days().take(8).enumerate() {
        let working = if day < 5 { 3 } else { 2 };
        for (number, (bus, driver)) in fleet.iter_mut().enumerate().take(working) {
            let departure = clock.start_of(date) + TimeDelta::minutes(330 + 270 * number as i64);
            bus.wait((departure - bus.reading.system).to_std().unwrap_or_default());
            crowd.tickets.extend(copied.clone().filter(|_| day == 3));
            crowd.ride(bus, (driver, super::town::BLOCKS[number].0), (10, 4), just_wait)?;
            if (day, number) == (7, 1) {
                bus.set_printer(DeviceState::PaperLow).1?;
            }
            bus.sync(depot, bus.reading.system)?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::io::{Read, Seek};

    use roxmltree::Document;

    use super::*;
    use crate::depot::report::Period;
    use crate::depot::report::export::Format;
    use crate::sim::bus::create_offline_depot;
    use crate::sim::town;
    use crate::support::text::Language;

    fn sum_of(xml: &str, counts: impl Fn(&roxmltree::Node) -> bool) -> i64 {
        let document = Document::parse(xml).unwrap();
        let nodes = document.descendants().filter(counts);
        let texts = nodes.filter_map(|it| it.descendants().find(|it| it.is_text())?.text());
        texts.filter_map(|text| text.parse::<i64>().ok()).sum()
    }

    #[test]
    fn the_books_the_workbook_and_the_nav_reports_agree_to_the_forint() {
        let (folder, now) =
            (tempfile::tempdir().unwrap(), "2026-10-28T10:00:00Z".parse::<Moment>().unwrap());
        let founded = now - TimeDelta::days(10);
        let depot = create_offline_depot(folder.path(), founded).unwrap();
        town::load(&depot, &author(founded)).unwrap();
        simulate(&depot, folder.path(), now).unwrap();
        let week = Period { from: founded.date_naive(), to: now.date_naive() - Days::new(1) };
        let books = depot.reports().books(week, now).unwrap();
        let fares = books.total.fares.as_forints();

        let mut file = tempfile::tempfile().unwrap();
        depot.reports().export(Format::Xlsx, week, (Language::En, now), &mut file).unwrap();
        file.rewind().unwrap();
        let (mut workbook, mut receipts) = (zip::ZipArchive::new(file).unwrap(), String::new());
        let mut sheet = workbook.by_name("xl/worksheets/sheet5.xml").unwrap();
        sheet.read_to_string(&mut receipts).unwrap();
        let in_workbook =
            sum_of(&receipts, |cell| cell.attribute("r").is_some_and(|it| it.starts_with('J')));

        let out = folder.path().join("nav");
        depot.nav().write_reports(week, &out, now).unwrap();
        let files = std::fs::read_dir(out).unwrap();
        let reports = files.map(|it| std::fs::read_to_string(it.unwrap().path()).unwrap());
        let at_nav: i64 =
            reports.map(|xml| sum_of(&xml, |it| it.tag_name().name() == "total")).sum();

        assert!(fares > 700_000 && books.waiting_for.iter().any(|it| it.as_str() == "SIM-3"));
        assert_eq!([in_workbook, at_nav], [fares; 2]);
        assert_eq!(depot.upkeep().verify_books().unwrap(), [""; 0]);
    }
}

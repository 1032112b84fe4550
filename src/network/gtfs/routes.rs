//! `agency.txt` and `routes.txt`. Routes that share a name are one line to a passenger.

use std::collections::{BTreeMap, BTreeSet};

use super::Feed;
use super::fault::FeedFault;
use super::ids::Ids;
use super::omissions::{Omission, Omissions};
use crate::fare::{LineName, TownClock};
use crate::support::error::{Code, Error, Result};
use crate::support::text::{listed, say};

pub(super) struct Routes {
    /// Each line's name and title, in the order of a printed timetable.
    pub lines: Vec<(LineName, String)>,
    /// Each route's id, and the index of its line.
    pub all: Vec<(String, u32)>,
    /// The index in `all` of each route, or `None` for one that is left out.
    pub ids: Ids<Option<u32>>,
    pub clock: Option<TownClock>,
}

struct FeedRoute {
    id: String,
    agency: String,
    short_name: String,
    long_name: String,
    is_bus: bool,
}

impl Routes {
    pub fn read(feed: &mut Feed, chosen: &[String], omissions: &mut Omissions) -> Result<Self> {
        let agencies = read_agencies(feed, omissions);
        let sole_agency = if let [(id, _)] = &agencies[..] { id.as_str() } else { "" };
        let (mut ids, mut routes) = (Ids::of("route_id"), Vec::new());
        let columns =
            ["route_id", "agency_id", "route_short_name", "route_long_name", "route_type"];
        feed.read("routes.txt", (columns, 1), |[id, agency, short_name, long_name, kind]| {
            routes.push(FeedRoute {
                id: id.to_owned(),
                agency: if agency.is_empty() { sole_agency } else { agency }.to_owned(),
                short_name: short_name.to_owned(),
                long_name: long_name.to_owned(),
                is_bus: is_bus(kind),
            });
            ids.add(id, None)?;
            Ok(())
        })?;
        if routes.is_empty() {
            return Err(feed.flaw("routes.txt", FeedFault::NoRoute));
        }
        let is_chosen = |agency: &String| chosen.is_empty() || chosen.contains(agency);
        check_choice(chosen, &routes)?;
        let (routes, others): (Vec<FeedRoute>, Vec<FeedRoute>) =
            routes.into_iter().partition(|it| is_chosen(&it.agency));
        for route in others {
            omissions.note(Omission::OtherAgency, route.agency);
        }

        let clock = agencies.iter().filter(|(id, _)| is_chosen(id)).find_map(|(_, clock)| *clock);
        let mut read = Self { lines: Vec::new(), all: Vec::new(), ids, clock };
        for (name, routes) in by_name(routes) {
            read.add_line(name, routes, omissions);
        }
        Ok(read)
    }

    /// Adds a line of routes that share a name. If any is a bus, those that are not are left out.
    fn add_line(&mut self, name: LineName, routes: Vec<FeedRoute>, omissions: &mut Omissions) {
        let has_a_bus = routes.iter().any(|it| it.is_bus);
        let (routes, trams): (Vec<FeedRoute>, Vec<FeedRoute>) =
            routes.into_iter().partition(|it| it.is_bus == has_a_bus);
        for FeedRoute { id, agency, .. } in trams {
            omissions.note(Omission::NotABus, format_args!("{name} ({id}, {agency})"));
        }
        let agencies: BTreeSet<&str> = routes.iter().map(|it| it.agency.as_str()).collect();
        if agencies.len() > 1 {
            omissions.note(Omission::SharedName, format_args!("{name} ({})", listed(agencies)));
        }
        let title = |it: &FeedRoute| {
            if it.long_name.is_empty() { &it.short_name } else { &it.long_name }.clone()
        };
        let line = self.lines.len() as u32;
        self.lines.push((name, routes.first().map(title).unwrap_or_default()));
        for route in routes {
            self.ids.set(&route.id, Some(self.all.len() as u32));
            self.all.push((route.id, line));
        }
    }
}

fn read_agencies(feed: &mut Feed, omissions: &mut Omissions) -> Vec<(String, Option<TownClock>)> {
    let mut agencies = Vec::new();
    let columns = ["agency_id", "agency_timezone"];
    let reading = feed.read_optional("agency.txt", (columns, 0), |[id, zone]| {
        agencies.push((id.to_owned(), zone.parse().ok()));
        if !zone.is_empty() {
            zone.parse::<TownClock>()?;
        }
        Ok(())
    });
    omissions.note_if_unreadable(reading);
    agencies
}

fn check_choice(chosen: &[String], routes: &[FeedRoute]) -> Result<()> {
    let known: BTreeSet<&String> = routes.iter().map(|it| &it.agency).collect();
    let Some(id) = chosen.iter().find(|id| !known.contains(id)) else { return Ok(()) };
    let message = say!("unknown-agency", id = id, known = listed(&known));
    Err(Error::bad_input(Code::UnknownAgency, message))
}

/// Whether a basic or extended route type is a bus, a coach or a trolleybus.
fn is_bus(route_type: &str) -> bool {
    matches!(route_type.parse::<u32>(), Ok(3 | 11 | 200..=299 | 700..=899) | Err(_))
}

/// Groups routes by line name. A route with no usable short name goes by its id, its long name or a
/// number.
fn by_name(mut routes: Vec<FeedRoute>) -> Vec<(LineName, Vec<FeedRoute>)> {
    // Routes with a short name go first, so that no stand-in name takes one of theirs.
    routes.sort_by_key(|it| it.short_name.parse::<LineName>().is_err());
    let mut named: BTreeMap<LineName, Vec<FeedRoute>> = BTreeMap::new();
    for route in routes {
        let numbers = (1_u32..).map(|number| format!("R{number}"));
        let stand_ins = [route.id.clone(), route.long_name.clone()].into_iter().chain(numbers);
        let mut free =
            stand_ins.filter_map(|it| it.parse().ok()).filter(|it| !named.contains_key(it));
        if let Some(name) = route.short_name.parse().ok().or_else(|| free.next()) {
            named.entry(name).or_default().push(route);
        }
    }
    let mut lines: Vec<(LineName, Vec<FeedRoute>)> = named.into_iter().collect();
    lines.sort_by_key(|(name, _)| name.timetable_order());
    lines
}

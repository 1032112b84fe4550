//! The state of the fleet, and the map.

use maud::html;

use crate::depot::report::realtime::vehicle_list;
use crate::depot::web::html::map;
use crate::depot::web::request::{Outcome, PageRequest};
use crate::fare::LineName;
use crate::support::error::Result;
use crate::support::text::{label, phrase};

pub fn show(request: &PageRequest) -> Result<Outcome> {
    Ok(Outcome::Page(request.table(&request.reports.fleet(request.now)?)))
}

pub fn map(request: &PageRequest) -> Result<Outcome> {
    let index = request.tracking.index(request.depot)?;
    let line: Option<LineName> = request.form.optional(label!("line"))?;
    let mut vehicles = request.tracking.vehicles();
    vehicles.retain(|vehicle| line.as_ref().is_none_or(|line| *line == vehicle.progress.line));
    let lines = index.timetable.lines.iter().map(|(name, _)| (name.to_string(), name.to_string()));
    let is_moving = request.tracking.is_on() && !request.form.is_ticked("still");
    let picture = map::map(&index, line.as_ref(), &vehicles, &request.word(phrase!("page-map")));
    let body = html! {
        @if !request.tracking.is_on() { p.warning { (request.word(phrase!("map-is-off"))) } }
        form.fields.period {
            (request.select(label!("line"), [(String::new(), request.word(phrase!("key-all-lines")))].into_iter().chain(lines)))
            (request.checkbox(label!("still")))
            button.second { (request.word(phrase!("show"))) }
        }
        (picture.unwrap_or_else(|| request.hint(phrase!("map-is-empty"))))
        (request.table(&vehicle_list(&vehicles, request.depot.clock(request.now)?)))
    };
    Ok(if is_moving { Outcome::Refreshing(body) } else { Outcome::Page(body) })
}

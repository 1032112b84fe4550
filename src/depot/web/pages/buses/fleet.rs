//! The state of the fleet, and the map.

use maud::html;

use crate::depot::report::realtime::vehicle_list;
use crate::depot::web::html::map;
use crate::depot::web::request::{Outcome, Visit};
use crate::fare::LineName;
use crate::support::error::Result;
use crate::support::text::{label, phrase};

pub fn show(visit: &Visit) -> Result<Outcome> {
    Ok(Outcome::Page(visit.table(&visit.depot.fleet(visit.now)?)))
}

pub fn map(visit: &Visit) -> Result<Outcome> {
    let (atlas, line) =
        (visit.live.atlas(visit.depot)?, visit.form.optional::<LineName>(label!("line"))?);
    let mut vehicles = visit.live.vehicles();
    vehicles.retain(|vehicle| line.as_ref().is_none_or(|line| *line == vehicle.progress.line));
    let lines = atlas.timetable.lines.iter().map(|(name, _)| (name.to_string(), name.to_string()));
    let is_moving = visit.live.is_on() && !visit.form.is_ticked("still");
    let picture = map::map(&atlas, line.as_ref(), &vehicles, &visit.word(phrase!("page-map")));
    let body = html! {
        @if !visit.live.is_on() { p.warning { (visit.word(phrase!("map-is-off"))) } }
        form.fields.period {
            (visit.select(label!("line"), [(String::new(), visit.word(phrase!("key-all-lines")))].into_iter().chain(lines)))
            (visit.checkbox(label!("still")))
            button.second { (visit.word(phrase!("show"))) }
        }
        (picture.unwrap_or_else(|| visit.hint(phrase!("map-is-empty"))))
        (visit.table(&vehicle_list(&vehicles, visit.depot.clock(visit.now)?)))
    };
    Ok(if is_moving { Outcome::Live(body) } else { Outcome::Page(body) })
}

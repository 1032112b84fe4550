//! The timetable on the driver's screen: the journey to start, and how the bus keeps time.

use super::{Context, ask};
use crate::bus::console::keys::Key;
use crate::bus::console::panel::{Action, Button};
use crate::bus::unit::{Command, Offered};
use crate::network::{Direction, Line};
use crate::support::text::{Language, phrase, word};

/// `07:40 8A Dózsaváros`
pub(super) fn label(offer: &Offered) -> String {
    format!("{} {} {}", offer.departs.format("%H:%M"), offer.line, offer.headsign)
}

pub(super) fn start(offer: &Offered) -> Action {
    ask(Command::Journey {
        id: Some(offer.journey.to_string()),
        departs: Some(offer.departs.to_rfc3339()),
    })
}

/// For a driver who is signed on to a block.
pub(super) fn next_of_block(key: Key, context: &Context) -> Option<Button> {
    let offer = context.offers.first().filter(|_| context.status.block.is_some())?;
    Some(Button::new(key, label(offer), start(offer)))
}

/// The same line, outside the timetable.
pub(super) fn way_back(context: &Context) -> Option<(String, Action)> {
    let trip = context.status.trip.as_ref()?;
    let (direction, headsign) = trip.way_back.as_ref()?;
    let back =
        Command::Trip { line: trip.line.to_string(), direction: Some(*direction), position: None };
    Some((word!(context.language, "key-return", headsign = headsign), ask(back)))
}

/// `3 min late`
pub(in crate::bus::console) fn punctuality(delay_s: i64, language: Language) -> String {
    match delay_s / 60 {
        0 => language.word(phrase!("on-time")),
        minutes @ 1.. => word!(language, "minutes-late", minutes = minutes),
        minutes => word!(language, "minutes-early", minutes = -minutes),
    }
}

/// Its headsign and, where an earlier one of the line has that too, the first stop that sets it apart.
pub(super) fn direction_label(line: &Line, at: usize, context: &Context) -> String {
    let own = &line.directions[at];
    let Some(twin) = line.directions[..at].iter().find(|it| it.headsign == own.headsign) else {
        return own.headsign.clone();
    };
    let stops = |direction: &Direction| -> Vec<&str> {
        let stops =
            direction.stops.iter().filter_map(|it| context.atlas.network.stops.get(*it as usize));
        stops.map(|stop| stop.name.as_str()).collect()
    };
    let (own_stops, other_stops) = (stops(own), stops(twin));
    let shared = own_stops.iter().zip(&other_stops).take_while(|(own, other)| own == other).count();
    let note = match (own_stops.iter().find(|it| !other_stops.contains(it)), own_stops.get(shared))
    {
        (_, Some(first)) if shared == 0 => word!(context.language, "way-from", stop = first),
        (Some(stop), _) | (None, Some(stop)) => word!(context.language, "way-via", stop = stop),
        (None, None) => {
            word!(context.language, "way-until", stop = own_stops.last().unwrap_or(&""))
        }
    };
    format!("{} ({note})", own.headsign)
}

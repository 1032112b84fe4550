//! Choosing what to drive: a block, a journey, or a line with its direction and stop.

use super::{Item, Listing, ScreenContext, ask, item};
use crate::bus::console::input::Key;
use crate::bus::console::panel::{Action, Button, Field, List, Look};
use crate::bus::unit::{Command, JourneyChoice};
use crate::network::{Direction, Line};
use crate::support::text::{Language, phrase, word};

/// How many journeys are listed. Key 8 is for the return trip or all lines, and key 9 for blocks.
const OFFERS_LISTED: usize = 7;

/// Returns a journey's label: `07:40 (8A) Dózsaváros`.
fn label(offer: &JourneyChoice) -> String {
    format!("{}\u{a0}({}) {}", offer.departs.format("%H:%M"), offer.line, offer.headsign)
}

fn start(offer: &JourneyChoice) -> Action {
    ask(Command::Journey {
        id: Some(offer.journey.to_string()),
        departs: Some(offer.departs.to_rfc3339()),
    })
}

/// Returns the button that starts the block's next journey, if the driver is signed on to a block.
pub(super) fn next_of_block(key: Key, context: &ScreenContext) -> Option<Button> {
    let offer = context.offers.first().filter(|_| context.status.block.is_some())?;
    Some(Button::new(key, label(offer), start(offer)).looking(Look::Main))
}

/// Returns the item that starts a return trip on the same line, outside the timetable.
pub(super) fn way_back(context: &ScreenContext) -> Option<Item> {
    let trip = context.status.trip.as_ref()?;
    let (direction, headsign) = trip.way_back.as_ref()?;
    let back =
        Command::Trip { line: trip.line.to_string(), direction: Some(*direction), position: None };
    item(word!(context.language, "key-return", headsign = headsign), ask(back))
}

pub(super) fn offers(context: &ScreenContext) -> Listing {
    let mut items: Vec<Option<Item>> =
        context.offers.iter().map(|it| item(label(it), start(it))).collect();
    items.resize_with(OFFERS_LISTED, || None);
    let all_lines = || context.item(phrase!("key-all-lines"), List::Lines(String::new()).open());
    items.push(way_back(context).or_else(all_lines));
    items.push(context.item(phrase!("key-block"), Field::Block.open()));
    (phrase!("choose-journey"), items)
}

pub(super) fn blocks(typed: &str, context: &ScreenContext) -> Listing {
    let block = |first: &JourneyChoice| {
        let id = first.block.as_deref()?;
        item(format!("{id}: {}", label(first)), ask(Command::Block { id: Some(id.to_owned()) }))
    };
    // A keypad has no letters, so a block is found by any part of its name.
    let is_meant = |it: &&JourneyChoice| {
        it.block.as_ref().is_some_and(|id| id.to_uppercase().contains(&typed.to_uppercase()))
    };
    let leave = |_| context.item(phrase!("key-no-block"), ask(Command::Block { id: None }));
    let blocks = context.road_choices.blocks.iter().filter(is_meant).map(block);
    (phrase!("enter-block"), context.status.block.iter().map(leave).chain(blocks).collect())
}

pub(super) fn choose_block(context: &ScreenContext) -> Action {
    let typed = context.typed.to_owned();
    let is_known = context.road_choices.blocks.iter().any(|it| it.block.as_deref() == Some(&typed));
    if is_known { ask(Command::Block { id: Some(typed) }) } else { List::Blocks(typed).open() }
}

pub(super) fn lines(number: &str, context: &ScreenContext) -> Listing {
    let line = |it: &Line| item(format!("{}: {}", it.name, it.title), after_line(it));
    (phrase!("enter-line"), lines_numbered(number, context).map(line).collect())
}

pub(super) fn choose_line(context: &ScreenContext) -> Option<Action> {
    let typed = context.typed;
    if context.road_choices.network.lines.is_empty() {
        return (!typed.is_empty()).then(|| begin(typed, None));
    }
    Some(match lines_numbered(typed, context).collect::<Vec<&Line>>()[..] {
        [] => Action::Complain(word!(context.language, "unknown-line", line = typed)),
        [line] => after_line(line),
        _ => List::Lines(typed.to_owned()).open(),
    })
}

/// Returns the lines with the typed number. For 8 those are 8, 8A and 8Y, but not 80.
fn lines_numbered<'a>(
    typed: &str,
    context: &ScreenContext<'a>,
) -> impl Iterator<Item = &'a Line> + use<'a> {
    let typed = typed.to_uppercase();
    context.road_choices.network.lines.iter().filter(move |line| {
        let rest = line.name.as_str().strip_prefix(&typed);
        typed.is_empty() || rest.is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()))
    })
}

fn after_line(line: &Line) -> Action {
    match line.directions.len() {
        0 => begin(line.name.as_str(), None),
        1 => List::Stops(line.clone(), 0).open(),
        _ => List::Directions(line.clone()).open(),
    }
}

pub(super) fn directions(line: &Line, context: &ScreenContext) -> Listing {
    let direction =
        |at: usize| item(direction_label(line, at, context), List::Stops(line.clone(), at).open());
    (phrase!("choose-direction"), (0..line.directions.len()).map(direction).collect())
}

pub(super) fn stops(line: &Line, direction: usize, context: &ScreenContext) -> Listing {
    let way = line.directions.get(direction);
    let stops = way.into_iter().flat_map(|it| context.road_choices.network.stops_of(it));
    let begin_at = |at: usize| begin(line.name.as_str(), Some((direction, at)));
    let items = stops.enumerate().map(|(at, stop)| item(&stop.name, begin_at(at)));
    (phrase!("choose-stop"), items.collect())
}

fn begin(line: &str, direction_and_stop: Option<(usize, usize)>) -> Action {
    let (direction, position) = direction_and_stop.unzip();
    ask(Command::Trip { line: line.to_owned(), direction, position })
}

/// Puts a delay into words: `3 min late`.
pub(in crate::bus::console) fn punctuality(delay_s: i64, language: Language) -> String {
    match delay_s / 60 {
        0 => language.word(phrase!("on-time")),
        minutes @ 1.. => word!(language, "minutes-late", minutes = minutes),
        minutes => word!(language, "minutes-early", minutes = -minutes),
    }
}

/// Returns a direction's headsign. If an earlier direction of the line has the same headsign, the
/// first stop that sets them apart is added.
fn direction_label(line: &Line, at: usize, context: &ScreenContext) -> String {
    let own = &line.directions[at];
    let Some(twin) = line.directions[..at].iter().find(|it| it.headsign == own.headsign) else {
        return own.headsign.clone();
    };
    let stops = |direction: &Direction| -> Vec<&str> {
        context.road_choices.network.stops_of(direction).map(|stop| stop.name.as_str()).collect()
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

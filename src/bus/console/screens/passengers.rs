//! The passengers at the reader: their verdicts, and the two keys that overrule them.

use super::ScreenContext;
use crate::bus::console::input::Key;
use crate::bus::console::panel::{Action, Aside, Button, Look, Panel, Passenger, Tile};
use crate::bus::unit::Shown;
use crate::fare::Verdict;
use crate::support::text::{Language, Phrase, phrase, word};

/// For how many seconds a verdict stays on the tile, can be overruled, and stays in the queue.
struct Lifetimes {
    on_tile_s: i64,
    open_s: i64,
    in_queue_s: i64,
}

fn lifetimes(shown: &Shown) -> Lifetimes {
    match shown.ruling.verdict {
        Verdict::Accept => Lifetimes { on_tile_s: 5, open_s: 0, in_queue_s: 30 },
        Verdict::Show => Lifetimes { on_tile_s: 20, open_s: 45, in_queue_s: 90 },
        Verdict::Refuse => Lifetimes { on_tile_s: 20, open_s: 90, in_queue_s: 90 },
    }
}

fn age_s(shown: &Shown, context: &ScreenContext) -> i64 {
    (context.status.time.to_utc() - shown.at).num_seconds().abs()
}

fn is_open(shown: &Shown, context: &ScreenContext) -> bool {
    // A passenger who scans again with the same verdict can be overruled only on the latest scan.
    let mut later = context.status.verdicts.iter().take_while(|it| *it != shown);
    let has_tried_again = shown.serial.is_some()
        && later.any(|it| (it.serial, it.ruling.verdict) == (shown.serial, shown.ruling.verdict));
    let is_on_break = context.status.shift.iter().any(|shift| shift.is_on_break);
    let is_recent = age_s(shown, context) < lifetimes(shown).open_s;
    shown.can_be_overruled() && is_recent && !has_tried_again && !is_on_break
}

/// Returns the key that overrules a verdict, its label, and the word for an overruled passenger.
fn overruling(verdict: Verdict) -> (Key, Phrase, Phrase) {
    match verdict {
        Verdict::Refuse => (Key::Plus, phrase!("key-override"), phrase!("overridden")),
        _ => (Key::Minus, phrase!("key-reject"), phrase!("rejected")),
    }
}

pub(super) fn latest_verdict(context: &ScreenContext) -> Option<Tile> {
    let shown = context.status.verdicts.first().filter(|it| !it.overruled)?;
    (age_s(shown, context) < lifetimes(shown).on_tile_s)
        .then(|| verdict_tile(shown, context.language))
}

/// Builds a verdict's tile. What the driver must check comes first, in case the rest is cut off.
pub(in crate::bus::console) fn verdict_tile(shown: &Shown, language: Language) -> Tile {
    let ruling = &shown.ruling;
    let number = shown.document.as_ref().filter(|_| ruling.is_good());
    let number = number.map(|it| word!(language, "compare-number", number = it));
    let things = ruling.show.iter().map(|thing| format!("- {}", thing.get(language)));
    let clause = ruling.clause.as_ref().filter(|_| !ruling.is_good());
    let clause = clause.map(|it| word!(language, "ruling-clause", clause = it));
    let tile = Tile::titled(name(shown, language)).large(language.word(headline(shown)));
    let tile = tile.lines(number).lines(things).line(ruling.message.get(language)).lines(clause);
    tile.toned(ruling.verdict)
}

fn headline(shown: &Shown) -> Phrase {
    let verdict = shown.ruling.verdict;
    if shown.is_a_hint && verdict == Verdict::Refuse {
        phrase!("try-again")
    } else {
        verdict.phrase()
    }
}

fn name(shown: &Shown, language: Language) -> String {
    let name = shown.name.as_ref().map_or("", |name| name.get(language));
    match shown.heads {
        ..=1 => name.to_owned(),
        heads => format!("{name} ({})", word!(language, "heads", count = heads)),
    }
}

pub(super) fn queue(context: &ScreenContext) -> Vec<Passenger> {
    let is_listed = |shown: &&Shown| age_s(shown, context) < lifetimes(shown).in_queue_s;
    let listed = context.status.verdicts.iter().rev().filter(is_listed);
    listed.map(|shown| passenger(shown, context)).collect()
}

fn passenger(shown: &Shown, context: &ScreenContext) -> Passenger {
    let (ruling, language) = (&shown.ruling, context.language);
    let (key, _, done) = overruling(ruling.verdict);
    let word = context.word(if shown.overruled { done } else { headline(shown) });
    let number = shown.document.as_ref().filter(|_| ruling.verdict == Verdict::Show);
    let reason = match ruling.verdict {
        Verdict::Accept => None,
        Verdict::Show => ruling.show.first().map(|thing| thing.get(language).to_owned()),
        Verdict::Refuse => Some(ruling.message.get(language).to_owned()),
    };
    let details = reason.into_iter().chain([name(shown, language)]).filter(|it| !it.is_empty());
    Passenger {
        verdict: ruling.verdict,
        key: is_open(shown, context).then_some(key),
        is_overruled: shown.overruled,
        heading: number.map_or(word.clone(), |number| format!("{word} {number}")),
        details: details.collect::<Vec<String>>().join(" | "),
    }
}

/// Returns the `+` and `−` buttons. Each acts on a lone passenger, or asks among several.
pub(super) fn buttons(context: &ScreenContext) -> [Button; 2] {
    [Verdict::Refuse, Verdict::Show].map(|verdict| {
        let (key, label, _) = overruling(verdict);
        let is_meant = |it: &&Shown| it.ruling.verdict == verdict && is_open(it, context);
        let open: Vec<Shown> =
            context.status.verdicts.iter().rev().filter(is_meant).cloned().collect();
        let (aside, look) = match &open[..] {
            [] => (Aside::Nothing, Look::Quiet),
            [only] => (Aside::Overrule(Box::new(only.clone())), Look::Verdict(verdict)),
            _ => (Aside::Choose(open), Look::Verdict(verdict)),
        };
        context.button(key, label, Action::Aside(aside)).looking(look)
    })
}

/// Asks whom to overrule. The keys 1 to 3 begin a sale by habit, so they are not among the answers.
pub(super) fn which_passenger(passengers: &[Shown], context: &ScreenContext) -> Panel {
    const ANSWERS: std::ops::RangeInclusive<u8> = 4..=9;
    let button = |(digit, shown): (u8, &Shown)| {
        let at = shown.at.with_timezone(context.status.time.offset()).format("%H:%M:%S");
        let about = match shown.ruling.verdict {
            Verdict::Refuse => shown.ruling.message.get(context.language),
            _ => shown.document.as_deref().unwrap_or_default(),
        };
        let label = format!("{at} {about} {}", name(shown, context.language));
        let action = Action::Aside(Aside::Overrule(Box::new(shown.clone())));
        Button::new(Key::Digit(digit), label, action).looking(Look::Verdict(shown.ruling.verdict))
    };
    let are_red = passengers.iter().any(|it| it.ruling.verdict == Verdict::Refuse);
    let title =
        context.word(if are_red { phrase!("choose-override") } else { phrase!("choose-reject") });
    let back = context.button(Key::Back, phrase!("key-back"), Action::Aside(Aside::Nothing));
    let latest = &passengers[passengers.len().saturating_sub(ANSWERS.len())..];
    let buttons = ANSWERS.zip(latest).map(button).chain([back]);
    Panel { is_a_list: true, ..Panel::new(Tile::titled(title), buttons) }
}

//! What the driver is told of a sale, a void or a failure.

use super::ScreenContext;
use crate::bus::console::panel::Tile;
use crate::bus::service::Bill;
use crate::bus::unit::Answer;
use crate::fare::{Money, Verdict};
use crate::record::Doubt;
use crate::support::text::{Bilingual, Language, listed, phrase, word};

pub(in crate::bus::console) fn failure(message: &str, language: Language) -> Tile {
    Tile::titled(language.word(phrase!("not-done"))).line(message).toned(Verdict::Refuse)
}

pub(super) fn sold(Bill { total, change, .. }: Bill, language: Language) -> Tile {
    match change {
        Money::ZERO => Tile::titled(language.word(phrase!("sold"))).large(total.spelled()),
        change => Tile::titled(language.word(phrase!("change")))
            .large(change.spelled())
            .line(word!(language, "sold-for", total = total.spelled())),
    }
}

pub(in crate::bus::console) fn paid_with(total: Money, cash: Money, language: Language) -> String {
    word!(language, "paid-with", total = total.spelled(), tendered = cash.spelled())
}

pub(in crate::bus::console) fn outcome(answer: &Answer, context: &ScreenContext) -> Option<Tile> {
    match answer {
        Answer::Void { receipts, refund, payment, warning, .. } => {
            let receipt = numbers(receipts.iter().map(|it| it.number));
            let tile = Tile::titled(word!(context.language, payment.way_back(), receipt = receipt))
                .large(refund.spelled());
            Some(tile.lines(warning.iter().map(|it| it.get(context.language))))
        }
        Answer::Time {
            time,
            clock_doubt: None | Some(Doubt::Disputed),
            warning: Some(warning),
        } => {
            let tile = Tile::titled(context.word(phrase!("time-kept")))
                .large(time.format("%H:%M").to_string());
            Some(tile.line(warning.get(context.language)).toned(Verdict::Refuse))
        }
        Answer::Penalty { amount, .. } => {
            Some(Tile::titled(context.word(phrase!("penalty-taken"))).large(amount.spelled()))
        }
        _ => None,
    }
}

/// Lists numbers, with consecutive ones as a range: `12`, `12, 14` or `12-14`.
pub(super) fn numbers(numbers: impl IntoIterator<Item = u32>) -> String {
    let mut numbers: Vec<u32> = numbers.into_iter().collect();
    numbers.sort_unstable();
    let run = |run: &[u32]| {
        if let [first, .., last] = run { format!("{first}-{last}") } else { listed(run) }
    };
    listed(numbers.chunk_by(|one, next| next - one == 1).map(run))
}

/// Returns each distinct name with its count: `2 × Menetjegy`.
pub(super) fn counted<'a>(
    names: impl Iterator<Item = &'a Bilingual>,
    language: Language,
) -> Vec<String> {
    let mut counts: Vec<(&str, usize)> = Vec::new();
    for name in names.map(|name| name.get(language)) {
        match counts.iter_mut().find(|(known, _)| *known == name) {
            Some((_, count)) => *count += 1,
            None => counts.push((name, 1)),
        }
    }
    counts.into_iter().map(|(name, count)| format!("{count}\u{a0}×\u{a0}{name}")).collect()
}

/// Spells an amount with no-break spaces, so that a label does not wrap inside it.
pub(super) fn unbroken(money: Money) -> String {
    money.spelled().replace(' ', "\u{a0}")
}

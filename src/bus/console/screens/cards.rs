//! What the driver is told of a verdict, a sale or a failure.

use chrono::TimeDelta;

use super::Context;
use crate::bus::console::panel::Card;
use crate::bus::unit::{Answer, Shown};
use crate::fare::{Money, Verdict};
use crate::record::Doubt;
use crate::support::text::{Language, phrase, word};

/// How long a verdict stays up, unless the next one comes first.
const GREEN_TIME: TimeDelta = TimeDelta::seconds(5);
pub(super) const OTHER_TIME: TimeDelta = TimeDelta::seconds(20);

pub(super) fn age(shown: &Shown, context: &Context) -> TimeDelta {
    (context.status.time.to_utc() - shown.at).abs()
}

pub(in crate::bus::console) fn latest_verdict<'a>(
    context: &Context<'a>,
) -> Option<(Card, &'a Shown)> {
    let shown = context.status.verdicts.first().filter(|it| !it.overruled)?;
    let time = if shown.ruling.verdict == Verdict::Accept { GREEN_TIME } else { OTHER_TIME };
    (age(shown, context) < time).then(|| (verdict_card(shown, context.language), shown))
}

/// What has to be looked at comes first, in case the screen is too small for all of it.
pub(in crate::bus::console) fn verdict_card(shown: &Shown, language: Language) -> Card {
    let ruling = &shown.ruling;
    let mut title =
        shown.name.as_ref().map(|name| name.get(language).to_owned()).unwrap_or_default();
    title.extend(
        (shown.heads > 1).then(|| format!(" ({})", word!(language, "heads", count = shown.heads))),
    );
    let number = shown
        .document
        .as_ref()
        .filter(|_| ruling.is_good())
        .map(|it| word!(language, "compare-number", number = it));
    let clause = ruling
        .clause
        .as_ref()
        .filter(|_| !ruling.is_good())
        .map(|it| word!(language, "ruling-clause", clause = it));
    let things = ruling.show.iter().map(|thing| format!("- {}", thing.get(language)));
    let lines: Vec<String> = number
        .into_iter()
        .chain(things)
        .chain([ruling.message.get(language).to_owned()])
        .chain(clause)
        .collect();
    Card { tone: Some(ruling.verdict), title, large: language.word(ruling.verdict.phrase()), lines }
}

pub(in crate::bus::console) fn failure(message: &str, language: Language) -> Card {
    Card::titled(language.word(phrase!("not-done"))).line(message).toned(Verdict::Refuse)
}

pub(super) fn sold(total: Money, change: Money, language: Language) -> Card {
    match change {
        Money::ZERO => Card::titled(language.word(phrase!("sold"))).large(total.spelled()),
        change => Card::titled(language.word(phrase!("change")))
            .large(change.spelled())
            .line(word!(language, "sold-for", total = total.spelled())),
    }
}

pub(in crate::bus::console) fn outcome(answer: &Answer, context: &Context) -> Option<Card> {
    match answer {
        Answer::Void { receipt, refund, payment, warning } => {
            let card = Card::titled(word!(context.language, payment.way_back(), receipt = receipt))
                .large(refund.spelled());
            Some(warning.iter().map(|it| it.get(context.language)).fold(card, Card::line))
        }
        Answer::Time {
            time,
            clock_doubt: None | Some(Doubt::Disputed),
            warning: Some(warning),
        } => {
            let card = Card::titled(context.word(phrase!("time-kept")))
                .large(time.format("%H:%M").to_string());
            Some(card.line(warning.get(context.language)).toned(Verdict::Refuse))
        }
        Answer::Penalty { amount, .. } => {
            Some(Card::titled(context.word(phrase!("penalty-taken"))).large(amount.spelled()))
        }
        _ => None,
    }
}

/// With no-break spaces, so that a label does not wrap inside it.
pub(super) fn unbroken(money: Money) -> String {
    money.spelled().replace(' ', "\u{a0}")
}

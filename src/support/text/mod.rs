//! Everything said to drivers, passengers and clerks, in Hungarian and English.
//!
//! The words are in the Fluent files beside this one.

mod fault;
mod keys;

use std::fmt::Display;
use std::sync::LazyLock;

use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime};
use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentArgs, FluentResource, FluentValue};
use serde::{Deserialize, Serialize};

pub(crate) use self::fault::{AnyError, AnyFault, Fault, Quoted, faults};
pub(crate) use self::keys::{Label, Phrase, label, labels, phrase};

const HUNGARIAN: [&str; 6] = [
    include_str!("hu/fare.ftl"),
    include_str!("hu/bus.ftl"),
    include_str!("hu/console.ftl"),
    include_str!("hu/depot.ftl"),
    include_str!("hu/changes.ftl"),
    include_str!("hu/faults.ftl"),
];
const ENGLISH: [&str; 6] = [
    include_str!("en/fare.ftl"),
    include_str!("en/bus.ftl"),
    include_str!("en/console.ftl"),
    include_str!("en/depot.ftl"),
    include_str!("en/changes.ftl"),
    include_str!("en/faults.ftl"),
];

type Messages = FluentBundle<FluentResource>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Language {
    #[default]
    #[serde(alias = "HU")]
    Hu,
    #[serde(alias = "EN")]
    En,
}

impl Language {
    /// Returns Hungarian for a locale such as `hu_HU.UTF-8`, and English for any other.
    pub fn of_locale(locale: &str) -> Self {
        if locale.starts_with("hu") { Self::Hu } else { Self::En }
    }

    pub fn other(self) -> Self {
        match self {
            Self::Hu => Self::En,
            Self::En => Self::Hu,
        }
    }

    pub fn tag(self) -> &'static str {
        match self {
            Self::Hu => "hu",
            Self::En => "en",
        }
    }

    /// Returns a message that has no blanks to fill.
    pub fn word(self, phrase: Phrase) -> String {
        self.fill(phrase, &[])
    }

    /// Returns the message for a word from a tariff, or `fallback`: only usual words have one.
    pub fn word_or(self, key: &str, fallback: &str) -> String {
        self.format(key, &[]).unwrap_or_else(|| fallback.to_owned())
    }

    pub fn fill(self, phrase: Phrase, blanks: &[(&str, &dyn Wording)]) -> String {
        self.format(phrase.key(), blanks).unwrap_or_else(|| phrase.key().to_owned())
    }

    fn format(self, key: &str, blanks: &[(&str, &dyn Wording)]) -> Option<String> {
        let messages = self.messages();
        let pattern = messages.get_message(key)?.value()?;
        let arguments: FluentArgs =
            blanks.iter().map(|(name, value)| (*name, value.worded(self))).collect();
        let mut text =
            messages.format_pattern(pattern, Some(&arguments), &mut Vec::new()).into_owned();
        // A Hungarian date has a full stop of its own, which ends the sentence too.
        for (_, value) in arguments.iter() {
            if let FluentValue::String(value) = value
                && value.ends_with('.')
            {
                text = text.replace(&format!("{value}."), value);
            }
        }
        Some(text)
    }

    fn messages(self) -> &'static Messages {
        static HU: LazyLock<Messages> = LazyLock::new(|| load(&HUNGARIAN));
        static EN: LazyLock<Messages> = LazyLock::new(|| load(&ENGLISH));
        match self {
            Self::Hu => &HU,
            Self::En => &EN,
        }
    }
}

fn load(files: &[&str]) -> Messages {
    let mut messages = FluentBundle::new_concurrent(Vec::new());
    // Direction marks would show as boxes on a text console and a ticket printer.
    messages.set_use_isolating(false);
    let resource = FluentResource::try_new(files.concat()).unwrap_or_else(|(readable, _)| readable);
    messages.add_resource_overriding(resource);
    messages
}

/// One text in both languages, so that whoever shows it picks the language.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Bilingual {
    pub hu: String,
    pub en: String,
}

impl Bilingual {
    pub fn from_fn(text: impl Fn(Language) -> String) -> Self {
        Self { hu: text(Language::Hu), en: text(Language::En) }
    }

    pub fn get(&self, language: Language) -> &str {
        match language {
            Language::Hu => &self.hu,
            Language::En => &self.en,
        }
    }

    pub fn join(parts: &[Self], separator: &str) -> Self {
        Self::from_fn(|language| {
            parts.iter().map(|part| part.get(language)).collect::<Vec<&str>>().join(separator)
        })
    }

    /// Joins the sentences that are there into a paragraph.
    pub fn sentences(parts: impl IntoIterator<Item = Option<Self>>) -> Self {
        Self::join(&parts.into_iter().flatten().collect::<Vec<Self>>(), " ")
    }
}

/// Technical messages, which are for a technician, are in English only.
impl From<String> for Bilingual {
    fn from(text: String) -> Self {
        Self { hu: text.clone(), en: text }
    }
}

impl From<&str> for Bilingual {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

/// A value that can fill a blank in a message.
pub(crate) trait Wording {
    fn worded(&self, language: Language) -> String;
}

impl<T: Display> Wording for T {
    fn worded(&self, _: Language) -> String {
        self.to_string()
    }
}

impl Wording for Phrase {
    fn worded(&self, language: Language) -> String {
        language.word(*self)
    }
}

impl Wording for Bilingual {
    fn worded(&self, language: Language) -> String {
        self.get(language).to_owned()
    }
}

/// A day, or a time to the minute, as each language writes it: 2026.12.25. or 2026-12-25.
pub(crate) trait Dated {
    fn dated(&self) -> Bilingual;
}

impl Dated for NaiveDate {
    fn dated(&self) -> Bilingual {
        Bilingual { hu: self.format("%Y.%m.%d.").to_string(), en: self.to_string() }
    }
}

impl Dated for NaiveDateTime {
    fn dated(&self) -> Bilingual {
        let day = self.date().dated();
        Bilingual::from_fn(|language| format!("{} {}", day.get(language), self.format("%H:%M")))
    }
}

impl Dated for DateTime<FixedOffset> {
    fn dated(&self) -> Bilingual {
        self.naive_local().dated()
    }
}

/// A message in one language: `word!(language, "key", blank = value)`. A [`Phrase`] may stand in
/// the key's place.
macro_rules! word {
    ($language:expr, $key:literal $($blanks:tt)*) => {
        $crate::support::text::word!($language, $crate::support::text::phrase!($key) $($blanks)*)
    };
    ($language:expr, $key:expr $(, $name:ident = $value:expr)* $(,)?) => {
        $language.fill($key, &[$((stringify!($name), &$value)),*])
    };
}

/// A message in both languages: `say!("key", blank = value)`.
macro_rules! say {
    ($($message:tt)+) => {
        $crate::support::text::Bilingual::from_fn(|language| {
            $crate::support::text::word!(language, $($message)+)
        })
    };
}

pub(crate) use {say, word};

/// Writes a number with spaces between its thousands: `6 750`.
pub(crate) fn grouped(number: i64) -> String {
    let mut text = number.unsigned_abs().to_string();
    for position in (1..text.len()).rev().skip(2).step_by(3) {
        text.insert(position, ' ');
    }
    if number < 0 { format!("-{text}") } else { text }
}

/// Joins items with commas: `1, 3, 8, 21`.
pub(crate) fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<String>>().join(", ")
}

#[cfg(test)]
mod tests;

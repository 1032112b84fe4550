//! TOML as a clerk types it, with the line of every fault.

use std::ops::Range;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::support::error::Flaw;
use crate::support::text::{AnyFault, faults};
use crate::support::textual::fault_behind;

faults! {
    TomlFault {
        NoFormat(format: u32) = "fault-no-format",
        UnknownFormat(version: u32) = "fault-unknown-format",
        CurlyQuotes = "fault-curly-quotes",
        DuplicateKey(key: String) = "fault-duplicate-key",
        UnknownKeyOfMany(key: String, keys: String) = "fault-unknown-key-of-many",
        UnknownKey(key: String, keys: String) = "fault-unknown-key",
        UnknownValue(value: String, values: String) = "fault-unknown-value",
        MissingKey(key: String) = "fault-missing-key",
        WrongType(found: String, wanted: String) = "fault-wrong-type",
        WrongValue(found: String, wanted: String) = "fault-wrong-value",
        NoValue = "fault-no-value",
        OpenString(quote: String) = "fault-open-string",
        BareString = "fault-bare-string",
        OpenBracket(thing: String, bracket: String) = "fault-open-bracket",
        Other(detail: String) = "fault-verbatim",
    }
}

/// The text of a tariff or a configuration file.
pub(crate) struct Settings(String);

impl Settings {
    /// Puts quotes around bare values such as `6 750`, `77,78%` and `2021. 06. 10.`, which TOML
    /// would refuse, and around `354.33`, which it would make a float. No line moves.
    pub fn new(text: &str) -> Self {
        let mut in_long_string = false;
        let lines = text.lines().map(|line| {
            // Text pasted from a word processor brings no-break spaces.
            let line = &line.replace(['\u{a0}', '\u{202f}'], " ");
            let quoted = if in_long_string { None } else { quote_value(line) };
            in_long_string ^= line.matches("\"\"\"").count() % 2 == 1;
            quoted.unwrap_or_else(|| line.to_owned()) + "\n"
        });
        Self(lines.collect())
    }

    /// Parses the file. It checks `format` first, so that a newer file is not blamed for new keys.
    pub fn parse<T: DeserializeOwned>(&self, newest_format: u32) -> Result<T, Flaw> {
        #[derive(Deserialize)]
        struct Header {
            format: Option<toml::Spanned<u32>>,
        }

        match self.deserialize::<Header>()?.format {
            None => Err(Flaw::on_line(1, TomlFault::NoFormat(newest_format))),
            Some(format) if !(1..=newest_format).contains(format.get_ref()) => {
                Err(self.flaw(format.span(), TomlFault::UnknownFormat(*format.get_ref())))
            }
            Some(_) => self.deserialize(),
        }
    }

    pub fn flaw(&self, span: Range<usize>, fault: impl Into<AnyFault>) -> Flaw {
        Flaw::at_byte(self.0.as_bytes(), span.start, fault)
    }

    fn deserialize<T: DeserializeOwned>(&self) -> Result<T, Flaw> {
        toml::from_str(&self.0).map_err(|error: toml::de::Error| {
            let span: Range<usize> = error.span().unwrap_or_default();
            let culprit = self.0.get(span.clone()).unwrap_or_default();
            let ours = fault_behind(error.message());
            self.flaw(span, ours.unwrap_or_else(|| classify(error.message(), culprit).into()))
        })
    }
}

/// Sorts a message of toml's or serde's into a fault; toml's error has no kind to ask for. Nothing
/// else reads these messages, and a test notices when either library rewords one.
fn classify(message: &str, culprit: &str) -> TomlFault {
    let (problem, expected) = message.split_once(", expected ").unwrap_or((message, ""));
    let after = |opening: &str| problem.strip_prefix(opening).map(str::to_owned);
    if problem == "duplicate key" {
        TomlFault::DuplicateKey(culprit.to_owned())
    } else if culprit.starts_with(['„', '“', '”']) {
        TomlFault::CurlyQuotes
    } else if let Some(key) = after("missing field ") {
        TomlFault::MissingKey(key)
    } else if expected.is_empty() {
        TomlFault::Other(message.to_owned())
    } else if let Some(key) = after("unknown field ") {
        match expected.strip_prefix("one of ") {
            Some(keys) => TomlFault::UnknownKeyOfMany(key, keys.to_owned()),
            None => TomlFault::UnknownKey(key, expected.to_owned()),
        }
    } else if let Some(value) = after("unknown variant ") {
        TomlFault::UnknownValue(value, expected.to_owned())
    } else if let Some(found) = after("invalid type: ") {
        TomlFault::WrongType(found, expected.to_owned())
    } else if let Some(found) = after("invalid value: ") {
        TomlFault::WrongValue(found, expected.to_owned())
    } else if let Some(thing) = after("unclosed ") {
        TomlFault::OpenBracket(thing, expected.to_owned())
    } else {
        match (problem, expected) {
            ("key with no value", "`=`") => TomlFault::NoValue,
            ("invalid basic string", quote) => TomlFault::OpenString(quote.to_owned()),
            ("string values must be quoted", "literal string") => TomlFault::BareString,
            _ => TomlFault::Other(message.to_owned()),
        }
    }
}

fn quote_value(line: &str) -> Option<String> {
    let (key, rest) = line.split_once('=')?;
    let value = rest.split('#').next()?.trim();
    let is_key = key.trim().chars().all(|c| c.is_ascii_alphanumeric() || "-_.\"".contains(c));
    let is_bare = value.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit())
        && !value.contains(['"', '\\', '[', ']', '{', '}'])
        && !value.ends_with(',');
    let is_integer = value.replace('_', "").parse::<i64>().is_ok();
    (is_key && is_bare && !is_integer).then(|| format!("{key}= \"{value}\""))
}

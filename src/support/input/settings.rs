//! TOML as a clerk types it, with the line of every fault.

use std::ops::Range;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::support::error::Flaw;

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

    /// Looks at `format` first, so that a newer file is not blamed for its new keys.
    pub fn parse<T: DeserializeOwned>(&self, newest_format: u32) -> Result<T, Flaw> {
        #[derive(Deserialize)]
        struct Header {
            format: Option<toml::Spanned<u32>>,
        }

        match self.deserialize::<Header>()?.format {
            None => {
                Err(Flaw::on_line(1, format!("the file must begin `format = {newest_format}`")))
            }
            Some(format) if !(1..=newest_format).contains(format.get_ref()) => Err(self.flaw(
                format.span(),
                format!("format {format} is unknown to this kalauz; a newer one may read it"),
            )),
            Some(_) => self.deserialize(),
        }
    }

    pub fn flaw(&self, span: Range<usize>, cause: impl Into<String>) -> Flaw {
        Flaw::at_byte(self.0.as_bytes(), span.start, cause)
    }

    fn deserialize<T: DeserializeOwned>(&self) -> Result<T, Flaw> {
        toml::from_str(&self.0).map_err(|error: toml::de::Error| {
            let span: Range<usize> = error.span().unwrap_or_default();
            let culprit = self.0.get(span.clone()).unwrap_or_default();
            match error.message() {
                "duplicate key" => self.flaw(span, format!("duplicate key `{culprit}`")),
                _ if culprit.starts_with(['„', '“', '”']) => {
                    self.flaw(span, "use plain quotes (\"), not curly ones")
                }
                message => self.flaw(span, message),
            }
        })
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

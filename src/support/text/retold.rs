//! TRANSITIONAL: Hungarian for sentences that have to travel as plain English: the log of changes, which is
//! stored so, and the faults of parsers, which serde carries as text.

use std::sync::LazyLock;

use chrono::NaiveDate;

use super::{AnyFault, Bilingual, Dated, Fault, Language, grouped};

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Retold(String);

impl Fault for Retold {
    fn sentence(&self, language: Language) -> String {
        Bilingual::retold(&self.0).get(language).to_owned()
    }
}

#[cfg(test)]
impl dyn Fault {
    pub fn contains(&self, english: &str) -> bool {
        self.to_string().contains(english)
    }
}

impl From<String> for AnyFault {
    fn from(english: String) -> Self {
        Retold(english).into()
    }
}

impl From<&str> for AnyFault {
    fn from(english: &str) -> Self {
        english.to_owned().into()
    }
}

const PAIRS: &str = include_str!("retold.txt");
/// No sentence of ours is longer, and matching takes more than linear time.
const LONGEST: usize = 2_000;

/// `name_of` gives the name of a product or an offence.
pub(super) fn in_hungarian(english: &str, name_of: &dyn Fn(&str) -> String) -> Option<String> {
    static PARSED: LazyLock<Vec<(&str, &str)>> = LazyLock::new(|| pairs().collect());
    let could_fit = |(pattern, _): &(&str, &str)| {
        pattern.starts_with('{') || pattern.as_bytes().first() == english.as_bytes().first()
    };
    let mut pairs = PARSED.iter().copied().filter(|_| english.len() <= LONGEST).filter(could_fit);
    let (blanks, hungarian) =
        pairs.find_map(|(pattern, hungarian)| Some((blanks_of(pattern, english)?, hungarian)))?;
    let filled = |piece: &str| match piece.split_once('}') {
        Some((name, rest)) => {
            let blank = blanks.iter().find(|(own, _)| *own == name);
            blank.map(|(name, value)| blank_in_hungarian(name, value, name_of)).unwrap_or_default()
                + rest
        }
        None => piece.to_owned(),
    };
    Some(hungarian.split('{').map(filled).collect())
}

fn blank_in_hungarian(name: &str, value: &str, name_of: &dyn Fn(&str) -> String) -> String {
    let retold = match name {
        "cause" | "what" => in_hungarian(value, name_of),
        "product" | "offence" => Some(name_of(value)),
        "amount" | "before" => value.parse().ok().map(grouped),
        _ => value.parse::<NaiveDate>().ok().map(|day| day.dated().hu),
    };
    retold.unwrap_or_else(|| value.to_owned())
}

fn pairs() -> impl Iterator<Item = (&'static str, &'static str)> {
    let mut lines = PAIRS.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    std::iter::from_fn(move || lines.next().zip(lines.next()))
}

/// What stands in each blank, if the text is of that pattern.
fn blanks_of<'a>(pattern: &'a str, text: &'a str) -> Option<Vec<(&'a str, &'a str)>> {
    let Some((opening, rest)) = pattern.split_once('{') else {
        return (pattern == text).then(Vec::new);
    };
    let (text, (name, rest)) = (text.strip_prefix(opening)?, rest.split_once('}')?);
    let closing = rest.rsplit('}').next().filter(|closing| text.ends_with(closing))?;
    let ends = (1..=text.len() - closing.len()).filter(|end| text.is_char_boundary(*end));
    ends.into_iter().find_map(|end| {
        let mut blanks = blanks_of(rest, &text[end..])?;
        blanks.push((name, &text[..end]));
        Some(blanks)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blanks_are_carried_over_and_causes_retold_in_turn() {
        for (english, hungarian) in [
            ("closed the days up to 2026-01-05", Some("lezárta a napokat eddig: 2026.01.05.")),
            ("product `a`: VAT is above 100%", Some("a(z) `a` termék: az áfa több, mint 100%")),
            ("reprinted {x}", Some("újranyomtatta: {x}")),
            ("issued day for 6750 Ft: 1", Some("kiadta: DAY, 6 750 Ft: 1")),
            ("nothing of the kind", None),
        ] {
            assert_eq!(in_hungarian(english, &str::to_uppercase).as_deref(), hungarian);
        }
    }

    #[test]
    fn no_pattern_hides_a_later_one_and_none_invents_a_blank() {
        let sample = |pattern: &str| pattern.replace(['{', '}'], "~");
        for (english, hungarian) in pairs() {
            assert_eq!(
                in_hungarian(&sample(english), &str::to_owned),
                Some(sample(hungarian)),
                "{english}"
            );
        }
    }
}

//! Showing records and the result of checking them, alike for a journal and for the ledger.

use serde_json::{Map, Value, json};

use super::output::Output;
use crate::record::{Finding, Problem, Record};
use crate::support::error::{Code, Error, Result};
use crate::support::text::listed;

/// The keys that every record has, or that only tell where it was made.
const CONTEXT: [&str; 10] =
    ["v", "unit", "series", "seq", "at", "kind", "shift", "trip", "driver", "stop"];

/// Prints a record. One that cannot be interpreted is printed raw, with the keys from `identity`.
pub(super) fn show(
    body: &str,
    identity: impl FnOnce() -> Value,
    output: &mut Output,
) -> Result<()> {
    let parsed: Option<Value> = serde_json::from_str(body).ok();
    let record = parsed.filter(|_| Record::parse(body).is_ok()).unwrap_or_else(|| {
        let mut flagged = identity();
        (flagged["kind"], flagged["at"], flagged["body"]) =
            ("uninterpretable".into(), Value::Null, body.into());
        flagged
    });
    if output.is_json {
        return output.line(record);
    }
    let plain = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let fields: Map<String, Value> = record.as_object().cloned().unwrap_or_default();
    let own =
        fields.iter().filter(|(key, value)| !CONTEXT.contains(&key.as_str()) && !value.is_null());
    let details: Vec<String> =
        own.map(|(key, value)| format!("{key}={}", plain(value).escape_debug())).collect();
    let [unit, series, seq, at, kind] =
        ["unit", "series", "seq", "at", "kind"].map(|key| plain(&record[key]));
    let details = details.join(" ").replace("\\\"", "");
    output.line(format!("{unit}-{series} {seq:>6}  {at}  {kind:<10}  {details}").trim_end())
}

/// Prints the result of a check. A record that is intact but not understood is mentioned, and is no
/// break in the chain. `differing` are the ledger's figures that do not follow from its records and
/// entries.
pub(super) fn verdict(
    (records, findings): (u64, Vec<Finding>),
    differing: Option<&[&str]>,
    output: &mut Output,
) -> Result<()> {
    let breaks: Vec<&Finding> =
        findings.iter().filter(|it| it.problem != Problem::Uninterpretable).collect();
    let failure = breaks.first().map(|first| {
        let found = format!("problems found: {}; the first is {first}", breaks.len());
        Error::refused(Code::ChainBroken, format!("{records} records were checked; {found}"))
    });
    let failure = failure.or(differing.filter(|names| !names.is_empty()).map(|names| {
        let cause =
            format!("these figures do not follow from the records and entries: {}", listed(names));
        Error::refused(Code::BooksDiffer, cause)
    }));
    let figures = if differing.is_some() { " Every figure follows from them." } else { "" };
    let closing = failure
        .is_none()
        .then(|| format!("{records} records were checked, and every chain is whole.{figures}"));
    let text: Vec<String> = findings.iter().map(Finding::to_string).chain(closing).collect();
    let ok = failure.is_none();
    let value =
        json!({ "ok": ok, "records": records, "findings": findings, "differing": differing });
    output.report(&value, text.join("\n"), failure)
}

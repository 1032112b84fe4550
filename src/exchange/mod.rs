//! All that passes between a bus and its depot, by HTTPS or on a stick: batches go up, and
//! acknowledgements and bundles come down. Each is signed, so the route need not be trusted.

mod batch;
mod bundle;
mod envelope;

pub(crate) use batch::{Acknowledgement, Batch, Held, Report, Segment};
pub(crate) use bundle::{Bundle, Driver, Edition, Parts};
pub(crate) use envelope::{Rejection, Signed};
use serde::{Deserialize, Serialize};

/// Where a bus posts a batch.
pub(crate) const UPLOAD_ROUTE: &str = "/v1/batches";

/// The names on a stick, under [`stick::FOLDER`].
pub(crate) mod stick {
    pub(crate) const FOLDER: &str = "kalauz";
    pub(crate) const BUNDLE: &str = "bundle.kzu";
    pub(crate) const BATCH_ENDING: &str = "kzb";

    /// A Mac leaves a hidden twin beside each file that it touches, which is no batch.
    pub(crate) fn is_batch(name: &str) -> bool {
        !name.starts_with('.')
            && name.rsplit_once('.').is_some_and(|(_, it)| it.eq_ignore_ascii_case(BATCH_ENDING))
    }

    pub(crate) fn acknowledgement(unit: &crate::ticket::UnitId) -> String {
        format!("{unit}.kza")
    }
}

/// The names in a unit's folder.
pub(crate) mod kit {
    pub(crate) const CONFIG: &str = "unit.toml";
    pub(crate) const KEY: &str = "unit.key";
    pub(crate) const CERTIFICATE: &str = "depot.crt";
    pub(crate) const BUNDLE: &str = super::stick::BUNDLE;
    pub(crate) const SAMPLE_CONFIG: &str = include_str!("../../config/unit.toml");

    /// A configuration with some text values replaced and its comments kept. A key that it does
    /// not have is put at the top, unless it belongs in a table and has the same default anyway.
    pub(crate) fn with_values(config: &str, values: &[(&str, &str)]) -> String {
        let key_of = |line: &str| line.split_once('=').map(|(key, _)| key.trim().to_owned());
        let setting =
            |(key, value): &(&str, &str)| format!("{key} = {}\n", toml::Value::from(*value));
        let is_new = |(key, value): &&(&str, &str)| {
            *value != CERTIFICATE
                && config.lines().all(|line| key_of(line).as_deref() != Some(*key))
        };
        let replaced = config.lines().map(|line| {
            let new = values.iter().find(|(key, _)| key_of(line).as_deref() == Some(*key));
            new.map_or_else(|| format!("{line}\n"), setting)
        });
        values.iter().filter(is_new).map(setting).chain(replaced).collect()
    }
}

/// Reads the address at which buses reach a depot.
pub(crate) fn parse_depot_url(text: &str) -> Result<url::Url, String> {
    let is_plain =
        |url: &url::Url| url.scheme() == "https" && url.path() == "/" && url.port() != Some(0);
    let url: Option<url::Url> = text.trim().parse().ok().filter(is_plain);
    url.ok_or_else(|| format!("{text:?} is not a depot's address: write it as https://HOST:PORT"))
}

/// The depot's answer to an upload. Its two parts are signed as they would be on a stick.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Reply {
    #[serde(with = "serde_bytes")]
    pub acknowledgement: Vec<u8>,
    /// Absent when the bus has the current edition.
    #[serde(with = "serde_bytes")]
    pub bundle: Option<Vec<u8>>,
}

impl Reply {
    const VERSION: u8 = 1;

    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_extend(self, vec![Self::VERSION]).unwrap_or_default()
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Rejection> {
        match bytes.split_first() {
            Some((&Self::VERSION, rest)) => {
                postcard::from_bytes(rest).map_err(|_| Rejection::Malformed)
            }
            _ => Err(Rejection::Malformed),
        }
    }
}

#[cfg(test)]
mod tests;

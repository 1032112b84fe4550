//! The folder that the depot makes for a new unit: its files' names, and its configuration.

pub(crate) const CONFIG: &str = "unit.toml";
pub(crate) const KEY: &str = "unit.key";
pub(crate) const CERTIFICATE: &str = "depot.crt";
pub(crate) const BUNDLE: &str = super::stick::BUNDLE;
pub(crate) const SAMPLE_CONFIG: &str = include_str!("../../config/unit.toml");

/// Returns a configuration with some text values replaced and its comments kept. A key that it
/// lacks is put at the top, except the certificate's, which belongs in a table and has that default
/// anyway.
pub(crate) fn with_values(config: &str, values: &[(&str, &str)]) -> String {
    let key_of = |line: &str| line.split_once('=').map(|(key, _)| key.trim().to_owned());
    let setting = |(key, value): &(&str, &str)| format!("{key} = {}\n", toml::Value::from(*value));
    let is_new = |(key, value): &&(&str, &str)| {
        *value != CERTIFICATE && config.lines().all(|line| key_of(line).as_deref() != Some(*key))
    };
    let replaced = config.lines().map(|line| {
        let new = values.iter().find(|(key, _)| key_of(line).as_deref() == Some(*key));
        new.map_or_else(|| format!("{line}\n"), setting)
    });
    values.iter().filter(is_new).map(setting).chain(replaced).collect()
}

//! `unit.toml`. The sample in `config/` explains each key.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use reqwest::Url;
use serde::{Deserialize, Deserializer};

use crate::bus::device::{
    Address, GpsSettings, PrinterSettings, ReaderSettings, ScreenSettings, SignSettings,
    StamperSettings, Within,
};
use crate::bus::unit::{Identity, Rules};
use crate::exchange::{kit, parse_depot_url};
use crate::record::Device;
use crate::support::error::{Code, Context, Error, Result};
use crate::support::files::{self, TextFile};
use crate::support::input::{Settings, SizeLimit};
use crate::support::text::{AnyError, Language, faults, phrase};
use crate::support::textual::from_text;
use crate::ticket::{PublicKey, SecretKey, UnitId};

const FORMAT: u32 = 1;
pub(super) const LIMIT: SizeLimit = SizeLimit::kib(phrase!("limit-configuration"), 64);

faults! {
    UnitFileFault {
        NotACertificate(#[source] detail: AnyError) = "fault-not-a-certificate",
        BundleWithoutTariff = "fault-bundle-without-tariff",
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Config {
    #[serde(rename = "format")]
    _format: u32,
    pub id: UnitId,
    #[serde(default)]
    pub language: Language,
    #[serde(default)]
    pub key: PathBuf,
    #[serde(default)]
    pub bundle: PathBuf,
    #[serde(default)]
    pub data: PathBuf,
    #[serde(default)]
    pub socket: PathBuf,
    pub depot: DepotSettings,
    #[serde(default)]
    pub printer: PrinterSettings,
    #[serde(default)]
    pub reader: Vec<ReaderSettings>,
    #[serde(default)]
    pub stampers: StamperSettings,
    #[serde(default)]
    pub signs: SignSettings,
    #[serde(default)]
    pub gps: GpsSettings,
    #[serde(default)]
    pub console: ScreenSettings,
    #[serde(default)]
    pub display: ScreenSettings,
    #[serde(default)]
    rules: Rules,
    #[serde(default)]
    pub disk: DiskSettings,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct DepotSettings {
    #[serde(deserialize_with = "depot_url")]
    pub url: Url,
    pub public_key: PublicKey,
    #[serde(default)]
    pub certificate: PathBuf,
    #[serde(default = "seconds::<3>")]
    pub upload_after_s: Seconds,
    #[serde(default = "seconds::<300>")]
    pub call_every_s: Seconds,
}

type Seconds = Within<1, 43_200>;

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct DiskSettings {
    pub reserve_mib: Within<1, 4096>,
    pub keep_days: Within<1, 36_500>,
}

impl Default for DiskSettings {
    fn default() -> Self {
        Self { reserve_mib: Within(16), keep_days: Within(90) }
    }
}

fn seconds<const COUNT: u16>() -> Seconds {
    Within(COUNT)
}

fn depot_url<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Url, D::Error> {
    from_text(deserializer, parse_depot_url)
}

impl Config {
    /// Where an installed unit keeps its configuration.
    pub const SYSTEM_PATH: &str = "/etc/kalauz/unit.toml";

    /// Loads the configuration from `path`, which is the file or its folder.
    pub fn load(path: &Path) -> Result<Self> {
        let path = if path.is_dir() { path.join(kit::CONFIG) } else { path.to_owned() };
        let mut config: Self =
            TextFile::read(&path, LIMIT)?.parse(|text| Settings::new(text).parse(FORMAT))?;
        let folder =
            std::path::absolute(files::folder_of(&path)).cannot("find the current folder")?;
        for (place, default) in [
            (&mut config.key, kit::KEY),
            (&mut config.bundle, kit::BUNDLE),
            (&mut config.data, "data"),
            (&mut config.socket, "kalauz.sock"),
            (&mut config.depot.certificate, kit::CERTIFICATE),
        ] {
            let is_unset = place.as_os_str().is_empty();
            *place = folder.join(if is_unset { Path::new(default) } else { &*place });
        }
        let mut ports: Vec<&mut PathBuf> =
            config.reader.iter_mut().map(|it| &mut it.port).collect();
        ports.extend(config.stampers.port.iter_mut().chain(&mut config.gps.port));
        if let Some(Address::Path(path)) = &mut config.printer.port {
            ports.push(path);
        }
        for port in ports {
            *port = folder.join(&port);
        }
        Ok(config)
    }

    pub fn identity(&self) -> Result<Identity> {
        let key =
            TextFile::read(&self.key, LIMIT)?.parse(|text| Ok(SecretKey::from_file_text(text)?))?;
        Ok(Identity { id: self.id.clone(), key, depot_key: self.depot.public_key })
    }

    pub fn rules(&self) -> Rules {
        Rules { stampers: self.stampers.numbers(), ..self.rules.clone() }
    }

    pub fn readers(&self) -> impl Iterator<Item = (Device, &ReaderSettings)> {
        (1..).map(Device::Reader).zip(&self.reader)
    }

    pub fn ports(&self) -> Vec<(Device, Address)> {
        let serial = [(Device::Stampers, &self.stampers.port), (Device::Gps, &self.gps.port)];
        let serial = serial.into_iter().filter_map(|(device, port)| Some((device, port.as_ref()?)));
        let paths = self.readers().map(|(device, reader)| (device, &reader.port)).chain(serial);
        let printer = self.printer.port.clone().map(|port| (Device::Printer, port));
        let others = paths.map(|(device, path)| (device, Address::Path(path.clone())));
        printer.into_iter().chain(others).collect()
    }

    /// Refuses signs without a port, and devices that share a port and so each other's bytes.
    pub fn check_ports(&self) -> Result<()> {
        if self.signs.is_in_use() && self.stampers.port.is_none() {
            let cause = "signs are on the stampers' bus: set `port` under [stampers], with `addresses = []` if there is no stamper";
            return Err(Error::bad_input(Code::BadConfig, cause));
        }
        let mut seen: BTreeSet<Address> = BTreeSet::new();
        if let Some((device, port)) = self.ports().iter().find(|(_, it)| !seen.insert(it.clone())) {
            let cause = format!("{device}: {port} is another device's port too");
            return Err(Error::bad_input(Code::BadConfig, cause));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn load(text: &str) -> Result<Config> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join(kit::CONFIG), text).unwrap();
        Config::load(folder.path()).map(|config| Config {
            key: config.key.strip_prefix(folder.path()).unwrap().into(),
            bundle: PathBuf::new(),
            data: config.data.strip_prefix(folder.path()).unwrap().into(),
            socket: PathBuf::new(),
            depot: DepotSettings { certificate: PathBuf::new(), ..config.depot },
            ..config
        })
    }

    #[test]
    fn the_sample_shows_the_defaults() {
        let keys = ["format", "id ", "[depot]", "url", "public_key"];
        let needed = |line: &&str| keys.iter().any(|key| line.starts_with(key));
        let bare = kit::SAMPLE_CONFIG.lines().filter(needed).collect::<Vec<&str>>().join("\n");
        assert_eq!(load(kit::SAMPLE_CONFIG).unwrap(), load(&bare).unwrap());
    }

    #[test]
    fn the_samples_commented_out_settings_work() {
        let is_setting =
            |line: &str| line.starts_with(['[', '"']) || line.split(' ').nth(1) == Some("=");
        let lines = kit::SAMPLE_CONFIG.lines();
        let lines = lines.map(|it| it.strip_prefix("# ").filter(|it| is_setting(it)).unwrap_or(it));
        let config = load(&lines.collect::<Vec<&str>>().join("\n")).unwrap();
        assert_eq!(config.ports().len(), 4);
        assert_eq!(config.rules().stampers.unwrap().lines[&"8a".parse().unwrap()], 81);
    }

    #[test]
    fn a_fault_is_named_with_its_line() {
        for (good, bad, cause) in [
            ("cutter = true", "cuter = true", "unknown field `cuter`"),
            ("paper_mm = 80", "paper_mm = 70", "not one of: 58, 80"),
            ("addresses = [1]", "addresses = [16]", "16 is not from 1 to 15"),
            ("url = \"https", "url = \"http", "https://"),
            ("format = 1", "format = 2", "format 2 is unknown"),
        ] {
            let line = kit::SAMPLE_CONFIG.lines().position(|it| it.starts_with(good)).unwrap() + 1;
            let message = load(&kit::SAMPLE_CONFIG.replace(good, bad)).unwrap_err().to_string();
            let place = format!("unit.toml:{line}: ");
            assert!(message.contains(&place) && message.contains(cause), "{message}");
        }
    }
}

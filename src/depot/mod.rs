//! The depot: it holds every bus's records, issues passes, and supplies the buses.
//!
//! Each job is a method of [`Depot`], which the command line and the web pages both call.

pub(crate) mod books;
pub(crate) mod intake;
pub(crate) mod nav;
pub(crate) mod office;
pub(crate) mod report;
mod store;
pub(crate) mod supply;
pub(crate) mod upkeep;
pub(crate) mod web;

use std::cell::Cell;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use url::Url;

use self::books::ShiftAccount;
use self::store::{Store, UnitRow};
use crate::fare::{Calendar, Moment, Tariff, Tariffs, TownClock};
use crate::support::error::{Code, Context, Error, Result};
use crate::support::files::{self, Readers, TextFile};
use crate::support::input::SizeLimit;
use crate::support::secret;
use crate::support::sqlite::damaged;
use crate::support::text::{Bilingual, say};
use crate::ticket::{SecretKey, Tag, UnitId};

const LEDGER: &str = "ledger.db";
const KEY: &str = "depot.key";
const CERTIFICATE: &str = "tls.crt";
const TLS_KEY: &str = "tls.key";
const KEY_LIMIT: SizeLimit = SizeLimit::kibibytes("a key or certificate", 64);

pub(crate) struct Depot {
    folder: PathBuf,
    key: SecretKey,
    store: Store,
    /// Nearly every job needs the tariffs, so they are parsed again only when their texts change.
    parsed_tariffs: Cell<Option<(Vec<String>, Tariffs)>>,
    length: Cell<report::Length>,
}

/// Who makes a change, and when.
#[derive(Clone, Debug)]
pub(crate) struct Author {
    pub name: String,
    pub now: Moment,
}

impl Depot {
    pub fn init(
        folder: &Path,
        url: &Url,
        tariff: &TextFile,
        calendar: &TextFile,
        author: &Author,
    ) -> Result<Self> {
        tariff.parse(Tariff::parse)?;
        calendar.parse(Calendar::parse)?;
        need_no_depot(folder)?;
        files::create_private_folder(folder)?;
        files::write(&folder.join(LEDGER), &[], Readers::Owner)?;
        let host =
            url.host_str().ok_or_else(|| Error::bad_value(format!("{url} names no host")))?;
        let host = host.trim_matches(['[', ']']).to_owned();
        let tls = rcgen::generate_simple_self_signed([host]).cannot("make a certificate")?;
        let key = SecretKey::from_seed(secret::random_bytes()?);
        files::write(&folder.join(KEY), key.to_file_text().as_bytes(), Readers::Owner)?;
        files::write(
            &folder.join(TLS_KEY),
            tls.signing_key.serialize_pem().as_bytes(),
            Readers::Owner,
        )?;
        files::write(&folder.join(CERTIFICATE), tls.cert.pem().as_bytes(), Readers::Anyone)?;

        let depot = Self::with_ledger_in(folder)?;
        depot.store.write(|| {
            depot.store.create(url.as_str().trim_end_matches('/'))?;
            depot.store.note_key(&key.public())?;
            depot.set_calendar(calendar, author)?;
            depot.add_tariff(tariff, author)
        })?;
        Ok(depot)
    }

    pub fn open(folder: &Path) -> Result<Self> {
        let ledger = folder.join(LEDGER);
        if !ledger.try_exists().cannot(format_args!("look into {}", folder.display()))? {
            return Err(Error::bad_file(
                folder.display(),
                "there is no depot here; `kalauz depot init` makes one",
            ));
        }
        if ledger.metadata().is_ok_and(|it| it.len() == 0) {
            return Err(damaged(format_args!("{} is empty", ledger.display())));
        }
        Self::with_ledger_in(folder)
    }

    fn with_ledger_in(folder: &Path) -> Result<Self> {
        let key = TextFile::read(&folder.join(KEY), KEY_LIMIT)?
            .parse(|text| Ok(SecretKey::from_file_text(text)?))?;
        let store = Store::open(&folder.join(LEDGER))?;
        let depot = Self {
            folder: folder.to_owned(),
            key,
            store,
            parsed_tariffs: Cell::new(None),
            length: Cell::default(),
        };
        depot.write_older_books().map(|()| depot)
    }

    pub fn url(&self) -> Result<Url> {
        self.store.url()?.parse().cannot("read the depot's address")
    }

    pub fn tariffs(&self) -> Result<Tariffs> {
        let texts = self.store.tariff_texts()?;
        let tariffs = match self.parsed_tariffs.take() {
            Some((parsed, tariffs)) if parsed == texts => tariffs,
            _ => Tariffs::parse(&texts)?,
        };
        self.parsed_tariffs.set(Some((texts, tariffs.clone())));
        Ok(tariffs)
    }

    pub fn clock(&self, now: Moment) -> Result<TownClock> {
        Ok(self.tariffs()?.in_force(now).clock)
    }

    /// Does `work` and undoes it, to see what it would come to. It must change only the ledger.
    pub fn rehearse<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.store.rehearse(work)
    }

    fn known_unit(&self, id: &UnitId) -> Result<UnitRow> {
        self.store
            .unit(id)?
            .ok_or_else(|| Error::refused(Code::UnknownUnit, say!("no-such-unit", id = id)))
    }

    fn known_shift(&self, tag: Tag) -> Result<ShiftAccount> {
        let unknown = || Error::refused(Code::UnknownShift, say!("no-such-shift", shift = tag));
        self.store.account(tag)?.ok_or_else(unknown)
    }

    /// Makes a change and its entry in the log, both or neither.
    fn change<T>(
        &self,
        author: &Author,
        what: impl Display,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        self.store.write(|| {
            let outcome: T = work()?;
            self.log(author, what).map(|()| outcome)
        })
    }

    fn log(&self, author: &Author, what: impl Display) -> Result<()> {
        let what = what.to_string();
        debug_assert_ne!(Bilingual::retold(&what).hu, what, "retold.txt lacks this change");
        self.store.log(author.now, &author.name, &what)
    }
}

fn need_no_depot(folder: &Path) -> Result<()> {
    if [LEDGER, KEY, CERTIFICATE, TLS_KEY].iter().any(|name| folder.join(name).exists()) {
        return Err(Error::refused(
            Code::AlreadyExists,
            format!("there is already a depot in {}", folder.display()),
        ));
    }
    Ok(())
}

#[cfg(any(test, fuzzing))]
pub(crate) use self::store::unpack;

#[cfg(test)]
mod tests;

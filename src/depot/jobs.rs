//! Making or opening a depot, and handing each job its part of it.

use std::path::{Path, PathBuf};

use chrono::NaiveDate;
use url::Url;

use super::books::Author;
use super::folder::{self, CERTIFICATE, FolderFault, KEY, LEDGER, TLS_KEY};
use super::intake::{Bundles, Intake};
use super::nav::Nav;
use super::office::{CashDesk, Counter};
use super::report::Reports;
use super::store::{Identity, Store, Writable};
use super::supply::{Staff, Supply};
use super::upkeep::{self, Upkeep};
use crate::fare::{Calendar, Moment, Tariff, Tariffs, TownClock};
use crate::support::error::{Context, Error, Result};
use crate::support::files::{self, Readers, TextFile};
use crate::support::secret;
use crate::ticket::SecretKey;

/// An open depot: its folder, its signing key and one connection to its ledger.
pub(crate) struct Depot {
    folder: PathBuf,
    key: SecretKey,
    store: Store,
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
        folder::need_no_depot(folder)?;
        files::create_private_folder(folder)?;
        files::write(&folder.join(LEDGER), &[], Readers::Owner)?;
        let host =
            url.host_str().ok_or_else(|| Error::bad_value(FolderFault::NoHost(url.to_string())))?;
        let host = host.trim_matches(['[', ']']).to_owned();
        let tls = rcgen::generate_simple_self_signed([host]).cannot("make a certificate")?;
        let key = SecretKey::from_seed(secret::random_bytes()?);
        for (name, text, readers) in [
            (KEY, key.to_file_text(), Readers::Owner),
            (TLS_KEY, tls.signing_key.serialize_pem(), Readers::Owner),
            (CERTIFICATE, tls.cert.pem(), Readers::Anyone),
        ] {
            files::write(&folder.join(name), text.as_bytes(), readers)?;
        }

        let depot = Self { folder: folder.into(), key, store: Store::open(&folder.join(LEDGER))? };
        depot.store.ledger().write(|| {
            let identity: Identity<Writable> = depot.store.tables();
            identity.create(url.as_str().trim_end_matches('/'), &depot.key.public())?;
            depot.supply().set_calendar(calendar, author)?;
            depot.supply().add_tariff(tariff, author)
        })?;
        Ok(depot)
    }

    pub fn open(folder: &Path) -> Result<Self> {
        let (key, store) = upkeep::open_upgraded(folder)?;
        Ok(Self { folder: folder.to_owned(), key, store })
    }

    pub fn counter(&self) -> Counter<'_> {
        Counter::new(&self.store, &self.key, &self.folder)
    }

    pub fn cash_desk(&self) -> CashDesk<'_> {
        CashDesk::new(&self.store)
    }

    pub fn intake(&self) -> Intake<'_> {
        Intake::new(&self.store, &self.key, &self.folder)
    }

    pub fn bundles(&self) -> Bundles<'_> {
        Bundles::new(&self.store, &self.key)
    }

    pub fn supply(&self) -> Supply<'_> {
        Supply::new(&self.store, &self.key, &self.folder)
    }

    pub fn staff(&self) -> Staff<'_> {
        Staff::new(&self.store)
    }

    pub fn reports(&self) -> Reports<'_> {
        Reports::new(&self.store, &self.folder)
    }

    pub fn nav(&self) -> Nav<'_> {
        Nav::new(&self.store, &self.folder)
    }

    pub fn upkeep(&self) -> Upkeep<'_> {
        Upkeep::new(&self.store, self.key.public(), &self.folder)
    }

    /// Runs `work` and undoes it, to see what it would come to. It must change only the ledger.
    pub fn rehearse<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.store.ledger().rehearse(work)
    }

    pub fn url(&self) -> Result<Url> {
        self.store.tables::<Identity>().url()
    }

    pub fn tariffs(&self) -> Result<Tariffs> {
        self.store.tariffs().all()
    }

    pub fn calendar(&self) -> Result<Calendar> {
        self.store.tariffs().calendar()
    }

    pub fn clock(&self, now: Moment) -> Result<TownClock> {
        self.store.tariffs().clock(now)
    }

    pub fn today(&self, now: Moment) -> Result<NaiveDate> {
        self.store.tariffs().today(now)
    }
}

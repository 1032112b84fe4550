//! The depot's bundle as the bus keeps it.
//!
//! The bundle has a database of its own, so that another thread can take in a million denials while
//! scans go on being committed to the journal.

use std::path::Path;

use rusqlite::{Connection, TransactionBehavior, params};

use super::set_aside;
use super::timetables::{self, StoredJourneys, from_hashed, with_hash};
use crate::bus::unit::Reference;
use crate::columns::read_moment;
use crate::exchange::{Bundle, BundleContents, CardSecrets, Edition, Parts};
use crate::fare::Moment;
use crate::network::Timetables;
use crate::record::Marks;
use crate::support::error::{Code, Error, Result};
use crate::support::files;
use crate::support::sqlite::{Queries, Schema, damaged};
use crate::support::textual::keywords;
use crate::ticket::Serial;

const FOLDER: &str = "bundle";
const FILE: &str = "bundle.db";
const SCHEMA: Schema = Schema {
    application_id: *b"KZbd",
    migrations: &["
        -- `complete` is 0 while the deny list, lost to damage, has not been sent again.
        CREATE TABLE edition (edition INTEGER NOT NULL, made_at INTEGER NOT NULL, complete INTEGER NOT NULL);
        INSERT INTO edition VALUES (0, 0, 0);
        CREATE TABLE parts (only INTEGER PRIMARY KEY CHECK (only = 1), parts BLOB NOT NULL);
        CREATE TABLE denials (serial INTEGER PRIMARY KEY, expires INTEGER NOT NULL, marks BLOB NOT NULL);
    ", "
        -- Release 1.0 passed over what it could not read, so the whole bundle is asked for again.
        UPDATE edition SET complete = 0;
    ", timetables::SCHEMA,
    "CREATE TABLE card_secrets (only INTEGER PRIMARY KEY CHECK (only = 1), secrets BLOB NOT NULL);"],
};
const SECONDS_A_DAY: i64 = 86_400;

pub(crate) struct BundleStore(Connection);

keywords! {
    /// What became of a bundle.
    Applied, worded "bundle-" {
        New = "applied",
        Same = "current",
        Older = "older",
    }
}

#[derive(Clone, Copy)]
struct StoredEdition {
    edition: Edition,
    made_at: Moment,
    is_complete: bool,
}

impl BundleStore {
    pub fn open(data: &Path) -> Result<Self> {
        files::create_private_folder(&data.join(FOLDER))?;
        let connection = SCHEMA.open_checked(&data.join(FOLDER).join(FILE))?;
        connection
            .execute_batch("PRAGMA wal_autocheckpoint = 32; PRAGMA journal_size_limit = 131072;")?;
        Ok(Self(connection))
    }

    /// Moves a damaged store aside and starts another. The old one's parts and card secrets are
    /// carried over if they are sound, so that fares and passes are judged as before.
    pub fn replace_damaged(data: &Path, cause: &Error) -> Result<Self> {
        // The columns are not checked here, since the damaged one may not be needed.
        let rescued = SCHEMA
            .open(&data.join(FOLDER).join(FILE))
            .and_then(|old| Ok((stored(&old)?, parts(&old)?, card_secrets(&old))));
        let place = set_aside(data, FOLDER)?;
        tracing::error!("{cause}; it is kept in {}", place.display());
        let mut store = Self::open(data)?;
        if let Ok((old, parts, secrets)) = rescued
            && Reference::new(old.edition, old.made_at, parts.clone(), Timetables::default())
                .is_ok()
        {
            let transaction = store.0.transaction()?;
            save_parts(&transaction, &parts)?;
            save_card_secrets(&transaction, &secrets.unwrap_or_default())?;
            save_edition(&transaction, StoredEdition { is_complete: false, ..old })?;
            transaction.commit()?;
        }
        Ok(store)
    }

    /// Returns the edition after which the depot must send changes, or `Edition::NONE` to be sent
    /// everything. This only reads, so it holds up no commit of the journal.
    pub fn complete_edition(data: &Path) -> Edition {
        let store: Option<Connection> =
            SCHEMA.open_to_read(&data.join(FOLDER).join(FILE)).ok().flatten();
        let stored = store.and_then(|store| stored(&store).ok());
        stored.filter(|it| it.is_complete).map_or(Edition::NONE, |it| it.edition)
    }

    /// Returns what [`Self::apply`] would say of this edition, without unpacking the bundle.
    pub fn would_apply(&self, edition: Edition) -> Result<Applied> {
        Ok(stored(&self.0)?.compare(edition))
    }

    /// Returns when the depot made the last bundle, by the depot's clock.
    pub fn made_at(&self) -> Result<Moment> {
        Ok(stored(&self.0)?.made_at)
    }

    /// Returns the stored bundle's parts, parsed, or `None` until a bundle has been applied.
    pub fn reference(&self) -> Result<Option<Reference>> {
        let view = self.0.unchecked_transaction()?;
        let StoredEdition { edition, made_at, .. } = stored(&view)?;
        if edition == Edition::NONE {
            return Ok(None);
        }
        let parsed = Reference::new(edition, made_at, parts(&view)?, timetables::load(&view)?);
        Ok(Some(Reference { card_secrets: card_secrets(&view)?, ..parsed.map_err(damaged)? }))
    }

    pub fn check_structure(&self) -> Result<()> {
        self.0.check_structure()
    }

    pub fn journey_store(&self) -> StoredJourneys<'_> {
        StoredJourneys(&self.0)
    }

    pub fn marks(&self, serial: Serial) -> Result<Marks> {
        let marks = self.0.value("SELECT marks FROM denials WHERE serial = ?1", [serial])?;
        Ok(marks.unwrap_or_default())
    }

    /// Applies all of a bundle or none of it. If its parts or timetables have changed, it also
    /// returns the new reference for the unit.
    pub fn apply(&mut self, bundle: Bundle) -> Result<(Applied, Option<Reference>)> {
        let Bundle { since, edition, made_at, .. } = bundle;
        let BundleContents { parts: changed, denials, timetables: listed, card_secrets: secrets } =
            bundle.into_contents();
        let transaction = self.0.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let old = stored(&transaction)?;
        let applied = old.compare(edition);
        if applied != Applied::New {
            return Ok((applied, None));
        }
        if since != Edition::NONE && !(old.is_complete && since <= old.edition) {
            let message = "the bundle builds on one that this bus lacks";
            return Err(Error::refused(Code::BundleGap, message));
        }
        let mut reference: Option<Reference> = None;
        let has_timetables = listed.is_some();
        if let Some(secrets) = &secrets {
            save_card_secrets(&transaction, secrets)?;
        }
        if changed != Parts::default() || has_timetables {
            if let Some(listed) = listed {
                timetables::replace(&transaction, listed)?;
            }
            let all = changed.over(parts(&transaction)?);
            save_parts(&transaction, &all)?;
            let parsed = Reference::new(edition, made_at, all, timetables::load(&transaction)?)?;
            reference = Some(Reference { card_secrets: card_secrets(&transaction)?, ..parsed });
        }
        for denial in &denials {
            let sql = "INSERT OR REPLACE INTO denials (serial, expires, marks) VALUES (?1, ?2, ?3)";
            transaction
                .run(sql, params![denial.serial, denial.expires.timestamp(), denial.marks])?;
        }
        // This reads the whole list, so it is done once a day, and by the depot's clock.
        if made_at.timestamp() / SECONDS_A_DAY != old.made_at.timestamp() / SECONDS_A_DAY {
            transaction.run("DELETE FROM denials WHERE expires < ?1", [made_at.timestamp()])?;
        }
        // If the depot's clock has gone back, it was ahead, and denials were dropped too soon.
        let is_complete = since == Edition::NONE || (old.made_at - made_at).num_days() < 1;
        save_edition(&transaction, StoredEdition { edition, made_at, is_complete })?;
        transaction.commit()?;
        if since == Edition::NONE || has_timetables {
            self.0.empty_write_ahead_log()?;
        }
        Ok((Applied::New, reference))
    }
}

impl StoredEdition {
    fn compare(self, offered: Edition) -> Applied {
        match offered.cmp(&self.edition) {
            std::cmp::Ordering::Less => Applied::Older,
            std::cmp::Ordering::Equal if self.is_complete => Applied::Same,
            _ => Applied::New,
        }
    }
}

fn stored(connection: &Connection) -> Result<StoredEdition> {
    let mut rows = connection.all("SELECT edition, made_at, complete FROM edition", [], |row| {
        let made_at = read_moment(row, "made_at")?;
        let (edition, is_complete) = (row.get("edition")?, row.get("complete")?);
        Ok(StoredEdition { edition, made_at, is_complete })
    })?;
    rows.pop().ok_or_else(|| damaged("it has no edition"))
}

fn save_edition(connection: &Connection, stored: StoredEdition) -> Result<()> {
    let row = params![stored.edition, stored.made_at.timestamp(), stored.is_complete];
    connection.run("UPDATE edition SET edition = ?1, made_at = ?2, complete = ?3", row).map(drop)
}

fn parts(connection: &Connection) -> Result<Parts> {
    let bytes: Option<Vec<u8>> = connection.value("SELECT parts FROM parts", [])?;
    bytes.map_or(Ok(Parts::default()), |bytes| from_hashed(&bytes))
}

fn card_secrets(connection: &Connection) -> Result<CardSecrets> {
    let bytes: Option<Vec<u8>> = connection.value("SELECT secrets FROM card_secrets", [])?;
    bytes.map_or(Ok(CardSecrets::new()), |bytes| from_hashed(&bytes))
}

fn save_card_secrets(connection: &Connection, secrets: &CardSecrets) -> Result<()> {
    let sql = "INSERT OR REPLACE INTO card_secrets (only, secrets) VALUES (1, ?1)";
    connection.run(sql, [with_hash(secrets)?]).map(drop)
}

fn save_parts(connection: &Connection, parts: &Parts) -> Result<()> {
    let sql = "INSERT OR REPLACE INTO parts (only, parts) VALUES (1, ?1)";
    connection.run(sql, [with_hash(parts)?]).map(drop)
}

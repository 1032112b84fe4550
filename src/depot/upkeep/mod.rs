//! Upkeep looks after the ledger as a whole: it upgrades, backs up, compacts and verifies it. It is
//! the one job that holds the whole [`Store`].

mod backup;
mod first_release;
mod verify;

use std::path::Path;

use serde::Serialize;

use crate::depot::folder::{self, FolderFault, LEDGER};
use crate::depot::store::{Records, Store, Writable};
use crate::support::error::{Context, Error, Result};
use crate::support::sqlite::damaged;
use crate::ticket::{PublicKey, SecretKey};

pub(crate) struct Upkeep<'a> {
    store: &'a Store,
    public_key: PublicKey,
    folder: &'a Path,
}

#[derive(Serialize)]
pub(crate) struct Compacted {
    pub packed: u64,
    /// The count of all the records in the ledger.
    pub records: i64,
    pub bytes_before: u64,
    pub bytes: u64,
}

impl<'a> Upkeep<'a> {
    pub(in crate::depot) fn new(store: &'a Store, public_key: PublicKey, folder: &'a Path) -> Self {
        Self { store, public_key, folder }
    }

    /// Joins loose packs, and returns the count of their records. A bus in reach sends a few records
    /// at a time, and those take several times the room until they are packed together.
    pub fn pack(&self) -> Result<u64> {
        self.store.tables::<Records<Writable>>().join_loose_packs()
    }

    /// Joins loose packs, and then makes the file smaller.
    pub fn compact(&self) -> Result<Compacted> {
        let (bytes_before, packed) = (self.store.bytes()?, self.pack()?);
        self.store.give_back_room()?;
        let records = self.store.tables::<Records>().last_id()?.0;
        Ok(Compacted { packed, records, bytes_before, bytes: self.store.bytes()? })
    }
}

/// Opens the key and the ledger in a depot's folder, and upgrades a ledger of an earlier release.
pub(super) fn open_upgraded(folder: &Path) -> Result<(SecretKey, Store)> {
    let ledger = folder.join(LEDGER);
    if !ledger.try_exists().cannot(format_args!("look into {}", folder.display()))? {
        return Err(Error::bad_file(folder.display(), FolderFault::NoDepot));
    }
    if ledger.metadata().is_ok_and(|it| it.len() == 0) {
        return Err(damaged(format!("{} is empty", ledger.display())));
    }
    let (key, store) = (folder::read_key(folder)?, Store::open(&ledger)?);
    first_release::write_books(&store)?;
    Ok((key, store))
}

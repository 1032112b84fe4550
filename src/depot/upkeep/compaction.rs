//! Keeping the ledger small. A bus in reach sends a few records at a time, which take several
//! times the room until they are packed together.

use std::path::Path;
use std::time::Duration;

use serde::Serialize;

use crate::depot::Depot;
use crate::support::error::Result;

const FIRST_WAIT: Duration = Duration::from_secs(60);
/// Long enough for a working bus to fill a pack or two.
const INTERVAL: Duration = Duration::from_secs(6 * 3600);

#[derive(Serialize)]
pub(crate) struct Compacted {
    pub packed: u64,
    /// All that the ledger holds.
    pub records: i64,
    pub bytes_before: u64,
    pub bytes: u64,
}

impl Depot {
    /// The room that it frees is used again. Gives the count of records.
    pub fn pack(&self) -> Result<u64> {
        self.store.join_loose_packs()
    }

    /// Also makes the file smaller.
    pub fn compact(&self) -> Result<Compacted> {
        let (bytes_before, packed) = (self.store.bytes()?, self.pack()?);
        self.store.give_back_room()?;
        let (records, bytes) = (self.store.last_record()?.0, self.store.bytes()?);
        Ok(Compacted { packed, records, bytes_before, bytes })
    }
}

/// For as long as the depot serves.
pub(crate) fn keep_packing(folder: &Path) {
    std::thread::sleep(FIRST_WAIT);
    loop {
        if let Err(error) = Depot::open(folder).and_then(|depot| depot.pack()) {
            tracing::warn!("{error}");
        }
        std::thread::sleep(INTERVAL);
    }
}

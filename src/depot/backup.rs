//! Copies of the whole depot, made while it serves.

use std::fmt::Display;
use std::fs::{self, File};
use std::path::Path;

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::store::Kinship;
use super::{Author, CERTIFICATE, Depot, KEY, KEY_LIMIT, LEDGER, TLS_KEY, need_no_depot};
use crate::support::error::{Code, Context, Error, Result};
use crate::support::files::{self, Readers};

/// The ledger gets its name last, so a backup that was cut short does not open.
const UNFINISHED_LEDGER: &str = "ledger.part";
const BESIDE_THE_LEDGER: [&str; 3] = [CERTIFICATE, TLS_KEY, KEY];

impl Depot {
    /// Makes `target` a depot that runs as it is. To restore, use it in this one's place.
    pub fn back_up(&self, target: &Path, author: &Author) -> Result<()> {
        need_no_depot(target)?;
        self.copy_into(target)?;
        self.note_backup(target.display(), author)
    }

    /// Adds what is new to the backup in `target`, or makes one there, and reads it back. The first
    /// page shows how that went. Gives the count of records that were checked.
    pub fn update_backup(&self, target: &Path, author: &Author) -> Result<u64> {
        let outcome = self.pack().and_then(|_| self.catch_up(target)).and_then(|()| {
            let copy = Self::open(target)?;
            copy.tariffs().and_then(|_| copy.store.check_new_records())
        });
        self.store.write(|| {
            self.store
                .note_backup_failure(outcome.as_ref().err().map(Error::to_string).as_deref())?;
            if outcome.is_ok() { self.note_backup(target.display(), author) } else { Ok(()) }
        })?;
        outcome
    }

    fn catch_up(&self, target: &Path) -> Result<()> {
        let refused = |cause: &str| {
            Err(Error::refused(
                Code::AlreadyExists,
                format!("{}: {cause}; choose an empty folder", target.display()),
            ))
        };
        files::create_private_folder(target)?;
        let _alone = File::open(target)
            .and_then(|it| it.lock().map(|()| it))
            .cannot("wait for another backup")?;
        let key_in = |folder: &Path| fs::read(folder.join(KEY)).ok();
        if target.canonicalize().ok() == self.folder.canonicalize().ok() {
            return refused("it is the depot itself");
        } else if key_in(target).is_some_and(|key| Some(key) != key_in(&self.folder)) {
            return refused("it holds another depot");
        } else if !target.join(LEDGER).exists() {
            return self.copy_into(target);
        }
        match self.store.kinship_of(&target.join(LEDGER))? {
            Kinship::Stranger => refused("its ledger did not come from this one as it is now"),
            Kinship::UsedCopy => refused("it has been worked in since it was a backup"),
            Kinship::Copy => {
                self.copy_keys_into(target)?;
                self.store.update_copy(&self.folder.join(LEDGER), &Self::open(target)?.store)
            }
        }
    }

    /// The same files, as a zip that is to be known by `name`.
    pub fn back_up_zipped(&self, target: &mut File, name: &str, author: &Author) -> Result<()> {
        let scratch = tempfile::tempdir().cannot("make a temporary folder")?;
        let folder = scratch.path().join("backup");
        self.copy_into(&folder)?;
        let mut archive = ZipWriter::new(target);
        let options = SimpleFileOptions::default()
            .unix_permissions(Readers::Owner as u32)
            .large_file(true)
            .compression_level(Some(2));
        for name in [LEDGER].into_iter().chain(BESIDE_THE_LEDGER) {
            archive.start_file(name, options).cannot("make a zip")?;
            File::open(folder.join(name))
                .and_then(|mut file| std::io::copy(&mut file, &mut archive))
                .cannot("make a zip")?;
        }
        archive.finish().cannot("make a zip")?;
        self.note_backup(name, author)
    }

    fn copy_into(&self, target: &Path) -> Result<()> {
        let draft = target.join(UNFINISHED_LEDGER);
        files::create_private_folder(target)?;
        // What a ledger that was there has left must not be played into this one.
        for ending in ["part-journal", "db-wal", "db-shm"] {
            let _usually_absent = fs::remove_file(draft.with_extension(ending));
        }
        files::write(&draft, &[], Readers::Owner)?;
        self.store.copy_to(&draft)?;
        self.copy_keys_into(target)?;
        fs::rename(draft, target.join(LEDGER))
            .and_then(|()| files::sync_folder(target))
            .cannot(format_args!("finish the backup in {}", target.display()))
    }

    fn copy_keys_into(&self, target: &Path) -> Result<()> {
        BESIDE_THE_LEDGER.into_iter().try_for_each(|name| {
            let bytes = files::read(&self.folder.join(name), KEY_LIMIT)?;
            files::write(&target.join(name), &bytes, Readers::Owner)
        })
    }

    fn note_backup(&self, place: impl Display, author: &Author) -> Result<()> {
        self.change(author, format_args!("made a backup in {place}"), || Ok(()))
    }
}

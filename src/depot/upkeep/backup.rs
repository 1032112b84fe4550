//! Copies of the whole depot, made while it serves.

use std::fmt::Display;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::{Upkeep, open_upgraded};
use crate::depot::books::{Author, Change};
use crate::depot::folder::{CERTIFICATE, KEY, KEY_LIMIT, LEDGER, TLS_KEY, need_no_depot};
use crate::depot::store::{ChangeLog, CopyRelation, FailedBackups, Identity, Writable};
use crate::support::error::{Code, Context, Error, Result};
use crate::support::files::{self, Readers};
use crate::support::text::{Bilingual, say};

/// The ledger gets its real name last, so a backup that was cut short does not open.
const UNFINISHED_LEDGER: &str = "ledger.part";
const BESIDE_THE_LEDGER: [&str; 3] = [CERTIFICATE, TLS_KEY, KEY];

impl Upkeep<'_> {
    /// Makes `target` a depot that runs as it is. To restore, use it in this one's place.
    pub fn back_up(&self, target: &Path, author: &Author) -> Result<()> {
        need_no_depot(target)?;
        self.copy_into(target)?;
        self.note_backup(target.display(), author)
    }

    /// Writes the same files as a zip, which the log will call `name`.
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
            let mut file = File::open(folder.join(name)).cannot("make a zip")?;
            std::io::copy(&mut file, &mut archive).cannot("make a zip")?;
        }
        archive.finish().cannot("make a zip")?;
        self.note_backup(name, author)
    }

    /// Adds what is new to the backup in `target`, or makes one there, and reads it back. Returns
    /// the count of records that were checked. A failure is also noted, for the first page.
    pub fn update_backup(&self, target: &Path, author: &Author) -> Result<u64> {
        let outcome = self.pack().and_then(|_| self.bring_up_to_date(target));
        let folder: PathBuf =
            std::path::absolute(target).unwrap_or_default().components().collect();
        let failures: FailedBackups<Writable> = self.store.tables();
        self.store.ledger().write(|| match &outcome {
            Ok(_) => {
                failures.remove(&folder).and_then(|()| self.note_backup(target.display(), author))
            }
            Err(error) => failures.set(&folder, author.now, &error.message),
        })?;
        outcome
    }

    fn bring_up_to_date(&self, target: &Path) -> Result<u64> {
        let refusal = |cause: Bilingual| {
            say!("fault-backup-folder", folder = target.display(), cause = cause)
        };
        // Nobody must take the backup's damage for the depot's, and restore the one over the other.
        let unusable = |error: Error| {
            let cause = if error.is_damage() {
                say!("fault-backup-damaged")
            } else {
                error.message.clone()
            };
            Error::refused(error.code, refusal(cause)).caused_by(error.into())
        };
        let is_new = !target.exists();
        files::create_private_folder(target).map_err(unusable)?;
        let folder = File::open(target).cannot("wait for another backup")?;
        folder.lock().cannot("wait for another backup")?;
        if let Some(obstacle) = self.obstacle_in(target).map_err(unusable)? {
            if is_new {
                let _may_hold_files = fs::remove_dir(target);
            }
            return Err(Error::refused(Code::AlreadyExists, refusal(obstacle)));
        }
        let update = || {
            if target.join(LEDGER).exists() {
                self.copy_keys_into(target)?;
                self.store.update_copy(&self.folder.join(LEDGER), &open_upgraded(target)?.1)?;
            } else {
                self.copy_into(target)?;
            }
            let (_, copy) = open_upgraded(target)?;
            copy.tariffs().all().and_then(|_| copy.check_new_records())
        };
        update().map_err(unusable)
    }

    /// Says what an update of `target` would destroy, if anything.
    fn obstacle_in(&self, target: &Path) -> Result<Option<Bilingual>> {
        let [theirs, ours] = [target, self.folder].map(|it| it.canonicalize().unwrap_or_default());
        let differs = |name: &str| {
            fs::read(theirs.join(name)).is_ok_and(|it| fs::read(ours.join(name)).ok() != Some(it))
        };
        let has_a_ledger = target.join(LEDGER).exists();
        Ok(if theirs.starts_with(&ours) {
            Some(say!("fault-backup-in-the-depot"))
        } else if differs(KEY) || (!has_a_ledger && BESIDE_THE_LEDGER.into_iter().any(differs)) {
            Some(say!("fault-backup-other-keys"))
        } else if has_a_ledger {
            match self.store.relation_of(&target.join(LEDGER))? {
                CopyRelation::Copy => None,
                CopyRelation::UsedCopy => Some(say!("fault-backup-worked-in")),
                CopyRelation::Older => Some(say!("fault-backup-older")),
                CopyRelation::Stranger => Some(say!("fault-backup-other-ledger")),
            }
        } else {
            None
        })
    }

    fn copy_into(&self, target: &Path) -> Result<()> {
        let draft = target.join(UNFINISHED_LEDGER);
        files::create_private_folder(target)?;
        // SQLite would play the journal of an earlier ledger in that folder into the new one.
        for ending in ["part-journal", "part-wal", "db-journal", "db-wal", "db-shm"] {
            let _usually_absent = fs::remove_file(draft.with_extension(ending));
        }
        files::write(&draft, &[], Readers::Owner)?;
        // A ledger from before release 1.2 does not name its key yet.
        self.store.tables::<Identity<Writable>>().note_public_key(&self.public_key)?;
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
        let log: ChangeLog<Writable> = self.store.tables();
        log.add(author, Change::BackupMade { place: place.to_string() })
    }
}

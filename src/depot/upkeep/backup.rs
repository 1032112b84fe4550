//! Copies of the whole depot, made while it serves.

use std::fmt::Display;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::depot::store::Kinship;
use crate::depot::{Author, CERTIFICATE, Depot, KEY, KEY_LIMIT, LEDGER, TLS_KEY, need_no_depot};
use crate::support::error::{Code, Context, Error, Result};
use crate::support::files::{self, Readers};
use crate::support::text::Bilingual;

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
        let outcome = self.pack().and_then(|_| self.catch_up(target));
        let folder =
            std::path::absolute(target).unwrap_or_default().components().collect::<PathBuf>();
        self.store.write(|| {
            let cause = outcome.as_ref().err().map(Error::to_string);
            self.store.note_backup_failure(
                &folder.to_string_lossy(),
                author.now,
                cause.as_deref(),
            )?;
            if outcome.is_ok() { self.note_backup(target.display(), author) } else { Ok(()) }
        })?;
        outcome
    }

    fn catch_up(&self, target: &Path) -> Result<u64> {
        let refusal = |code: Code, cause: &str| {
            let message = format!("{}: {cause}; choose an empty folder", target.display());
            Error::refused(code, Bilingual::retold(&message))
        };
        // Nobody must take the backup's damage for the depot's, and restore the one over the other.
        let unusable = |error: Error| {
            let doubt = "the backup there is damaged, so check the depot itself with the command depot verify";
            refusal(
                error.code,
                &if error.is_damage() { doubt.to_owned() } else { error.to_string() },
            )
        };
        let is_new = !target.exists();
        files::create_private_folder(target).map_err(unusable)?;
        let _alone = File::open(target)
            .and_then(|it| it.lock().map(|()| it))
            .cannot("wait for another backup")?;
        if let Some(cause) = self.obstacle_in(target).map_err(unusable)? {
            let _leaves_nothing = is_new.then(|| fs::remove_dir(target));
            return Err(refusal(Code::AlreadyExists, cause));
        }
        let update = || {
            if target.join(LEDGER).exists() {
                self.copy_keys_into(target)?;
                self.store.update_copy(&self.folder.join(LEDGER), &Self::open(target)?.store)?;
            } else {
                self.copy_into(target)?;
            }
            let copy = Self::open(target)?;
            copy.tariffs().and_then(|_| copy.store.check_new_records())
        };
        update().map_err(unusable)
    }

    /// Why an update there would destroy something.
    fn obstacle_in(&self, target: &Path) -> Result<Option<&'static str>> {
        let [theirs, ours] = [target, &self.folder].map(|it| it.canonicalize().unwrap_or_default());
        let differs = |name: &str| {
            fs::read(theirs.join(name)).is_ok_and(|it| fs::read(ours.join(name)).ok() != Some(it))
        };
        let has_a_ledger = target.join(LEDGER).exists();
        Ok(if theirs.starts_with(&ours) {
            Some("it is the depot itself, or inside it")
        } else if differs(KEY) || (!has_a_ledger && BESIDE_THE_LEDGER.into_iter().any(differs)) {
            Some("it holds keys that are not this depot's")
        } else if has_a_ledger {
            match self.store.kinship_of(&target.join(LEDGER))? {
                Kinship::Copy => None,
                Kinship::UsedCopy => Some("it has been worked in since it was a backup"),
                Kinship::Older => Some("an older release made it"),
                Kinship::Stranger => Some("its ledger did not come from this one as it is now"),
            }
        } else {
            None
        })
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
        for ending in ["part-journal", "part-wal", "db-journal", "db-wal", "db-shm"] {
            let _usually_absent = fs::remove_file(draft.with_extension(ending));
        }
        files::write(&draft, &[], Readers::Owner)?;
        // A ledger from before release 1.2 does not name its key yet.
        self.store.note_key(&self.key.public())?;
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

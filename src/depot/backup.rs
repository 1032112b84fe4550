//! Copies of the whole depot, made while it serves.

use std::fmt::Display;
use std::fs::File;
use std::path::Path;

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::{Author, CERTIFICATE, Depot, KEY, KEY_LIMIT, LEDGER, TLS_KEY, prepare_folder};
use crate::support::error::{Context, Result};
use crate::support::files::{self, Readers};

/// The key comes last, so a backup that was cut short does not open.
const BESIDE_THE_LEDGER: [&str; 3] = [CERTIFICATE, TLS_KEY, KEY];

impl Depot {
    /// Makes `target` a depot that runs as it is. To restore, use it in this one's place.
    pub fn back_up(&self, target: &Path, author: &Author) -> Result<()> {
        self.copy_into(target)?;
        self.note_backup(target.display(), author)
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
        prepare_folder(target)?;
        self.store.copy_to(&target.join(LEDGER))?;
        BESIDE_THE_LEDGER.into_iter().try_for_each(|name| {
            let bytes = files::read(&self.folder.join(name), KEY_LIMIT)?;
            files::write(&target.join(name), &bytes, Readers::Owner)
        })
    }

    fn note_backup(&self, place: impl Display, author: &Author) -> Result<()> {
        self.change(author, format_args!("made a backup in {place}"), || Ok(()))
    }
}

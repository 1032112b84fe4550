//! Sticks: batches come off, acknowledgements and the bundle go on.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde::Serialize;

use super::{Route, Taken};
use crate::depot::{Author, Depot};
use crate::exchange::{Batch, Edition, Signed, stick};
use crate::support::error::{Code, Context, Result};
use crate::support::files::{self, Readers};
use crate::support::text::{Bilingual, say};
use crate::ticket::UnitId;

/// A file's name and contents.
pub(crate) type NamedFile = (String, Vec<u8>);

#[derive(Debug, Default, Serialize)]
pub(crate) struct Imported {
    pub batches: usize,
    pub records: usize,
    pub new_records: usize,
    pub refused: Vec<RefusedFile>,
}

#[derive(Debug, Serialize)]
pub(crate) struct RefusedFile {
    pub file: String,
    pub error: Code,
    pub message: String,
    #[serde(skip)]
    cause: Bilingual,
}

impl Imported {
    pub fn summary(&self) -> Vec<Bilingual> {
        let refused =
            self.refused.iter().map(|it| say!("file-refused", file = it.file, cause = it.cause));
        [say!("stick-imported", batches = self.batches, new = self.new_records)]
            .into_iter()
            .chain(refused)
            .collect()
    }
}

impl Depot {
    /// A batch leaves the stick only after its acknowledgement is on it. A refused one stays.
    pub fn import_stick(&self, root: &Path, author: &Author) -> Result<Imported> {
        files::need_mounted(root)?;
        let folder = root.join(stick::FOLDER);
        files::create_folder(&folder)?;
        let entries = fs::read_dir(&folder).cannot(format_args!("read {}", folder.display()))?;
        let mut names: Vec<String> =
            entries.flatten().filter_map(|entry| entry.file_name().into_string().ok()).collect();
        names.retain(|name| stick::is_batch(name));
        names.sort();

        let batches =
            names.iter().map(|name| (name.clone(), files::read(&folder.join(name), Batch::LIMIT)));
        let (imported, replies): (Imported, Vec<NamedFile>) =
            self.import_batches(batches, author)?;
        replies.iter().try_for_each(|(name, bytes)| {
            files::write(&folder.join(name), bytes, Readers::Anyone)
        })?;
        for name in names
            .iter()
            .filter(|name| imported.refused.iter().all(|refused| refused.file != **name))
        {
            fs::remove_file(folder.join(name)).cannot(format_args!("take {name} off the stick"))?;
        }
        files::sync_folder(&folder).cannot("sync the stick")?;
        Ok(imported)
    }

    /// Takes in what it can, and gives the files that have to go back to the buses.
    pub fn import_batches(
        &self,
        batches: impl Iterator<Item = (String, Result<Vec<u8>>)>,
        author: &Author,
    ) -> Result<(Imported, Vec<NamedFile>)> {
        let mut imported = Imported::default();
        let mut by_unit: BTreeMap<UnitId, Vec<Taken>> = BTreeMap::new();
        for (file, bytes) in batches {
            match bytes.and_then(|bytes| self.receive(&bytes, Route::Stick, author.now)) {
                Ok(taken) => {
                    imported.batches += 1;
                    imported.records += taken.records;
                    imported.new_records += taken.new_records;
                    by_unit.entry(taken.unit.clone()).or_default().push(taken);
                }
                Err(error) => imported.refused.push(RefusedFile {
                    file,
                    error: error.code,
                    message: error.to_string(),
                    cause: Bilingual::retold(&error.message.en),
                }),
            }
        }
        let Imported { batches, new_records, refused, .. } = &imported;
        self.log(
            author,
            format_args!(
                "imported a stick: {batches} batches, {new_records} new records, {} refused",
                refused.len()
            ),
        )?;

        let mut replies: Vec<NamedFile> = Vec::new();
        for (unit, taken) in &by_unit {
            replies
                .push((stick::acknowledgement(unit), self.acknowledge(unit, taken, author.now)?));
        }
        replies.push((stick::BUNDLE.to_owned(), self.sealed_bundle(Edition::NONE, author.now)?));
        Ok((imported, replies))
    }
}

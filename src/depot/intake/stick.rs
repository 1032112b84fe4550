//! USB sticks: batches come off, and acknowledgements and the bundle go on.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde::Serialize;

use super::{Channel, Intake, TakenBatch};
use crate::depot::books::{Author, Change};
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
    /// Returns a line of counts, and then a line for each refused file.
    pub fn summary(&self) -> Vec<Bilingual> {
        let counts = say!("stick-imported", batches = self.batches, new = self.new_records);
        let refusal = |it: &RefusedFile| say!("file-refused", file = it.file, cause = it.cause);
        [counts].into_iter().chain(self.refused.iter().map(refusal)).collect()
    }
}

impl Intake<'_> {
    /// A batch leaves the stick only after its acknowledgement is on it. A refused batch stays.
    pub fn import_stick(&self, root: &Path, author: &Author) -> Result<Imported> {
        files::need_mounted(root)?;
        let folder = root.join(stick::FOLDER);
        files::create_folder(&folder)?;
        let listing = fs::read_dir(&folder).cannot(format_args!("read {}", folder.display()))?;
        let mut names: Vec<String> =
            listing.flatten().filter_map(|file| file.file_name().into_string().ok()).collect();
        names.retain(|name| stick::is_batch(name));
        names.sort();

        let read = |name: &String| (name.clone(), files::read(&folder.join(name), Batch::LIMIT));
        let (imported, replies) = self.import_batches(names.iter().map(read), author)?;
        for (name, bytes) in replies {
            files::write(&folder.join(name), &bytes, Readers::Anyone)?;
        }
        names.retain(|name| imported.refused.iter().all(|refused| refused.file != *name));
        for name in names {
            fs::remove_file(folder.join(&name))
                .cannot(format_args!("take {name} off the stick"))?;
        }
        files::sync_folder(&folder).cannot("sync the stick")?;
        Ok(imported)
    }

    /// Takes in every batch that it can, and returns the files that have to go back to the buses.
    pub fn import_batches(
        &self,
        batches: impl Iterator<Item = (String, Result<Vec<u8>>)>,
        author: &Author,
    ) -> Result<(Imported, Vec<NamedFile>)> {
        let (mut imported, now) = (Imported::default(), author.now);
        let mut by_unit: BTreeMap<UnitId, Vec<TakenBatch>> = BTreeMap::new();
        for (file, bytes) in batches {
            match bytes.and_then(|bytes| self.receive(&bytes, Channel::Stick, now)) {
                Ok(taken) => {
                    imported.batches += 1;
                    imported.records += taken.records;
                    imported.new_records += taken.new_records;
                    by_unit.entry(taken.unit.clone()).or_default().push(taken);
                }
                Err(error) => {
                    let (message, cause) = (error.to_string(), error.message);
                    imported.refused.push(RefusedFile { file, error: error.code, message, cause });
                }
            }
        }
        let Imported { batches, new_records, .. } = imported;
        let refused = imported.refused.len();
        self.log.add(author, Change::StickImported { batches, new_records, refused })?;

        let mut replies: Vec<NamedFile> = Vec::new();
        for (unit, taken) in &by_unit {
            replies.push((stick::acknowledgement(unit), self.acknowledge(unit, taken, now)?));
        }
        replies.push((stick::BUNDLE.to_owned(), self.bundles.for_any_bus(Edition::NONE, now)?));
        Ok((imported, replies))
    }
}

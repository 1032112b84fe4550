//! The bus's half of an exchange, whatever carries the bytes. It blocks, and has its own
//! connections, so it runs beside the service's thread.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::config::{Config, UnitFileFault};
use crate::bus::journal::{Applied, BundleStore, Cursor, Reader};
use crate::bus::unit::{Identity, Reference};
use crate::exchange::{Acknowledgement, Batch, BatchTail, Bundle, Edition, Signed, UnitReport};
use crate::support::appended::Appended;
use crate::support::error::{Code, Error, Result};
use crate::support::files;
use crate::support::release::Release;
use crate::support::text::say;

#[derive(Clone)]
pub(crate) struct Courier {
    identity: Identity,
    data: PathBuf,
}

impl Courier {
    pub fn new(config: &Config) -> Result<Self> {
        Ok(Self { identity: config.identity()?, data: config.data.clone() })
    }

    pub fn identity(&self) -> &Identity {
        &self.identity
    }

    pub fn journal(&self) -> Result<Reader> {
        let gone = || Error::refused(Code::NoJournal, "the journal has gone from the disk");
        let journal = Reader::open(&self.data)?.ok_or_else(gone)?;
        journal.check_columns().map(|()| journal)
    }

    pub fn edition(&self) -> Edition {
        BundleStore::complete_edition(&self.data)
    }

    pub fn next_batch(&self, cursor: &mut Cursor, report: UnitReport, nonce: u64) -> Result<Batch> {
        let edition = self.edition();
        let journal = self.journal()?;
        let segments = journal.next_segments(cursor)?;
        let mut tail = BatchTail { release: Some(Release::THIS), ..BatchTail::default() };
        for segment in segments.iter().filter(|it| !it.bodies.is_empty() && it.has_more()) {
            tail.clock_moves
                .extend(journal.clock_move_after(segment)?.map(|it| (segment.series, it)));
        }
        let (unit, tail) = (self.identity.id.clone(), Appended(tail));
        Ok(Batch { unit, nonce, edition, report, segments, tail })
    }

    pub fn open_acknowledgement(&self, bytes: &[u8]) -> Result<Acknowledgement> {
        let acknowledgement = Acknowledgement::open(bytes, &self.identity.depot_key)
            .map_err(|why| why.into_error(say!("the-acknowledgement")))?;
        if acknowledgement.unit != self.identity.id {
            let cause = format!("the acknowledgement is for unit {}", acknowledgement.unit);
            return Err(Error::refused(Code::WrongUnit, cause));
        }
        Ok(acknowledgement)
    }

    pub fn bundle(&self) -> Result<BundleStore> {
        BundleStore::open(&self.data)
    }

    pub fn apply_bundle(&self, bytes: &[u8]) -> Result<(Applied, Option<Reference>)> {
        self.apply_to(&mut self.bundle()?, bytes)
    }

    /// Opens the store, taking in the bundle that the unit was installed with if that is newer.
    pub fn open_bundle(&self, installed: &Path) -> Result<(BundleStore, Reference)> {
        let open = |mut store: BundleStore| -> Result<(BundleStore, Reference)> {
            match (self.apply_installed(&mut store, installed), store.reference()?) {
                (Ok(()), Some(reference)) => Ok((store, reference)),
                (Err(error), Some(reference)) if !error.is_damage() => {
                    tracing::warn!("{error}; carrying on with the bundle in force");
                    Ok((store, reference))
                }
                (Err(error), _) => Err(error),
                (Ok(()), None) => {
                    Err(Error::bad_file(installed.display(), UnitFileFault::BundleWithoutTariff))
                }
            }
        };
        match BundleStore::open(&self.data).and_then(open) {
            Err(error) if error.is_damage() => {
                open(BundleStore::replace_damaged(&self.data, &error)?)
            }
            outcome => outcome,
        }
    }

    fn apply_installed(&self, store: &mut BundleStore, path: &Path) -> Result<()> {
        // The file may be large and is new only at the first start, so its edition is read first.
        let mut opening: Vec<u8> = Vec::new();
        let _reported_below =
            File::open(path).and_then(|file| file.take(100).read_to_end(&mut opening));
        if let Ok((edition, _)) = Bundle::peek(&opening)
            && store.would_apply(edition)? != Applied::New
        {
            return Ok(());
        }
        match self.apply_to(store, &files::read(path, Bundle::LIMIT)?) {
            Err(error) if !error.is_damage() && error.code != Code::Database => {
                Err(Error::bad_file(path.display(), error))
            }
            outcome => outcome.map(drop),
        }
    }

    fn apply_to(
        &self,
        store: &mut BundleStore,
        bytes: &[u8],
    ) -> Result<(Applied, Option<Reference>)> {
        let bundle = Bundle::open(bytes, &self.identity.depot_key);
        let outcome = store.apply(bundle.map_err(|why| why.into_error(say!("the-bundle")))?);
        if outcome.as_ref().is_err_and(Error::is_a_violated_constraint) {
            store.check_structure()?;
        }
        outcome
    }
}

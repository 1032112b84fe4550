//! Checking the ledger's file, every chain in it, and every figure that is worked out from them.

use super::Upkeep;
use crate::depot::books::Period;
use crate::depot::folder::{FolderFault, KEY};
use crate::depot::intake::BookTables;
use crate::depot::store::{Entries, Identity, Records, SeriesRow, Store};
use crate::record::{Audit, Finding, Problem};
use crate::support::error::{Error, Result};

impl Upkeep<'_> {
    /// Checks every page of the ledger's file, and that the key beside it is its own.
    pub fn verify_structure(&self) -> Result<()> {
        let identity: Identity = self.store.tables();
        self.store.check_structure()?;
        identity.url()?;
        if identity.public_key()?.is_some_and(|noted| noted != self.public_key) {
            return Err(Error::bad_file(self.folder.join(KEY).display(), FolderFault::OtherKey));
        }
        Ok(())
    }

    /// Returns the count of records, and what is wrong with their chains.
    pub fn verify_chains(&self) -> Result<(u64, Vec<Finding>)> {
        let records: Records = self.store.tables();
        self.store.ledger().read(|| {
            let (mut count, mut findings) = (0, Vec::new());
            for SeriesRow { id, unit, name: series, last_made, .. } in records.series(None)? {
                let mut audit = Audit::new(unit.clone(), series, 0);
                let damaged_packs = records.each_link(id, |link| {
                    count += 1;
                    audit.check(&link);
                    Ok(())
                })?;
                // A pack keeps only its last hash, so an alteration is reported for the whole pack.
                for (first, last) in damaged_packs {
                    let (unit, problem) = (unit.clone(), Problem::Altered);
                    findings.push(Finding { unit, series, problem, first, last });
                }
                let others = audit.finish(last_made).into_iter();
                findings.extend(others.filter(|finding| finding.problem != Problem::Altered));
            }
            Ok((count, findings))
        })
    }

    /// Works all figures out again in a scratch ledger, from the records and the staff's entries.
    /// Returns the names of the kinds of figure in which the real ledger differs.
    pub fn verify_books(&self) -> Result<Vec<&'static str>> {
        let scratch = Store::scratch()?;
        let (books, entries): (BookTables, Entries) =
            (BookTables::new(&scratch), self.store.tables());
        self.store.ledger().read(|| {
            scratch.ledger().write(|| {
                books.post_all(self.store.tables())?;
                entries.each_by_staff(Period::ALL, |_, entry| books.entries.add(&[entry]))
            })?;
            self.store.differences_from(&scratch)
        })
    }
}

//! Reading the ledger out, and checking every chain and every figure in it.

use super::post_all;
use crate::depot::Depot;
use crate::depot::books::{FIRST_DAY, LAST_DAY};
use crate::depot::store::Store;

use crate::record::{Audit, Finding, Link};
use crate::support::error::Result;
use crate::ticket::{Series, UnitId};

impl Depot {
    /// Every record, or every record of one unit, with both branches of a fork.
    pub fn each_link(
        &self,
        unit: Option<&UnitId>,
        mut take: impl FnMut(&UnitId, Series, Link) -> Result<()>,
    ) -> Result<()> {
        let unit = unit.map(|id| self.known_unit(id).map(|unit| unit.id)).transpose()?;
        self.store.read(|| {
            let all = self.store.series(unit.as_ref())?;
            all.iter().try_for_each(|series| {
                self.store.each_link(series, |link| take(&series.unit, series.name, link))
            })
        })
    }

    /// The texts of the records that revoked units have sent.
    pub fn each_held_apart(
        &self,
        unit: Option<&UnitId>,
        take: impl FnMut(&str) -> Result<()>,
    ) -> Result<()> {
        self.store.each_held_apart(unit, take)
    }

    /// Works all figures out again, from the records and the staff's entries, and names the kinds
    /// in which the kept ones differ.
    pub fn verify_books(&self) -> Result<Vec<&'static str>> {
        let again = Store::scratch()?;
        self.store.read(|| {
            again.write(|| {
                post_all(&self.store, &again)?;
                self.store
                    .each_staff_entry(FIRST_DAY, LAST_DAY, |_, entry| again.add_entries(&[entry]))
            })?;
            self.store.differences_from(&again)
        })
    }

    /// The count of records, and what is wrong with them.
    pub fn verify(&self) -> Result<(u64, Vec<Finding>)> {
        self.store.read(|| {
            let (mut count, mut findings) = (0, Vec::new());
            for series in self.store.series(None)? {
                let mut audit = Audit::new(series.unit.clone(), series.name, 0);
                self.store.each_link(&series, |link| {
                    count += 1;
                    audit.check(&link);
                    Ok(())
                })?;
                findings.extend(audit.finish(series.last_made));
            }
            Ok((count, findings))
        })
    }
}

//! Reading the ledger out, and checking every chain and every figure in it.

use crate::depot::books::{FIRST_DAY, LAST_DAY};
use crate::depot::intake::post_all;
use crate::depot::store::{SeriesRow, Store};
use crate::depot::{Depot, KEY};
use crate::record::{Audit, Finding, Link, Problem};
use crate::support::error::{Error, Result};
use crate::support::sqlite::damaged;
use crate::ticket::{Series, UnitId};

impl Depot {
    /// Every record, or every record of one unit, with both branches of a fork. Damage is reported
    /// after all that can be read.
    pub fn each_link(
        &self,
        unit: Option<&UnitId>,
        mut take: impl FnMut(&UnitId, Series, Link) -> Result<()>,
    ) -> Result<()> {
        let unit = unit.map(|id| self.known_unit(id).map(|unit| unit.id)).transpose()?;
        self.store.read(|| {
            let all = self.store.series(unit.as_ref())?;
            let mut damage: Option<Error> = None;
            for SeriesRow { id, unit, name, .. } in all {
                for (first, last) in self.store.each_link(id, |link| take(&unit, name, link))? {
                    let cause =
                        format!("records {first} to {last} of {unit}-{name} are altered or lost");
                    damage.get_or_insert(damaged(cause));
                }
            }
            damage.map_or(Ok(()), Err)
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

    /// Whether the ledger is sound, also where it holds no record, and has its own key beside it.
    pub fn verify_structure(&self) -> Result<()> {
        self.store.check_structure().and_then(|()| self.url())?;
        if self.store.has_noted_another_key_than(&self.key.public())? {
            return Err(Error::bad_file(
                self.folder.join(KEY).display(),
                "it is another depot's key",
            ));
        }
        Ok(())
    }

    /// The count of records, and what is wrong with them.
    pub fn verify(&self) -> Result<(u64, Vec<Finding>)> {
        self.store.read(|| {
            let (mut count, mut findings) = (0, Vec::new());
            for series in self.store.series(None)? {
                let mut audit = Audit::new(series.unit.clone(), series.name, 0);
                let spoilt = self.store.each_link(series.id, |link| {
                    count += 1;
                    audit.check(&link);
                    Ok(())
                })?;
                // A pack has one hash, which cannot say which of its records was altered.
                let others = audit.finish(series.last_made).into_iter();
                findings.extend(spoilt.into_iter().map(|(first, last)| Finding {
                    unit: series.unit.clone(),
                    series: series.name,
                    problem: Problem::Altered,
                    first,
                    last,
                }));
                findings.extend(others.filter(|finding| finding.problem != Problem::Altered));
            }
            Ok((count, findings))
        })
    }
}

//! Reading the records themselves out of the ledger.

use super::Reports;
use crate::depot::store::SeriesRow;
use crate::record::Link;
use crate::support::error::{Error, Result};
use crate::support::sqlite::damaged;
use crate::ticket::{Series, UnitId};

impl Reports<'_> {
    /// Passes every record, or every record of one unit, to `take`, with both branches of a fork.
    /// Damage is reported only after all that can be read.
    pub fn each_link(
        &self,
        unit: Option<&UnitId>,
        mut take: impl FnMut(&UnitId, Series, Link) -> Result<()>,
    ) -> Result<()> {
        let unit = unit.map(|id| self.units.known(id).map(|unit| unit.id)).transpose()?;
        self.ledger.read(|| {
            let mut damage: Option<Error> = None;
            for SeriesRow { id, unit, name, .. } in self.records.series(unit.as_ref())? {
                for (first, last) in self.records.each_link(id, |link| take(&unit, name, link))? {
                    let cause =
                        format!("records {first} to {last} of {unit}-{name} are altered or lost");
                    damage.get_or_insert(damaged(cause));
                }
            }
            damage.map_or(Ok(()), Err)
        })
    }

    /// Passes the text of each record that a revoked unit has sent to `take`.
    pub fn each_held_apart(
        &self,
        unit: Option<&UnitId>,
        take: impl FnMut(&str) -> Result<()>,
    ) -> Result<()> {
        self.held_apart.each(unit, take)
    }
}

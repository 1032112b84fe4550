//! The daily tallies of takings and boardings, and of punctuality.

use rusqlite::params;

use crate::depot::books::{Dimension, Figures, Period, Punctuality, Tallies};
use crate::depot::store::rows::{from_row, insert};
use crate::depot::store::{Statistics, Writable};
use crate::fare::LineName;
use crate::support::error::Result;
use crate::support::sqlite::Queries;

impl<Access> Statistics<'_, Access> {
    pub fn tallies(&self, dimension: Dimension, days: Period) -> Result<Vec<(String, Figures)>> {
        let sql = "SELECT key, sum(tickets) AS tickets, sum(takings) AS takings, sum(vat) AS vat,
                sum(rounding) AS rounding, sum(boardings) AS boardings, sum(refusals) AS refusals
            FROM tallies WHERE dimension = ?1 AND day BETWEEN ?2 AND ?3 GROUP BY key ORDER BY key";
        self.db.all(sql, params![dimension.as_str(), days.from, days.to], |row| {
            let sum =
                from_row!(row => Figures { tickets, takings, vat, rounding, boardings, refusals });
            Ok((row.get("key")?, sum))
        })
    }

    pub fn punctuality(&self, days: Period) -> Result<Vec<(LineName, Punctuality)>> {
        let sql = "SELECT line, sum(early) AS early, sum(on_time) AS on_time, sum(late) AS late,
            sum(delay_s) AS delay_s FROM punctuality WHERE day BETWEEN ?1 AND ?2 GROUP BY line";
        self.db.all(sql, [days.from, days.to], |row| {
            Ok((row.get("line")?, from_row!(row => Punctuality { early, on_time, late, delay_s })))
        })
    }
}

impl Statistics<'_, Writable> {
    pub fn add(&self, tallies: &Tallies) -> Result<()> {
        for ((day, line), Punctuality { early, on_time, late, delay_s }) in &tallies.punctuality {
            insert!(self.db, "INSERT INTO punctuality" { day, line, early, on_time, late, delay_s }
                "ON CONFLICT DO UPDATE SET early = early + :early, on_time = on_time + :on_time,
                    late = late + :late, delay_s = delay_s + :delay_s")?;
        }
        for ((dimension, day, key), figures) in tallies.sums() {
            let Figures { tickets, takings, vat, rounding, boardings, refusals } = figures;
            insert!(self.db, "INSERT INTO tallies" {
                dimension: dimension.as_str(), day, key,
                tickets, takings, vat, rounding, boardings, refusals,
            } "ON CONFLICT DO UPDATE SET tickets = tickets + :tickets, takings = takings + :takings,
                vat = vat + :vat, rounding = rounding + :rounding,
                boardings = boardings + :boardings, refusals = refusals + :refusals")?;
        }
        Ok(())
    }
}

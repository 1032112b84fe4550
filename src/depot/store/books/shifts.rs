//! The questions that the reports ask. None of them reads a record.

use chrono::{NaiveDate, TimeDelta};
use rusqlite::{named_params, params};

use crate::depot::books::{Dimension, Figures, Punctuality, ShiftAccount};
use crate::depot::store::rows::{from_row, moment, parsed};
use crate::depot::store::{Store, Suspect, from_json};
use crate::fare::{LineName, Moment};
use crate::record::DriverId;
use crate::support::error::Result;
use crate::support::sqlite::Queries;
use crate::ticket::{Tag, UnitId};

pub(crate) struct TripRow {
    pub tag: Tag,
    pub unit: UnitId,
    pub line: String,
    pub stamper_number: Option<u16>,
    pub driver: Option<DriverId>,
    pub began: Moment,
    pub ended: Option<Moment>,
}

/// Which shifts to list for a period.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shifts<'a> {
    Begun,
    /// The shifts begun in it, and those whose misdated records arrived in it.
    BegunOrMisdated,
    /// The shifts of `BegunOrMisdated` that may need a look. The caller judges each.
    Odd,
    OfUnit(&'a UnitId),
    OfDriver(&'a DriverId),
}

impl Store {
    pub fn tallies(
        &self,
        dimension: Dimension,
        from: NaiveDate,
        to: NaiveDate,
    ) -> Result<Vec<(String, Figures)>> {
        let sql = "SELECT key, sum(tickets) AS tickets, sum(takings) AS takings, sum(vat) AS vat,
                sum(rounding) AS rounding, sum(boardings) AS boardings, sum(refusals) AS refusals
            FROM tallies WHERE dimension = ?1 AND day BETWEEN ?2 AND ?3 GROUP BY key ORDER BY key";
        self.0.all(sql, params![dimension.as_str(), from, to], |row| {
            let sum =
                from_row!(row => Figures { tickets, takings, vat, rounding, boardings, refusals });
            Ok((row.get("key")?, sum))
        })
    }

    pub fn punctuality(
        &self,
        from: NaiveDate,
        to: NaiveDate,
    ) -> Result<Vec<(LineName, Punctuality)>> {
        let sql = "SELECT line, sum(early) AS early, sum(on_time) AS on_time, sum(late) AS late,
            sum(delay_s) AS delay_s FROM punctuality WHERE day BETWEEN ?1 AND ?2 GROUP BY line";
        self.0.all(sql, [from, to], |row| {
            Ok((row.get("line")?, from_row!(row => Punctuality { early, on_time, late, delay_s })))
        })
    }

    pub fn account(&self, tag: Tag) -> Result<Option<ShiftAccount>> {
        let text: Option<String> =
            self.0.value("SELECT account FROM accounts WHERE tag = ?1", [tag])?;
        text.map(|text| from_json(&text)).transpose()
    }

    /// Passes each shift begun on these days to `take`, unsorted: sorting costs more than reading.
    pub fn each_account(
        &self,
        from: NaiveDate,
        to: NaiveDate,
        mut take: impl FnMut(Tag, ShiftAccount) -> Result<()>,
    ) -> Result<()> {
        let sql = "SELECT tag, account FROM accounts WHERE day BETWEEN ?1 AND ?2";
        self.0.each(sql, [from, to], |row| take(row.get(0)?, from_json(&row.get::<_, String>(1)?)?))
    }

    /// Passes the shifts of these days to `take`, the latest day first, until it returns false.
    pub fn each_shift(
        &self,
        from: NaiveDate,
        to: NaiveDate,
        which: Shifts,
        mut take: impl FnMut(Tag, ShiftAccount) -> Result<bool>,
    ) -> Result<()> {
        const MISDATED: &str =
            "UNION ALL SELECT tag, account, day FROM accounts INDEXED BY accounts_by_misdating
    WHERE misdated BETWEEN ?1 AND ?2 AND day NOT BETWEEN ?1 AND ?2";
        // The condition in brackets must match the partial index `odd_purses`.
        const ODD_CASH: &str = "UNION ALL SELECT tag, account, accounts.day AS day FROM purses CROSS JOIN accounts ON tag = id
    WHERE (handed_in != due OR settled != 0 OR voided_penalties > 0 OR card != coalesce(terminal, 0))
    AND purses.day BETWEEN date(?1, '-1 day') AND ?2 AND accounts.day BETWEEN ?1 AND ?2 AND plain";
        let (condition, id) = match which {
            Shifts::Begun => ("?3 = ''".to_owned(), ""),
            Shifts::BegunOrMisdated => (format!("?3 = '' {MISDATED}"), ""),
            Shifts::Odd => (format!("?3 = '' AND NOT plain {MISDATED} {ODD_CASH}"), ""),
            Shifts::OfUnit(id) => ("unit = ?3".to_owned(), id.as_str()),
            Shifts::OfDriver(id) => ("driver = ?3".to_owned(), id.as_str()),
        };
        let sql = format!(
            "SELECT tag, account, day FROM accounts WHERE day BETWEEN ?1 AND ?2 AND {condition} ORDER BY day DESC, account"
        );
        let mut statement = self.0.prepare_cached(&sql)?;
        let mut rows = statement.query(params![from, to, id])?;
        while let Some(row) = rows.next()?
            && take(row.get(0)?, from_json(&row.get::<_, String>(1)?)?)?
        {}
        Ok(())
    }

    /// Returns the trips under way in that minute whose line or stamper number is `line`.
    pub fn trips_at(
        &self,
        line: &LineName,
        minute: Moment,
        longest: TimeDelta,
    ) -> Result<Vec<TripRow>> {
        let sql = "SELECT tag, unit, line, stamper_number, driver, began, last_seen, ended
            FROM trips WHERE began BETWEEN :minute - :longest AND :minute + 59
            AND (last_seen >= :minute OR NOT ended) AND (line = :line OR stamper_number = :number)
            ORDER BY began";
        let values = named_params! {
            ":line": line, ":number": line.as_str().parse::<u16>().ok(),
            ":minute": minute.timestamp(), ":longest": longest.num_seconds(),
        };
        self.0.all(sql, values, |row| {
            Ok(from_row!(row => TripRow {
                tag, unit, line, stamper_number, driver, began: moment(row, "began")?,
                ended: row.get::<_, bool>("ended")?.then_some(moment(row, "last_seen")?),
            }))
        })
    }

    pub fn count_suspects(&self, from: NaiveDate, to: NaiveDate) -> Result<u32> {
        self.0.required("SELECT count(*) FROM suspects WHERE day BETWEEN ?1 AND ?2", [from, to])
    }

    pub fn suspects(&self, from: NaiveDate, to: NaiveDate, most: u32) -> Result<Vec<Suspect>> {
        let sql = "SELECT day, serial, suspicion, product FROM suspects WHERE day BETWEEN ?1 AND ?2 ORDER BY day DESC LIMIT ?3";
        self.0.all(sql, params![from, to, most], |row| {
            Ok(from_row!(row => Suspect {
                day, serial, suspicion: parsed(row, "suspicion")?, product,
            }))
        })
    }
}

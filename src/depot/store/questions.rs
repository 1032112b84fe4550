//! The questions that the reports ask. None of them reads a record.

use chrono::{NaiveDate, TimeDelta};
use rusqlite::params;

use super::{Store, Suspect, from_json};
use crate::columns::read_moment;
use crate::depot::books::misuse::Suspicion;
use crate::depot::books::{Dimension, Figures, Punctuality, ShiftAccount};
use crate::fare::{LineName, Moment};
use crate::record::DriverId;
use crate::support::error::Result;
use crate::support::sqlite::{Queries, damaged};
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

/// Which shifts belong to a day.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shifts<'a> {
    Begun,
    /// Also those whose doubtful records arrived on it, so that they are in sight.
    BegunOrMisdated,
    /// Those of the same that may need a look, by their account or their cash.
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
        let sql = "SELECT key, sum(tickets), sum(takings), sum(vat), sum(rounding), sum(boardings), sum(refusals)
            FROM tallies WHERE dimension = ?1 AND day BETWEEN ?2 AND ?3 GROUP BY key ORDER BY key";
        self.0.all(sql, params![dimension.as_str(), from, to], |row| {
            let (tickets, takings, vat) = (row.get(1)?, row.get(2)?, row.get(3)?);
            Ok((
                row.get(0)?,
                Figures {
                    tickets,
                    takings,
                    vat,
                    rounding: row.get(4)?,
                    boardings: row.get(5)?,
                    refusals: row.get(6)?,
                },
            ))
        })
    }

    pub fn punctuality(
        &self,
        from: NaiveDate,
        to: NaiveDate,
    ) -> Result<Vec<(LineName, Punctuality)>> {
        let sql = "SELECT line, sum(early), sum(on_time), sum(late), sum(delay_s) FROM punctuality
            WHERE day BETWEEN ?1 AND ?2 GROUP BY line";
        self.0.all(sql, [from, to], |row| {
            let (early, on_time, late) = (row.get(1)?, row.get(2)?, row.get(3)?);
            Ok((row.get(0)?, Punctuality { early, on_time, late, delay_s: row.get(4)? }))
        })
    }

    pub fn account(&self, tag: Tag) -> Result<Option<ShiftAccount>> {
        let text: Option<String> =
            self.0.value("SELECT account FROM accounts WHERE tag = ?1", [tag])?;
        text.map(|text| from_json(&text)).transpose()
    }

    /// Those begun on these days, in no order: sorting them takes longer than reading them.
    pub fn each_account(
        &self,
        from: NaiveDate,
        to: NaiveDate,
        mut take: impl FnMut(Tag, ShiftAccount) -> Result<()>,
    ) -> Result<()> {
        let sql = "SELECT tag, account FROM accounts WHERE day BETWEEN ?1 AND ?2";
        self.0.each(sql, [from, to], |row| take(row.get(0)?, from_json(&row.get::<_, String>(1)?)?))
    }

    /// The shifts of these days, the latest day first, for as long as `take` wants more.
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
        const ODD_CASH: &str = "UNION ALL SELECT tag, account, accounts.day FROM purses CROSS JOIN accounts ON tag = id
    WHERE (handed_in != due OR settled != 0 OR voided_penalties > 0 OR card != coalesce(terminal, 0))
    AND purses.day BETWEEN date(?1, '-1 day') AND ?2 AND accounts.day BETWEEN ?1 AND ?2 AND plain";
        let (rule, id) = match which {
            Shifts::Begun => ("?3 = ''".to_owned(), ""),
            Shifts::BegunOrMisdated => (format!("?3 = '' {MISDATED}"), ""),
            Shifts::Odd => (format!("?3 = '' AND NOT plain {MISDATED} {ODD_CASH}"), ""),
            Shifts::OfUnit(id) => ("unit = ?3".to_owned(), id.as_str()),
            Shifts::OfDriver(id) => ("driver = ?3".to_owned(), id.as_str()),
        };
        let sql = format!(
            "SELECT tag, account, day FROM accounts WHERE day BETWEEN ?1 AND ?2 AND {rule} ORDER BY 3 DESC, 2"
        );
        let mut statement = self.0.prepare_cached(&sql)?;
        let mut rows = statement.query(params![from, to, id])?;
        while let Some(row) = rows.next()?
            && take(row.get(0)?, from_json(&row.get::<_, String>(1)?)?)?
        {}
        Ok(())
    }

    /// The trips under way in that minute whose line or stamper number is `line`.
    pub fn trips_at(
        &self,
        line: &LineName,
        minute: Moment,
        longest: TimeDelta,
    ) -> Result<Vec<TripRow>> {
        let sql =
            "SELECT tag, unit, line, stamper_number, driver, began, last_seen, ended FROM trips
            WHERE began BETWEEN ?3 - ?4 AND ?3 + 59 AND (last_seen >= ?3 OR NOT ended)
              AND (line = ?1 OR stamper_number = ?2) ORDER BY began";
        self.0.all(
            sql,
            params![
                line,
                line.as_str().parse::<u16>().ok(),
                minute.timestamp(),
                longest.num_seconds()
            ],
            |row| {
                Ok(TripRow {
                    tag: row.get(0)?,
                    unit: row.get(1)?,
                    line: row.get(2)?,
                    stamper_number: row.get(3)?,
                    driver: row.get(4)?,
                    began: read_moment(row, 5)?,
                    ended: row.get::<_, bool>(7)?.then_some(read_moment(row, 6)?),
                })
            },
        )
    }

    pub fn count_suspects(&self, from: NaiveDate, to: NaiveDate) -> Result<u32> {
        self.0.required("SELECT count(*) FROM suspects WHERE day BETWEEN ?1 AND ?2", [from, to])
    }

    pub fn suspects(&self, from: NaiveDate, to: NaiveDate, most: u32) -> Result<Vec<Suspect>> {
        let sql = "SELECT day, serial, suspicion, product FROM suspects WHERE day BETWEEN ?1 AND ?2 ORDER BY day DESC LIMIT ?3";
        self.0.all(sql, params![from, to, most], |row| {
            let suspicion: Suspicion = row.get::<_, String>(2)?.parse().map_err(damaged)?;
            Ok(Suspect { day: row.get(0)?, serial: row.get(1)?, suspicion, product: row.get(3)? })
        })
    }
}

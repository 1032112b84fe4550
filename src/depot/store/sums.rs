//! Writing what is worked out from the records: tallies, shifts and trips.

use chrono::NaiveDate;
use rusqlite::params;

use super::{Store, to_json};
use crate::depot::books::{Dimension, Figures, Punctuality, ShiftAccount, Tallies, TripSeen};
use crate::fare::Moment;
use crate::support::error::Result;
use crate::support::sqlite::Queries;
use crate::ticket::Tag;

impl Store {
    pub fn add_tallies(&self, tallies: &Tallies) -> Result<()> {
        for ((day, line), Punctuality { early, on_time, late, delay_s }) in &tallies.punctuality {
            let sql = "INSERT INTO punctuality VALUES (?1, ?2, ?3, ?4, ?5, ?6) ON CONFLICT DO UPDATE SET
                early = early + ?3, on_time = on_time + ?4, late = late + ?5, delay_s = delay_s + ?6";
            self.0.run(sql, params![day, line, early, on_time, late, delay_s])?;
        }
        let mut sums = tallies.sums().into_iter();
        sums.try_for_each(|((dimension, day, key), it)| self.add_to_tally(dimension, day, &key, it))
    }

    fn add_to_tally(
        &self,
        dimension: Dimension,
        day: NaiveDate,
        key: &str,
        figures: Figures,
    ) -> Result<()> {
        let sql = "INSERT INTO tallies VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9)
            ON CONFLICT DO UPDATE SET tickets = tickets + ?4, takings = takings + ?5,
                vat = vat + ?6, rounding = rounding + ?7, boardings = boardings + ?8,
                refusals = refusals + ?9";
        let Figures { tickets, takings, vat, rounding, boardings, refusals } = figures;
        let row = params![
            dimension.as_str(),
            day,
            key,
            tickets,
            takings,
            vat,
            rounding,
            boardings,
            refusals
        ];
        self.0.run(sql, row).map(drop)
    }

    pub fn set_account(
        &self,
        tag: Tag,
        account: &ShiftAccount,
        misdated: Option<NaiveDate>,
    ) -> Result<()> {
        let sql = "INSERT INTO accounts VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)
                   ON CONFLICT DO UPDATE SET day = ?2, account = ?3, plain = ?7, misdated = coalesce(?4, misdated)";
        self.0
            .run(
                sql,
                params![
                    tag,
                    account.began.date_naive(),
                    to_json(account)?,
                    misdated,
                    account.unit,
                    account.driver,
                    account.is_plain()
                ],
            )
            .map(drop)
    }

    pub fn abandon_trip(&self, tag: Tag, at: Moment) -> Result<()> {
        let sql = "UPDATE trips SET ended = 1, abandoned = 1, last_seen = max(last_seen, ?2) WHERE tag = ?1";
        self.0.run(sql, params![tag, at.timestamp()]).map(drop)
    }

    pub fn add_to_trip(&self, tag: Tag, trip: &TripSeen) -> Result<()> {
        let sql = "INSERT INTO trips VALUES (?1, ?2, coalesce(?3, ''), ?4, ?5, ?6, ?7, ?8, 0)
            ON CONFLICT DO UPDATE SET stamper_number = coalesce(stamper_number, ?4),
                driver = iif(?6 < began, ?5, driver), began = min(began, ?6),
                last_seen = max(last_seen, ?7), ended = max(ended, ?8)";
        let TripSeen { first, began, last_seen, stamper_number, ended } = trip;
        let row = params![
            tag,
            first.unit,
            first.line,
            stamper_number,
            first.driver,
            began.timestamp(),
            last_seen.timestamp(),
            ended
        ];
        self.0.run(sql, row).map(drop)
    }
}

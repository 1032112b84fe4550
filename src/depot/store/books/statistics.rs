//! Writing what is worked out from the records: tallies, shifts and trips.

use chrono::NaiveDate;
use rusqlite::params;

use crate::depot::books::{Figures, Punctuality, ShiftAccount, Tallies, TripSeen};
use crate::depot::store::rows::insert;
use crate::depot::store::{Store, to_json};
use crate::fare::{LineName, Moment};
use crate::support::error::Result;
use crate::support::sqlite::Queries;
use crate::ticket::Tag;

impl Store {
    pub fn add_tallies(&self, tallies: &Tallies) -> Result<()> {
        for ((day, line), Punctuality { early, on_time, late, delay_s }) in &tallies.punctuality {
            insert!(self.0, "INSERT INTO punctuality" { day, line, early, on_time, late, delay_s }
                "ON CONFLICT DO UPDATE SET early = early + :early, on_time = on_time + :on_time,
                    late = late + :late, delay_s = delay_s + :delay_s")?;
        }
        for ((dimension, day, key), figures) in tallies.sums() {
            let Figures { tickets, takings, vat, rounding, boardings, refusals } = figures;
            insert!(self.0, "INSERT INTO tallies" {
                dimension: dimension.as_str(), day, key,
                tickets, takings, vat, rounding, boardings, refusals,
            } "ON CONFLICT DO UPDATE SET tickets = tickets + :tickets, takings = takings + :takings,
                vat = vat + :vat, rounding = rounding + :rounding,
                boardings = boardings + :boardings, refusals = refusals + :refusals")?;
        }
        Ok(())
    }

    pub fn set_account(
        &self,
        tag: Tag,
        account: &ShiftAccount,
        misdated: Option<NaiveDate>,
    ) -> Result<()> {
        insert!(self.0, "INSERT INTO accounts" {
            tag, day: account.began.date_naive(), account: to_json(account)?, misdated,
            unit: account.unit, driver: account.driver, plain: account.is_plain(),
        } "ON CONFLICT DO UPDATE SET day = :day, account = :account, plain = :plain,
            misdated = coalesce(:misdated, misdated)")
    }

    pub fn abandon_trip(&self, tag: Tag, at: Moment) -> Result<()> {
        let sql = "UPDATE trips SET ended = 1, abandoned = 1, last_seen = max(last_seen, ?2) WHERE tag = ?1";
        self.0.run(sql, params![tag, at.timestamp()]).map(drop)
    }

    pub fn add_to_trip(&self, tag: Tag, trip: &TripSeen) -> Result<()> {
        let TripSeen { first, began, last_seen, stamper_number, ended } = trip;
        insert!(self.0, "INSERT INTO trips" {
            tag, unit: first.unit, line: first.line.as_ref().map_or("", LineName::as_str),
            stamper_number, driver: first.driver,
            began: began.timestamp(), last_seen: last_seen.timestamp(), ended,
        } "ON CONFLICT DO UPDATE SET stamper_number = coalesce(stamper_number, :stamper_number),
            driver = iif(:began < began, :driver, driver), began = min(began, :began),
            last_seen = max(last_seen, :last_seen), ended = max(ended, :ended)")
    }
}

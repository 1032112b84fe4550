//! The tariff versions and the calendar, which are stored as the texts that the operator gave.

use chrono::NaiveDate;

use super::editions::Part;
use crate::depot::store::rows::insert;
use crate::depot::store::{Editions, StoredTariffs, Writable};
use crate::fare::{Calendar, Moment, Tariffs, TownClock};
use crate::support::error::{Error, Result};
use crate::support::sqlite::Queries;

impl<Access> StoredTariffs<'_, Access> {
    pub fn all(&self) -> Result<Tariffs> {
        let texts = self.texts()?;
        let tariffs = match self.db.parsed_tariffs.take() {
            Some((parsed, tariffs)) if parsed == texts => tariffs,
            _ => Tariffs::parse(&texts)?,
        };
        self.db.parsed_tariffs.set(Some((texts, tariffs.clone())));
        Ok(tariffs)
    }

    /// Returns the town's time zone, which the tariff in force names.
    pub fn clock(&self, now: Moment) -> Result<TownClock> {
        Ok(self.all()?.in_force(now).clock)
    }

    pub fn today(&self, now: Moment) -> Result<NaiveDate> {
        Ok(self.clock(now)?.day(now))
    }

    pub fn texts(&self) -> Result<Vec<String>> {
        self.db.all("SELECT text FROM tariffs ORDER BY position", [], |row| Ok(row.get("text")?))
    }

    pub fn calendar(&self) -> Result<Calendar> {
        Calendar::parse(&self.calendar_text()?)
            .map_err(|flaw| Error::bad_file("the stored calendar", flaw))
    }

    pub(super) fn calendar_text(&self) -> Result<String> {
        Ok(self.db.tables::<Editions>().part_body(Part::Calendar)?.unwrap_or_default())
    }
}

impl StoredTariffs<'_, Writable> {
    pub fn set_texts(&self, texts: &[String], now: Moment) -> Result<()> {
        self.db.run("DELETE FROM tariffs", [])?;
        texts.iter().try_for_each(|text| insert!(self.db, "INSERT INTO tariffs" { text }))?;
        self.db.change_part(Part::Tariffs, None, now)
    }

    pub fn set_calendar(&self, text: &str, now: Moment) -> Result<()> {
        self.db.change_part(Part::Calendar, Some(text), now)
    }
}

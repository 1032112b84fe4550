//! The penalty notices that are still open.

use super::{Cell, Reports, Row, Table};
use crate::depot::store::NoticeRow;
use crate::fare::Moment;
use crate::support::error::Result;
use crate::support::text::{labels, say};

impl Reports<'_> {
    /// Lists the open notices, oldest first, with what each costs today if no pass is shown.
    pub fn notices(&self, only_overdue: bool, now: Moment) -> Result<Table> {
        let (tariffs, calendar, clock) =
            (self.tariffs.all()?, self.tariffs.calendar()?, self.tariffs.clock(now)?);
        let row = |notice: NoticeRow| {
            let tariff = tariffs.in_force(clock.start_of(notice.day));
            let offence = tariff.offence(&notice.offence).ok();
            let last_day = offence.map_or(notice.day, |it| it.last_day(notice.day, &calendar));
            let is_overdue = last_day < clock.day(now);
            let fine = tariff.penalty(&notice.offence, &notice.case_on(clock.day(now)), &calendar);
            let notes = [
                is_overdue.then(|| say!("note-overdue")),
                notice.confiscated.then(|| say!("column-confiscated")),
                (notice.records > 1).then(|| say!("note-certificate-repeated")),
            ];
            let name = offence.map_or_else(|| notice.offence.as_str().into(), |it| it.name.clone());
            let cells = vec![
                Cell::text(&notice.certificate),
                Cell::Day(notice.day),
                Cell::Coded(notice.offence, name),
                Cell::or_empty(notice.given_by, Cell::Text),
                Cell::Day(last_day),
                Cell::or_empty(fine.ok(), |it| Cell::Money(it.amount)),
                Cell::Notes(notes.into_iter().flatten().collect()),
            ];
            (is_overdue || !only_overdue)
                .then_some(Row { cells, stands_out: is_overdue || notice.records > 1 })
        };
        let columns =
            labels!["certificate", "day", "offence", "author", "deadline", "amount", "notes"];
        let rows = self.notices.open()?.into_iter().filter_map(row).collect();
        Ok(Table::new(columns, rows).cut_to(self.most_rows).totalled(&["amount"]))
    }
}

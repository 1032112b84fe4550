//! The plain lists: drivers, staff, tariffs, timetables, passes issued and changes made.

use chrono::{Days, NaiveDate};

use super::history::product_cell;
use super::{Cell, Period, Reports, Row, Table};
use crate::depot::books::Author;
use crate::depot::office::unwritten_warning;
use crate::depot::store::{Ending, Logged, Pass, TimetableRow};
use crate::fare::{Moment, Tariff};
use crate::support::error::Result;
use crate::support::text::{labels, say};
use crate::support::textual::keywords;
use crate::ticket::Issued;

keywords! {
    TariffState, worded "tariff-" {
        InForce = "in-force",
        ToCome = "to-come",
        Replaced = "replaced",
    }
}

impl Reports<'_> {
    pub fn driver_list(&self) -> Result<Table> {
        let rows = self.drivers.all()?.into_iter().map(|(id, it)| {
            let duty = Cell::coded(it.duty(), it.duty().phrase());
            Row::plain(vec![Cell::text(id), Cell::Text(it.name), duty])
        });
        Ok(Table::new(labels!["driver", "name", "role"], rows.collect()))
    }

    pub fn staff_list(&self) -> Result<Table> {
        let rows = self.members.all()?.into_iter().map(|member| {
            let role = Cell::coded(member.role, member.role.phrase());
            Row::plain(vec![Cell::Text(member.name), role])
        });
        Ok(Table::new(labels!["name", "role"], rows.collect()))
    }

    pub fn tariff_list(&self, now: Moment) -> Result<Table> {
        let tariffs = self.tariffs.all()?;
        let row = |tariff: &Tariff| {
            let on_its_start = tariffs.in_force(tariff.clock.start_of(tariff.starts));
            let state = if tariff.id == tariffs.in_force(now).id {
                TariffState::InForce
            } else if tariff.id == on_its_start.id && tariff.starts > tariff.clock.day(now) {
                TariffState::ToCome
            } else {
                TariffState::Replaced
            };
            let state = Cell::coded(state, state.phrase());
            Row::plain(vec![
                Cell::Text(tariff.version()),
                Cell::Day(tariff.starts),
                state,
                Cell::Count(tariff.products.len() as i64),
            ])
        };
        let rows = tariffs.all().iter().rev().map(row).collect();
        Ok(Table::new(labels!["tariff", "starts", "state", "products"], rows))
    }

    pub fn timetable_list(&self, now: Moment) -> Result<Table> {
        let (held, today) = (self.timetables.all()?, self.tariffs.today(now)?);
        let row = |it: &TimetableRow| {
            let state = match TimetableRow::in_force(&held, today) {
                _ if it.starts > today => TariffState::ToCome,
                Some(in_force) if in_force.id == it.id => TariffState::InForce,
                _ => TariffState::Replaced,
            };
            let state = Cell::coded(state, state.phrase());
            let days = [Cell::Day(it.starts), Cell::or_empty(it.ends, Cell::Day), state];
            let counts = [it.lines, it.stops, it.journeys].map(|count| Cell::Count(count.into()));
            Row::plain([days, counts].concat())
        };
        let columns = labels!["starts", "ends", "state", "lines", "stops", "journeys"];
        let has_only_stops = held.is_empty() && !self.timetables.network()?.lines.is_empty();
        let warning = has_only_stops.then(|| say!("only-stop-lists"));
        Ok(Table::new(columns, held.iter().rev().map(row).collect()).with_warnings(warning))
    }

    pub fn pass_list(&self, period: Period, now: Moment) -> Result<Table> {
        let tariffs = self.tariffs.all()?;
        let clock = tariffs.in_force(now).clock;
        let row = |pass: Pass| {
            Row::plain(vec![
                Cell::Time(clock.local(pass.issued)),
                Cell::Serial(pass.serial),
                product_cell(Some(&pass.product), &tariffs),
                Cell::Time(clock.local(pass.from)),
                Cell::Time(clock.local(pass.until)),
                Cell::Money(pass.price),
                Cell::or_empty(pass.refund, Cell::Money),
                Cell::or_empty(pass.receipt, Cell::text),
                Cell::or_empty(pass.ended, |it| Cell::coded(it, it.phrase())),
            ])
        };
        let (from, until) = (clock.start_of(period.from), clock.start_of(period.to + Days::new(1)));
        let passes: Vec<Pass> = self.passes.issued_between(from, until, self.most_rows + 1)?;
        let columns = labels![
            "at", "serial", "product", "from", "until", "price", "refund", "receipt", "state"
        ];
        // A cancelled sale brought nothing, and an exchanged pass's price is on its successor too.
        let shown = passes.iter().take(self.most_rows as usize);
        let counted = shown.filter(|it| matches!(it.ended, None | Some(Ending::Refunded)));
        let counted = Table::new(columns, counted.cloned().map(row).collect());
        let mut table = Table::new(columns, passes.into_iter().map(row).collect());
        table.total = counted.totalled(&["price", "refund"]).total;
        Ok(table.cut_to(self.most_rows).with_warnings(unwritten_warning(&self.passes, now)?))
    }

    /// Lists the passes that were read from a smart card.
    pub fn card_list(&self, passes: Vec<Issued>, now: Moment) -> Result<Table> {
        let (tariffs, clock) = (self.tariffs.all()?, self.tariffs.clock(now)?);
        let row = |pass: Issued| {
            let [from, until] = [pass.from, pass.until].map(|at| Cell::Time(clock.local(at)));
            let block = self.is_blocked(pass.serial)?.then(|| say!("event-block"));
            let notes = block.into_iter().chain((pass.until <= now).then(|| say!("pass-expired")));
            let product = product_cell(Some(&pass.product), &tariffs);
            let notes = Cell::Notes(notes.collect());
            Ok(Row::plain(vec![Cell::Serial(pass.serial), product, from, until, notes]))
        };
        let rows: Vec<Row> = passes.into_iter().map(row).collect::<Result<_>>()?;
        let table = Table::new(labels!["serial", "product", "from", "until", "notes"], rows);
        Ok(table.with_warnings(unwritten_warning(&self.passes, now)?))
    }

    pub fn change_log(&self, last_day: Option<NaiveDate>, now: Moment) -> Result<Table> {
        let (clock, tariffs) = (self.tariffs.clock(now)?, self.tariffs.all()?);
        let until = last_day.map_or(Moment::MAX_UTC, |day| clock.start_of(day + Days::new(1)));
        let row = |(author, logged): (Author, Logged)| {
            let words = match logged {
                Logged::Change(change) => change.words(&tariffs),
                Logged::Sentence(english) => english.into(),
            };
            let (at, name) = (Cell::Time(clock.local(author.now)), Author::shown(&author.name));
            Row::plain(vec![at, Cell::worded(name), Cell::worded(words)])
        };
        let rows = self.log.latest(until, self.most_rows + 1)?.into_iter().map(row).collect();
        Ok(Table::new(labels!["at", "author", "change"], rows).cut_to(self.most_rows))
    }
}

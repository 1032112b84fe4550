//! Tracing a receipt, a pass or a paper stamp, and listing what looks misused.

use chrono::{DateTime, Days, FixedOffset, TimeDelta, Timelike};

use super::{Cell, Occurrence, Period, Reports, Row, Table};
use crate::depot::books::misuse::{Suspicion, unused_before};
use crate::depot::store::{Suspect, TripRow};
use crate::fare::{LineName, Moment, Money, ProductId, Tariffs, TownClock, Verdict};
use crate::record::{Event, Record};
use crate::support::error::Result;
use crate::support::input::When;
use crate::support::text::{Bilingual, Label, Phrase, labels, listed, say};
use crate::ticket::{Serial, UnitId};

const HISTORY_COLUMNS: &[Label] =
    labels!["at", "kind", "unit", "line", "driver", "product", "notes", "arrived", "shift"];
/// A trip whose end has not been heard of is taken to have lasted at most this long.
const LONGEST_TRIP: TimeDelta = TimeDelta::hours(24);

impl Reports<'_> {
    /// Lists all that is known of a serial or a receipt number, oldest first.
    pub fn history(&self, serial: Serial, now: Moment) -> Result<Table> {
        let tariffs = self.tariffs.all()?;
        let clock = tariffs.in_force(now).clock;
        let office = |time: Cell, kind: Occurrence, product: Cell, note: Bilingual| {
            let mut cells = vec![time, Cell::coded(kind, kind.phrase())];
            cells.extend([Cell::Empty, Cell::Empty, Cell::Empty, product, Cell::note(note)]);
            cells.resize(HISTORY_COLUMNS.len(), Cell::Empty);
            Row::plain(cells)
        };
        let pass = self.passes.get(serial)?;
        let mut rows: Vec<Row> = Vec::new();
        if let Some(pass) = &pass {
            let [from, until] = [pass.from, pass.until].map(|at| clock.spelled(at));
            let note =
                say!("note-issued", price = pass.price.spelled(), from = from, until = until);
            let product = product_cell(Some(&pass.product), &tariffs);
            let issued = Cell::Time(clock.local(pass.issued));
            rows.push(office(issued, Occurrence::Issue, product, note));
        }
        let records = self.serial_index.records_naming(serial, self.most_rows)?;
        for it in &records {
            rows.push(history_row(&it.record, it.booked().at, it.arrived, &tariffs, clock));
        }
        if self.deny_list.is_blocked(serial)? {
            let refund = pass.and_then(|pass| match pass.refund {
                Some(amount) => Some(say!("note-refunded", amount = amount.spelled())),
                None => pass.ended.map(|ending| say!(ending.phrase())),
            });
            let why =
                refund.or(self.extension_note(serial)?).unwrap_or_else(|| say!("reason-blocked"));
            let row = office(Cell::Empty, Occurrence::Block, Cell::Empty, why);
            rows.push(Row { stands_out: true, ..row });
        }
        let table = Table::new(HISTORY_COLUMNS, rows);
        Ok(Table { is_cut_short: records.len() == self.most_rows as usize, ..table })
    }

    /// Lists the sales, penalties and voids among the records that a revoked unit has sent.
    pub fn held_apart_list(&self, unit: &UnitId, now: Moment) -> Result<Table> {
        let (tariffs, clock) = (self.tariffs.all()?, self.tariffs.clock(now)?);
        let mut rows: Vec<Row> = Vec::new();
        self.held_apart.each(Some(unit), |body| {
            if let Ok(record) = Record::parse(body)
                && (!record.event.new_receipts().is_empty() || record.event.voided().is_some())
                && rows.len() <= self.most_rows as usize
            {
                rows.push(history_row(&record, record.at, None, &tariffs, clock));
            }
            Ok(())
        })?;
        Ok(Table::new(HISTORY_COLUMNS, rows).cut_to(self.most_rows))
    }

    /// Lists the trips whose stampers could have printed this line and time.
    pub fn trace_stamp(&self, line: &LineName, time: When, now: Moment) -> Result<Table> {
        let clock = self.tariffs.clock(now)?;
        let first = clock.resolve(time);
        // On the night that the clocks go back, a stamp's time names two minutes.
        let second = match time {
            When::Local(day, time) => clock.latest(day.and_time(time)),
            _ => first,
        };
        let mut trips: Vec<TripRow> = Vec::new();
        for moment in [first, second] {
            let minute = moment - TimeDelta::seconds(moment.second().into());
            trips.extend(self.trips.under_way(line, minute, LONGEST_TRIP)?);
        }
        trips.sort_by_key(|trip| (trip.began, trip.tag));
        trips.dedup_by_key(|trip| trip.tag);
        let row = |trip: TripRow| {
            Row::plain(vec![
                Cell::text(trip.unit),
                Cell::text(trip.line),
                Cell::or_empty(trip.stamper_number, |number| Cell::text(format!("{number:03}"))),
                Cell::or_empty(trip.driver, Cell::text),
                Cell::Time(clock.local(trip.began)),
                Cell::or_empty(trip.ended, |ended| Cell::Time(clock.local(ended))),
                Cell::text(trip.tag),
            ])
        };
        let columns = labels!["unit", "line", "stamper_number", "driver", "began", "ended", "trip"];
        Ok(Table::new(columns, trips.into_iter().map(row).collect()))
    }

    /// Lists the tickets that were used twice, and the passes that were used implausibly.
    pub fn suspects(&self, period: Period, now: Moment) -> Result<Table> {
        let tariffs = self.tariffs.all()?;
        let clock = tariffs.in_force(now).clock;
        let row = |Suspect { day, serial, suspicion, product }| -> Result<Row> {
            let from = if suspicion == Suspicion::UsedTwice {
                unused_before(&self.deny_list.marks(serial)?)
            } else {
                clock.start_of(day)
            };
            let until = clock.start_of(day + Days::new(1));
            Ok(Row::plain(vec![
                Cell::Day(day),
                Cell::Serial(serial),
                product_cell(product.as_ref(), &tariffs),
                Cell::coded(suspicion, suspicion.phrase()),
                Cell::text(listed(self.serial_index.units_that_took(serial, from, until)?)),
            ]))
        };
        let suspects = self.serial_index.suspects(period, self.most_rows + 1)?;
        let rows: Vec<Row> = self.ledger.read(|| suspects.into_iter().map(row).collect())?;
        let columns = labels!["day", "serial", "product", "suspicion", "units"];
        Ok(Table::new(columns, rows).cut_to(self.most_rows))
    }
}

pub(super) fn product_cell(product: Option<&ProductId>, tariffs: &Tariffs) -> Cell {
    Cell::or_empty(product, |id| Cell::Coded(id.to_string(), tariffs.name_of(id.as_str())))
}

fn history_row(
    record: &Record,
    booked: DateTime<FixedOffset>,
    arrived: Option<Moment>,
    tariffs: &Tariffs,
    clock: TownClock,
) -> Row {
    let with_amount =
        |amount: Money, note: Phrase| vec![Bilingual::from(amount.spelled()), say!(note)];
    let (kind, mut notes) = match &record.event {
        Event::Sale(it) => (Occurrence::Sale, with_amount(it.item.price, it.item.payment.phrase())),
        Event::Void(it) => (Occurrence::Void, with_amount(-it.refund, it.reason.phrase())),
        Event::Penalty(penalty) => (Occurrence::Penalty, vec![penalty.amount.spelled().into()]),
        Event::PenaltyVoid { penalty, reason } => {
            (Occurrence::PenaltyVoid, with_amount(-penalty.amount, reason.phrase()))
        }
        Event::Validation(it) => {
            let outcome = match (it.reason, it.verdict) {
                (Some(reason), _) => reason.summary(),
                (None, Verdict::Accept) => say!("outcome-accept"),
                (None, Verdict::Show) => say!("outcome-show"),
                (None, Verdict::Refuse) => say!("outcome-refuse"),
            };
            let kind = if it.inspection { Occurrence::Inspection } else { Occurrence::Validation };
            (kind, vec![outcome])
        }
        Event::Override(_) => (Occurrence::Override, Vec::new()),
        Event::Rejection(_) => (Occurrence::Rejection, Vec::new()),
        Event::Copy { original: true, .. } => (Occurrence::Print, vec![say!("note-printed-late")]),
        Event::Copy { .. } => (Occurrence::Copy, Vec::new()),
        Event::Confirmation { .. } => (Occurrence::Confirmation, Vec::new()),
        _ => (Occurrence::Print, Vec::new()),
    };
    notes.extend(record.clock_in_doubt.then(|| say!("note-clock")));
    if booked != record.at {
        notes.push(say!("note-stated-time", time = clock.spelled(record.at.to_utc())));
    }
    Row::plain(vec![
        Cell::Time(booked),
        Cell::coded(kind, kind.phrase()),
        Cell::text(&record.unit),
        Cell::or_empty(record.line.as_ref(), Cell::text),
        Cell::or_empty(record.driver.as_ref(), Cell::text),
        product_cell(record.event.product(), tariffs),
        Cell::Notes(notes),
        Cell::or_empty(arrived, |at| Cell::Time(clock.local(at))),
        Cell::or_empty(record.shift, Cell::text),
    ])
}

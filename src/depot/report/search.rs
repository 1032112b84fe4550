//! Tracing a receipt, a pass or a paper stamp, and listing what looks misused.

use chrono::{Days, TimeDelta, Timelike};

use super::{Cell, MOST_ROWS, Period, Row, Table};
use crate::depot::Depot;
use crate::depot::store::{Suspect, Suspicion, TripRow};
use crate::fare::{LineName, Moment, ProductId, Tariffs};
use crate::record::{Event, Record};
use crate::support::error::Result;
use crate::support::input::When;
use crate::support::text::{Bilingual, listed, say};
use crate::ticket::Serial;

impl Depot {
    /// All that is known of a serial or a receipt number, oldest first.
    pub fn history(&self, serial: Serial, now: Moment) -> Result<Table> {
        let tariffs = self.tariffs()?;
        let clock = tariffs.in_force(now).clock;
        let office = |time: Cell, kind: &str, product: Cell, note: Bilingual| {
            let kind = Cell::Coded(kind.to_owned(), say!(&format!("event-{kind}")));
            Row::plain(vec![
                time,
                kind,
                Cell::Empty,
                Cell::Empty,
                Cell::Empty,
                product,
                Cell::Notes(vec![note]),
            ])
        };
        let pass = self.store.pass(serial)?;
        let mut rows: Vec<Row> = Vec::new();
        rows.extend(pass.iter().map(|pass| {
            let note = say!(
                "note-issued",
                price = pass.price.spelled(),
                from = clock.spelled(pass.from),
                until = clock.spelled(pass.until)
            );
            office(
                Cell::Time(clock.local(pass.issued)),
                "issue",
                product_cell(Some(&pass.product), &tariffs),
                note,
            )
        }));
        let records = self.store.sightings(serial, MOST_ROWS)?;
        rows.extend(records.iter().map(|record| history_row(record, &tariffs)));
        if self.store.marks(serial)?.blocked {
            let refund = pass
                .and_then(|pass| pass.refund)
                .map(|it| say!("note-refunded", amount = it.spelled()));
            rows.push(Row {
                stands_out: true,
                ..office(
                    Cell::Empty,
                    "block",
                    Cell::Empty,
                    refund.unwrap_or_else(|| say!("reason-blocked")),
                )
            });
        }
        let table = Table::new(&["at", "kind", "unit", "line", "driver", "product", "notes"], rows);
        Ok(Table { is_cut_short: records.len() == MOST_ROWS as usize, ..table })
    }

    /// The trips whose stampers could have printed this line and time.
    pub fn trace_stamp(&self, line: &LineName, time: When, now: Moment) -> Result<Table> {
        let clock = self.clock(now)?;
        let first = clock.resolve(time);
        // On the night that the clocks go back, a stamp's time names two minutes.
        let second = if let When::Local(day, time) = time {
            clock.latest(day.and_time(time))
        } else {
            first
        };
        let mut trips: Vec<TripRow> = Vec::new();
        for moment in [first, second] {
            trips.extend(
                self.store.trips_at(line, moment - TimeDelta::seconds(moment.second().into()))?,
            );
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
        Ok(Table::new(
            &["unit", "line", "stamper_number", "driver", "began", "ended", "trip"],
            trips.into_iter().map(row).collect(),
        ))
    }

    /// Tickets used twice, and passes used implausibly.
    pub fn suspects(&self, period: Period, now: Moment) -> Result<Table> {
        let tariffs = self.tariffs()?;
        let clock = tariffs.in_force(now).clock;
        let row = |Suspect { day, serial, suspicion, product }| -> Result<Row> {
            let from = if suspicion == Suspicion::UsedTwice {
                Moment::UNIX_EPOCH
            } else {
                clock.start_of(day)
            };
            Ok(Row::plain(vec![
                Cell::Day(day),
                Cell::Serial(serial),
                product_cell(product.as_ref(), &tariffs),
                Cell::Coded(suspicion.to_string(), say!(&format!("suspicion-{suspicion}"))),
                Cell::text(listed(self.store.units_that_took(
                    serial,
                    from,
                    clock.start_of(day + Days::new(1)),
                )?)),
            ]))
        };
        let rows = self
            .store
            .suspects(period.from, period.to, MOST_ROWS + 1)?
            .into_iter()
            .map(row)
            .collect::<Result<_>>()?;
        Ok(Table::new(&["day", "serial", "product", "suspicion", "units"], rows).cut_short())
    }
}

pub(super) fn product_cell(product: Option<&ProductId>, tariffs: &Tariffs) -> Cell {
    Cell::or_empty(product, |id| Cell::Coded(id.to_string(), tariffs.name_of(id.as_str())))
}

fn history_row(record: &Record, tariffs: &Tariffs) -> Row {
    let (kind, mut notes) = match &record.event {
        Event::Sale(sale) => (
            "sale",
            vec![sale.item.price.spelled().into(), say!(&format!("payment-{}", sale.item.payment))],
        ),
        Event::Void(void) => {
            ("void", vec![(-void.refund).spelled().into(), say!(&format!("void-{}", void.reason))])
        }
        Event::Penalty(penalty) => ("penalty", vec![penalty.amount.spelled().into()]),
        Event::Validation(it) => {
            let outcome = it.reason.map_or_else(
                || say!(&format!("outcome-{}", it.verdict)),
                |reason| reason.summary(),
            );
            (if it.inspection { "inspection" } else { "validation" }, vec![outcome])
        }
        Event::Override(_) => ("override", Vec::new()),
        Event::Rejection(_) => ("rejection", Vec::new()),
        Event::Copy { .. } => ("copy", Vec::new()),
        Event::Confirmation { .. } => ("confirmation", Vec::new()),
        _ => ("print", Vec::new()),
    };
    notes.extend(record.clock_in_doubt.then(|| say!("note-clock")));
    Row::plain(vec![
        Cell::Time(record.at),
        Cell::Coded(kind.to_owned(), say!(&format!("event-{kind}"))),
        Cell::text(&record.unit),
        Cell::or_empty(record.line.as_ref(), Cell::text),
        Cell::or_empty(record.driver.as_ref(), Cell::text),
        product_cell(record.event.product(), tariffs),
        Cell::Notes(notes),
    ])
}

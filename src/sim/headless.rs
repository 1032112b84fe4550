//! `kalauz demo --headless`: plays a shift out of coverage, uploads it, and compares the books.

use chrono::Utc;
use serde::Serialize;

use super::demo_rig::{DRIVER, PIN, Stage, until};
use super::devices::Reception;
use super::passengers::{HOME_LINE, Kind, forge};
use super::town;
use crate::bus::journal::Reader;
use crate::bus::service::{Audience, Exchanged, Request, Snapshot};
use crate::bus::unit::{Answer, Command, Purchase, Shown, SigningOn};
use crate::depot::books::Dimension;
use crate::depot::report::{Cell, Period, Row, Table};
use crate::fare::{Money, Seller};
use crate::record::{Record, Totals, VoidReason};
use crate::support::error::{Code, Context, Error, Result};
use crate::support::files::TextFile;
use crate::support::text::{Bilingual, Label, Language, labels, listed, say};
use crate::ticket::ReceiptNumber;

const FLOAT: Money = Money::forints(5_000);
const OTHER_LINE: &str = "4";

#[derive(Debug, PartialEq, Serialize)]
pub(crate) struct Books {
    pub records: i64,
    pub tickets: i64,
    pub takings: Money,
    pub boardings: i64,
    pub refusals: i64,
    pub expected: Money,
}

#[derive(Debug, Serialize)]
pub(crate) struct Reconciliation {
    pub bus: Books,
    pub depot: Books,
    pub equal: bool,
}

impl Reconciliation {
    pub fn table(&self) -> Table {
        let cells = |it: &Books| {
            let [records, tickets, boardings, refusals] =
                [it.records, it.tickets, it.boardings, it.refusals].map(Cell::Count);
            [
                records,
                tickets,
                Cell::Money(it.takings),
                boardings,
                refusals,
                Cell::Money(it.expected),
            ]
        };
        let names = labels!["records", "tickets", "takings", "boardings", "refusals", "expected"];
        let rows = names.iter().zip(cells(&self.bus)).zip(cells(&self.depot));
        let row = |((name, bus), depot): ((&Label, Cell), Cell)| {
            Row::plain(vec![Cell::Notes(vec![say!(name.heading)]), bus, depot])
        };
        Table::new(labels!["figure", "bus", "depot"], rows.map(row).collect())
    }
}

struct Play<'a> {
    stage: &'a Stage,
    tell: &'a mut dyn FnMut(Bilingual),
}

/// `tell` hears each thing as it happens.
pub(crate) fn play_a_shift(
    tariff: &TextFile,
    language: Language,
    tell: &mut dyn FnMut(Bilingual),
) -> Result<Reconciliation> {
    let stage = Stage::set(tariff, language)?;
    stage.coverage.set(Reception::None);
    let expected = Play { stage: &stage, tell }.shift()?;

    stage.coverage.set(Reception::Good);
    stage.client.ask::<Exchanged>(&Request::Sync)?;
    let bus = books_of_the_bus(&stage, expected)?;
    let depot = books_of_the_depot(&stage)?;
    Ok(Reconciliation { equal: bus == depot, bus, depot })
}

impl Play<'_> {
    /// Gives the cash that the bus expected at the end.
    fn shift(&mut self) -> Result<Money> {
        let sign_on = Request::SignOn {
            id: DRIVER.parse().cannot("sign on")?,
            pin: PIN.to_owned(),
            role: SigningOn::ToDrive { float: FLOAT },
        };
        self.stage.client.ask::<Answer>(&sign_on)?;
        let (block, _) = town::BLOCKS[0];
        self.stage.client.obey(Command::Block { id: Some(block.to_owned()) })?;
        (self.tell)(say!("demo-signs-on", float = FLOAT.spelled(), block = block));
        // The block alternates between two lines, and the passes in the play are for one of them.
        while self.begin_journey()? != HOME_LINE {
            while self.stage.client.obey(Command::Stop { by: 1 }).is_ok() {}
        }

        let mut cash = FLOAT + self.sell(1)?.0;
        let (total, receipt) = self.sell(2)?;
        if let Answer::Void { refund, .. } = self
            .stage
            .client
            .obey(Command::Void { receipt: receipt.clone(), reason: VoidReason::Mistake })?
        {
            cash += total - refund;
            (self.tell)(say!("demo-voids", receipt = receipt));
        }
        self.passengers()?;

        let Answer::SignOff { expected, counted, .. } = self
            .stage
            .client
            .obey(Command::SignOff { counted: cash, card_total: None, relief: false })?
        else {
            return Err(unexpected());
        };
        let pending = self.stage.client.ask::<Snapshot>(&Request::Status)?.pending;
        (self.tell)(say!(
            "demo-signs-off",
            expected = expected.spelled(),
            counted = counted.spelled(),
            pending = pending
        ));
        Ok(expected)
    }

    fn passengers(&mut self) -> Result<()> {
        let mut again: Vec<(Bilingual, String)> = Vec::new();
        for kind in Kind::ALL {
            let Some(product) = kind.product(&self.stage.tariff) else { continue };
            let code = kind.issue(&self.stage.depot, product, Utc::now())?;
            self.scan(&product.name, &code)?;
            match kind {
                Kind::Ticket | Kind::LimitedPass => again.push((product.name.clone(), code)),
                Kind::Expired => self.scan(&say!("demo-forged"), &forge(&code))?,
                _ => {}
            }
        }
        self.begin_trip(OTHER_LINE)?;
        (self.tell)(say!("demo-changes-line", line = OTHER_LINE));
        again.iter().try_for_each(|(who, code)| self.scan(who, code))
    }

    /// The next of the block. Gives its line.
    fn begin_journey(&mut self) -> Result<String> {
        self.stage.client.obey(Command::Journey { id: None, departs: None })?;
        let trip = self
            .stage
            .client
            .ask::<Snapshot>(&Request::Status)?
            .status
            .trip
            .ok_or_else(unexpected)?;
        let (journey, headsign) = trip.journey.zip(trip.headsign).ok_or_else(unexpected)?;
        (self.tell)(say!(
            "demo-begins-journey",
            journey = journey,
            line = trip.line,
            headsign = headsign
        ));
        Ok(trip.line.to_string())
    }

    fn begin_trip(&self, line: &str) -> Result<Answer> {
        self.stage.client.obey(Command::Trip {
            line: line.to_owned(),
            direction: None,
            position: None,
        })
    }

    /// Gives the total and the last receipt.
    fn sell(&mut self, count: u32) -> Result<(Money, ReceiptNumber)> {
        let product = (self.stage.tariff.products.iter().find(|it| it.sold_by == Seller::Driver))
            .ok_or_else(|| {
            Error::refused(
                Code::NothingToSell,
                "this tariff has no product with `sold_by = \"driver\"`",
            )
        })?;
        let note = (product.price * count + Money::forints(500)).rounded_to(Money::forints(1_000));
        let purchase =
            Purchase { tendered: Some(note), ..Purchase::cash(product.id.as_str(), count) };
        let Answer::Sale { total, change, mut tickets, .. } =
            self.stage.client.obey(Command::Sell(purchase))?
        else {
            return Err(unexpected());
        };
        let receipts = listed(tickets.iter().map(|ticket| &ticket.receipt));
        (self.tell)(say!(
            "demo-sells",
            count = count,
            product = product.name,
            total = total.spelled(),
            change = change.spelled(),
            receipts = receipts
        ));
        Ok((total, tickets.pop().ok_or_else(unexpected)?.receipt))
    }

    fn scan(&mut self, who: &Bilingual, code: &str) -> Result<()> {
        let beeps = self.stage.reader.device().beeps.len();
        self.stage.reader.device().scan(code);
        until("a verdict", || (self.stage.reader.device().beeps.len() > beeps).then_some(()))?;
        let view = self.stage.client.watch(Audience::Passenger)?.next().ok_or_else(unexpected)?;
        let Shown { ruling, .. } = view.snapshot.status.verdicts.first().ok_or_else(unexpected)?;
        (self.tell)(say!(
            "demo-scans",
            who = *who,
            verdict = say!(ruling.verdict.phrase()),
            message = ruling.message
        ));
        Ok(())
    }
}

fn unexpected() -> Error {
    Error::refused(Code::Failed, "the service gave an answer that the demo did not expect")
}

/// From the bus's own journal, and the figure that it gave the driver.
fn books_of_the_bus(stage: &Stage, expected: Money) -> Result<Books> {
    let (mut records, mut totals): (i64, Totals) = Default::default();
    Reader::open(&stage.config.data)?.ok_or_else(unexpected)?.each_link(|link| {
        records += 1;
        Record::parse(&link.body).map(|record| totals.add(&record.event)).cannot("read the journal")
    })?;
    let tickets = i64::from(totals.tickets()) - i64::from(totals.voided.count);
    Ok(Books {
        records,
        tickets,
        takings: totals.takings(),
        boardings: totals.boardings,
        refusals: totals.refusals.into(),
        expected,
    })
}

/// From the reports that the depot's staff would read.
fn books_of_the_depot(stage: &Stage) -> Result<Books> {
    let week = Period::new(None, None, stage.tariff.clock.day(Utc::now()))?;
    let (takings, shifts): (Table, Table) = (
        stage.depot.reports().takings(Dimension::Line, week, Utc::now())?,
        stage.depot.reports().shifts(week, Utc::now())?,
    );
    let sum = |table: &Table, column: &str| -> i64 {
        table.rows.iter().filter_map(|row| table.cell(row, column).number()).sum()
    };
    Ok(Books {
        records: stage.depot.upkeep().verify_chains()?.0 as i64,
        tickets: sum(&shifts, "tickets"),
        takings: Money::forints(sum(&shifts, "takings")),
        boardings: sum(&takings, "boardings"),
        refusals: sum(&takings, "refusals"),
        expected: Money::forints(sum(&shifts, "expected")),
    })
}

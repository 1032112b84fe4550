//! `kalauz demo --headless`: plays a shift out of coverage, uploads it, and compares the books.

use chrono::Utc;
use serde::Serialize;

use super::bus::void_as_a_mistake;
use super::demo_rig::{DRIVER, DemoRig, PIN, wait_for};
use super::devices::Reception;
use super::passengers::{HOME_LINE, Kind, forge};
use super::town;
use crate::bus::journal::Reader;
use crate::bus::service::{Audience, Exchanged, Request, Snapshot};
use crate::bus::unit::{Answer, Command, Purchase, Shown, SigningOn};
use crate::depot::books::Dimension;
use crate::depot::report::{Cell, Period, Row, Table};
use crate::fare::{Money, Seller};
use crate::record::{Record, Totals};
use crate::support::error::{Code, Context, Error, Result};
use crate::support::files::TextFile;
use crate::support::text::{Bilingual, Label, Language, labels, listed, say};
use crate::ticket::ReceiptNumber;

const FLOAT: Money = Money::forints(5_000);
const OTHER_LINE: &str = "4";

#[derive(Debug, PartialEq, Serialize)]
pub(crate) struct DayTotals {
    pub records: i64,
    pub tickets: i64,
    pub takings: Money,
    pub boardings: i64,
    pub refusals: i64,
    pub expected: Money,
}

#[derive(Debug, Serialize)]
pub(crate) struct Reconciliation {
    pub bus: DayTotals,
    pub depot: DayTotals,
    pub equal: bool,
}

impl Reconciliation {
    pub fn table(&self) -> Table {
        let cells = |it: &DayTotals| {
            let [records, tickets, boardings, refusals] =
                [it.records, it.tickets, it.boardings, it.refusals].map(Cell::Count);
            let [takings, expected] = [it.takings, it.expected].map(Cell::Money);
            [records, tickets, takings, boardings, refusals, expected]
        };
        let names = labels!["records", "tickets", "takings", "boardings", "refusals", "expected"];
        let rows = names.iter().zip(cells(&self.bus)).zip(cells(&self.depot));
        let row = |((name, bus), depot): ((&Label, Cell), Cell)| {
            Row::plain(vec![Cell::Notes(vec![say!(name.heading)]), bus, depot])
        };
        Table::new(labels!["figure", "bus", "depot"], rows.map(row).collect())
    }
}

struct ShiftScript<'a> {
    rig: &'a DemoRig,
    tell: &'a mut dyn FnMut(Bilingual),
}

/// Plays the shift, and calls `tell` with a sentence for each thing as it happens.
pub(crate) fn play_a_shift(
    tariff: &TextFile,
    language: Language,
    tell: &mut dyn FnMut(Bilingual),
) -> Result<Reconciliation> {
    let rig = DemoRig::start(tariff, language)?;
    rig.coverage.set(Reception::None);
    let expected = ShiftScript { rig: &rig, tell }.shift()?;

    rig.coverage.set(Reception::Good);
    rig.client.ask::<Exchanged>(&Request::Sync)?;
    let bus = books_of_the_bus(&rig, expected)?;
    let depot = books_of_the_depot(&rig)?;
    Ok(Reconciliation { equal: bus == depot, bus, depot })
}

impl ShiftScript<'_> {
    /// Works the shift, and returns the cash that the bus expected at the end.
    fn shift(&mut self) -> Result<Money> {
        let sign_on = Request::SignOn {
            id: DRIVER.parse().cannot("sign on")?,
            pin: PIN.to_owned(),
            role: SigningOn::ToDrive { float: FLOAT },
        };
        self.rig.client.ask::<Answer>(&sign_on)?;
        let (block, _) = town::BLOCKS[0];
        self.rig.client.obey(Command::Block { id: Some(block.to_owned()) })?;
        (self.tell)(say!("demo-signs-on", float = FLOAT.spelled(), block = block));
        // The block alternates between two lines, and the one-line pass is for `HOME_LINE`.
        while self.begin_journey()? != HOME_LINE {
            while self.rig.client.obey(Command::Stop { by: 1 }).is_ok() {}
        }

        let mut cash = FLOAT + self.sell(1)?.0;
        let (total, receipt) = self.sell(2)?;
        if let Answer::Void { refund, .. } = self.rig.client.obey(void_as_a_mistake(&receipt))? {
            cash += total - refund;
            (self.tell)(say!("demo-voids", receipt = receipt));
        }
        self.passengers()?;

        let sign_off = Command::SignOff { counted: cash, card_total: None, relief: false };
        let Answer::SignOff { expected, counted, .. } = self.rig.client.obey(sign_off)? else {
            return Err(unexpected());
        };
        let pending = self.rig.client.ask::<Snapshot>(&Request::Status)?.pending;
        let (due, counted) = (expected.spelled(), counted.spelled());
        (self.tell)(say!("demo-signs-off", expected = due, counted = counted, pending = pending));
        Ok(expected)
    }

    fn passengers(&mut self) -> Result<()> {
        let mut again: Vec<(Bilingual, String)> = Vec::new();
        for kind in Kind::ALL {
            let Some(product) = kind.product(&self.rig.tariff) else { continue };
            let code = kind.issue(&self.rig.depot, product, Utc::now())?;
            self.scan(&product.name, &code)?;
            match kind {
                Kind::Ticket | Kind::LimitedPass => again.push((product.name.clone(), code)),
                Kind::Expired => self.scan(&say!("demo-forged"), &forge(&code))?,
                _ => {}
            }
        }
        self.rig.client.obey(Command::trip_on(OTHER_LINE))?;
        (self.tell)(say!("demo-changes-line", line = OTHER_LINE));
        again.iter().try_for_each(|(who, code)| self.scan(who, code))
    }

    /// Begins the block's next journey, and returns its line.
    fn begin_journey(&mut self) -> Result<String> {
        self.rig.client.obey(Command::Journey { id: None, departs: None })?;
        let status = self.rig.client.ask::<Snapshot>(&Request::Status)?.status;
        let trip = status.trip.ok_or_else(unexpected)?;
        let (journey, headsign) = trip.journey.zip(trip.headsign).ok_or_else(unexpected)?;
        let line = trip.line.to_string();
        let news = say!("demo-begins-journey", journey = journey, line = line, headsign = headsign);
        (self.tell)(news);
        Ok(line)
    }

    /// Sells `count` tickets, and returns the total and the last receipt.
    fn sell(&mut self, count: u32) -> Result<(Money, ReceiptNumber)> {
        let lack = "this tariff has no product with `sold_by = \"driver\"`";
        let product = self.rig.tariff.products.iter().find(|it| it.sold_by == Seller::Driver);
        let product = product.ok_or_else(|| Error::refused(Code::NothingToSell, lack))?;
        let note = (product.price * count + Money::forints(500)).rounded_to(Money::forints(1_000));
        let purchase =
            Purchase { tendered: Some(note), ..Purchase::cash(product.id.as_str(), count) };
        let Answer::Sale { total, change, mut tickets, .. } =
            self.rig.client.obey(Command::Sell(purchase))?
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
        let beeps = self.rig.reader.device().beeps.len();
        self.rig.reader.device().scan(code);
        wait_for("a verdict", || (self.rig.reader.device().beeps.len() > beeps).then_some(()))?;
        let view = self.rig.client.watch(Audience::Passenger)?.next().ok_or_else(unexpected)?;
        let Shown { ruling, .. } = view.snapshot.status.verdicts.first().ok_or_else(unexpected)?;
        let verdict = say!(ruling.verdict.phrase());
        (self.tell)(say!("demo-scans", who = *who, verdict = verdict, message = ruling.message));
        Ok(())
    }
}

fn unexpected() -> Error {
    Error::refused(Code::Failed, "the service gave an answer that the demo did not expect")
}

/// Adds up the bus's own journal. `expected` is the cash that the bus asked of the driver.
fn books_of_the_bus(rig: &DemoRig, expected: Money) -> Result<DayTotals> {
    let (mut records, mut totals): (i64, Totals) = Default::default();
    Reader::open(&rig.config.data)?.ok_or_else(unexpected)?.each_link(|link| {
        records += 1;
        Record::parse(&link.body).map(|record| totals.add(&record.event)).cannot("read the journal")
    })?;
    let tickets = i64::from(totals.tickets()) - i64::from(totals.voided.count);
    Ok(DayTotals {
        records,
        tickets,
        takings: totals.takings(),
        boardings: totals.boardings,
        refusals: totals.refusals.into(),
        expected,
    })
}

/// Adds up the reports that the depot's staff would read.
fn books_of_the_depot(rig: &DemoRig) -> Result<DayTotals> {
    let week = Period::new(None, None, rig.tariff.clock.day(Utc::now()))?;
    let takings = rig.depot.reports().takings(Dimension::Line, week, Utc::now())?;
    let shifts = rig.depot.reports().shifts(week, Utc::now())?;
    let sum = |table: &Table, column: &str| -> i64 {
        table.rows.iter().filter_map(|row| table.cell(row, column).number()).sum()
    };
    Ok(DayTotals {
        records: rig.depot.upkeep().verify_chains()?.0 as i64,
        tickets: sum(&shifts, "tickets"),
        takings: Money::forints(sum(&shifts, "takings")),
        boardings: sum(&takings, "boardings"),
        refusals: sum(&takings, "refusals"),
        expected: Money::forints(sum(&shifts, "expected")),
    })
}

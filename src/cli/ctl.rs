//! `kalauz ctl`: all that the console can do, for scripts.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use chrono::NaiveDate;
use clap::Subcommand;
use serde_json::{Value, json};

use super::output::Output;
use super::{fare, read_secret};
use crate::bus::service::{Client, Config, Exchanged, JourneyFilter, Request, Snapshot};
use crate::bus::unit::{self, Answer, JourneyChoice, Purchase, Resolution, SigningOn, Status};
use crate::depot::report::{Cell, Row, Table};
use crate::fare::Money;
use crate::record::{Device, DriverId, Payment, VoidReason};
use crate::support::error::{Context, Result};
use crate::support::input::parse_date;
use crate::support::text::{labels, listed, phrase, word};
use crate::ticket::{Certificate, ReceiptNumber};

#[derive(Subcommand)]
pub(super) enum Command {
    /// The printer, the shift, the trip and the upload queue
    Status,
    /// Begin a shift; reads the PIN
    SignOn {
        id: DriverId,
        /// The cash that the driver starts with
        #[arg(long, value_name = "AMOUNT", default_value = "0", value_parser = Money::parse_amount, allow_negative_numbers = true)]
        float: Money,
    },
    /// End the shift and print its waybill
    SignOff {
        /// The cash that the driver counted, float included
        #[arg(long, value_name = "AMOUNT", value_parser = Money::parse_amount, allow_negative_numbers = true)]
        counted: Money,
        /// The card terminal's own total for the shift
        #[arg(long, value_name = "AMOUNT", value_parser = Money::parse_amount, allow_negative_numbers = true)]
        card_total: Option<Money>,
        /// Leave the trip running for a relief driver
        #[arg(long)]
        relief: bool,
    },
    /// Lock the machine for a break; the readers go on working
    Break,
    /// Unlock it after a break; reads that driver's PIN
    EndBreak { id: DriverId },
    /// List a service date's journeys, by departure
    Journeys {
        /// Only this line's
        #[arg(long)]
        line: Option<String>,
        /// Only this block's
        #[arg(long, value_name = "ID")]
        block: Option<String>,
        /// The service date [default: today]
        #[arg(long, value_name = "DATE", value_parser = parse_date)]
        on: Option<NaiveDate>,
    },
    /// Start a journey at its first stop
    Journey {
        /// Its trip_id
        #[arg(allow_hyphen_values = true)]
        id: String,
        /// For one that runs by frequency: which departure [default: the nearest to now]
        #[arg(long, value_name = "WHEN")]
        departs: Option<String>,
    },
    /// Sign on to a block, whose journeys are then offered in turn; with no ID, leave it
    Block { id: Option<String> },
    /// Start the journey that is offered first
    NextJourney,
    /// Start a trip outside the timetable
    Trip {
        line: String,
        /// Which of the line's directions, from 1
        #[arg(long, value_name = "N")]
        direction: Option<NonZeroUsize>,
        /// At which of its stops, from 1
        #[arg(long, value_name = "N")]
        stop: Option<NonZeroUsize>,
    },
    /// End the trip, which locks the stampers
    EndTrip,
    /// Undo the end of the last trip, or the start of another in its place
    ResumeTrip,
    /// Move on to the next stop
    NextStop,
    /// Move back one stop
    PreviousStop,
    /// Sell tickets, and wait for the printer's word on them
    Sell {
        product: String,
        /// How many
        #[arg(long, value_name = "N", default_value_t = 1)]
        count: u32,
        /// One ticket of another product in the same sale; give it once for each
        #[arg(long, value_name = "PRODUCT")]
        also: Vec<String>,
        /// The cash that the passenger handed over
        #[arg(long, value_name = "AMOUNT", value_parser = Money::parse_amount, allow_negative_numbers = true)]
        tendered: Option<Money>,
        /// Paid on the card terminal
        #[arg(long, conflicts_with = "tendered")]
        card: bool,
        /// With the printer dead: the number on the first emergency paper ticket handed out
        #[arg(long, value_name = "NUMBER")]
        paper_number: Option<u32>,
        /// A repeated id returns the first answer and sells nothing
        #[arg(long, value_name = "ID", allow_hyphen_values = true)]
        request_id: Option<String>,
    },
    /// Resolve a print whose outcome is unknown
    Resolve {
        receipt: ReceiptNumber,
        /// printed, reprint or void
        outcome: Resolution,
        /// For every such ticket of its sale
        #[arg(long)]
        all: bool,
    },
    /// Cancel a ticket or a penalty within the void window
    Void {
        receipt: ReceiptNumber,
        /// mistake, changed-mind, not-paid, not-printed or other
        #[arg(long, default_value = "other")]
        reason: VoidReason,
        /// Every ticket of its sale
        #[arg(long)]
        all: bool,
    },
    /// Print a marked copy of the last ticket
    Copy,
    /// Print the last waybill again, marked as a copy
    Waybill,
    /// Count a paper pass, and check it if its start is given
    PaperPass {
        product: String,
        /// Its first day
        #[arg(long, value_name = "WHEN")]
        start: Option<String>,
    },
    /// Count someone who travels free
    FreeTravel {
        /// A `free_travel` id of the tariff
        group: String,
    },
    /// Let on the passenger who was last refused
    Override,
    /// Turn away the passenger who was last asked for documents
    Reject,
    /// Begin an inspection
    Lock {
        /// Reads this inspector's PIN; the penalties are then theirs to hand in, not the driver's
        #[arg(long, value_name = "ID")]
        inspector: Option<DriverId>,
    },
    /// End an inspection
    Unlock,
    /// Give a receipt for a penalty paid on the spot, or note one that was not
    Penalty {
        offence: String,
        /// Paid on the card terminal
        #[arg(long)]
        card: bool,
        /// Not paid: the number of the paper certificate that was made out
        #[arg(long, value_name = "NUMBER", conflicts_with = "card")]
        certificate: Option<Certificate>,
        /// The passenger's pass was taken from them
        #[arg(long, requires = "certificate")]
        confiscated: bool,
    },
    /// Confirm the unit's time, or give another; the depot and GPS outrank it
    ConfirmTime { time: Option<String> },
    /// Upload now, and apply the depot's answer
    Sync,
    /// Exchange with a stick that is mounted at DIR
    Collect { dir: PathBuf },
}

pub(super) fn run(command: Command, config: &Config, output: &mut Output) -> Result<()> {
    let client = Client::new(&config.socket);
    let payment = |card: bool| if card { Payment::Card } else { Payment::Cash };
    let from_zero = |number: Option<NonZeroUsize>| number.map(|number| number.get() - 1);
    let command = match command {
        Command::Status => return show_status(&client.ask(&Request::Status)?, output),
        Command::Sync => return show_exchange(&client.ask(&Request::Sync)?, output),
        Command::Collect { dir } => {
            let dir = std::path::absolute(dir).cannot("find that folder")?;
            return show_exchange(&client.ask(&Request::Collect(dir))?, output);
        }
        Command::SignOn { id, float } => {
            return sign_on(&client, id, SigningOn::ToDrive { float }, output);
        }
        Command::Lock { inspector: Some(id) } => {
            return sign_on(&client, id, SigningOn::ToInspect, output);
        }
        Command::SignOff { counted, card_total, relief } => {
            unit::Command::SignOff { counted, card_total, relief }
        }
        Command::Trip { line, direction, stop } => {
            unit::Command::Trip { line, direction: from_zero(direction), position: from_zero(stop) }
        }
        Command::Journeys { line, block, on } => {
            let filter = JourneyFilter { line, block, on };
            let journeys: Vec<JourneyChoice> = client.ask(&Request::Journeys(filter))?;
            return show_journeys(&journeys, output);
        }
        Command::Journey { id, departs } => unit::Command::Journey { id: Some(id), departs },
        Command::NextJourney => unit::Command::Journey { id: None, departs: None },
        Command::Block { id } => unit::Command::Block { id },
        Command::EndTrip => unit::Command::EndTrip,
        Command::ResumeTrip => unit::Command::ResumeTrip,
        Command::NextStop => unit::Command::Stop { by: 1 },
        Command::PreviousStop => unit::Command::Stop { by: -1 },
        Command::Break => unit::Command::Break,
        Command::EndBreak { id } => return sign_on(&client, id, SigningOn::AfterBreak, output),
        Command::Sell { product, count, also, tendered, card, paper_number, request_id } => {
            let payment = payment(card);
            let purchase =
                Purchase { product, count, also, payment, tendered, paper_number, request_id };
            unit::Command::Sell(purchase)
        }
        Command::Resolve { receipt, outcome: settle, all: false } => {
            unit::Command::Resolve { receipt, settle }
        }
        Command::Resolve { receipt, outcome: settle, all: true } => {
            unit::Command::ResolveSale { receipt, settle }
        }
        Command::Void { receipt, reason, all: false } => unit::Command::Void { receipt, reason },
        Command::Void { receipt, reason, all: true } => unit::Command::VoidSale { receipt, reason },
        Command::Waybill => unit::Command::Waybill,
        Command::Copy => unit::Command::Copy,
        Command::PaperPass { product, start } => unit::Command::PaperPass { product, start },
        Command::FreeTravel { group } => unit::Command::FreeTravel { group },
        Command::Override => unit::Command::Override { of: None },
        Command::Reject => unit::Command::Reject { of: None },
        Command::Lock { inspector: None } => unit::Command::Lock,
        Command::Unlock => unit::Command::Unlock,
        Command::Penalty { offence, certificate: Some(certificate), confiscated, .. } => {
            unit::Command::PenaltyNotice { offence, certificate, confiscated }
        }
        Command::Penalty { offence, card, .. } => {
            unit::Command::Penalty { offence, payment: payment(card) }
        }
        Command::ConfirmTime { time } => unit::Command::ConfirmTime { time },
    };
    show_answer(&client.obey(command)?, output)
}

fn sign_on(client: &Client, id: DriverId, role: SigningOn, output: &mut Output) -> Result<()> {
    let pin = read_secret("PIN")?.trim().to_owned();
    show_answer(&client.ask(&Request::SignOn { id, pin, role })?, output)
}

fn show_answer(answer: &Answer, output: &mut Output) -> Result<()> {
    let language = output.language;
    let outcome = |print: &unit::PrintOutcome| language.word(print.phrase());
    let mut value = serde_json::to_value(answer).cannot("encode the answer")?;
    let text = match answer {
        Answer::Verdict(ruling) => return fare::show_ruling(ruling, output),
        Answer::Noted => language.word(phrase!("done")),
        Answer::Sale { total, change, tickets, .. } => {
            let lines =
                tickets.iter().map(|it| format!("\n{}  {}", it.receipt, outcome(&it.print)));
            word!(language, "total-and-change", total = total.spelled(), change = change.spelled())
                + &lines.collect::<String>()
        }
        Answer::Copy { receipt, print } => format!("{receipt}  {}", outcome(print)),
        Answer::Penalty { receipt, amount, print } => {
            format!("{receipt}  {amount:#}  {}", outcome(print))
        }
        Answer::Void { receipts, refund, payment, warning, .. } => {
            output.warn(warning);
            value["warning"] = warning.as_ref().map(|it| it.get(language)).into();
            let way_back = word!(language, payment.way_back(), receipt = listed(receipts));
            format!("{way_back} {refund:#}")
        }
        Answer::SignOff { expected, counted, difference, card_difference } => {
            let (expected, counted) = (expected.spelled(), counted.spelled());
            let figures =
                word!(language, "expected-and-counted", expected = expected, counted = counted);
            let card_label = language.word(phrase!("column-card-difference"));
            let card = card_difference.map(|it| format!(" {card_label}: {it:#}."));
            let cash = language.word(phrase!("column-difference"));
            format!("{figures} {cash}: {difference:#}.{}", card.unwrap_or_default())
        }
        Answer::Time { time, warning, .. } => {
            output.warn(warning);
            value["warning"] = warning.as_ref().map(|it| it.get(language)).into();
            time.to_rfc3339()
        }
    };
    output.show(&value, text)
}

fn show_journeys(journeys: &[JourneyChoice], output: &mut Output) -> Result<()> {
    if output.is_json {
        return journeys.iter().try_for_each(|journey| output.show(journey, ""));
    }
    let row = |it: &JourneyChoice| {
        let block = it.block.as_deref().unwrap_or_default();
        let texts = [&it.journey, it.line.as_str(), &it.from, &it.headsign, block].map(Cell::text);
        Row::plain([Cell::Time(it.departs)].into_iter().chain(texts).collect())
    };
    let columns = labels!["departs", "journey", "line", "stop", "headsign", "block"];
    output.table(&Table::new(columns, journeys.iter().map(row).collect()))
}

fn show_exchange(exchanged: &Exchanged, output: &mut Output) -> Result<()> {
    let bundle = exchanged.bundle.map(|it| output.language.word(it.phrase())).unwrap_or_default();
    let text =
        word!(output.language, "exchanged", sent = exchanged.sent, pending = exchanged.pending);
    output.show(exchanged, format!("{text} {bundle}").trim_end())
}

fn show_status(Snapshot { status, pending, depot }: &Snapshot, output: &mut Output) -> Result<()> {
    let Status { shift, trip, .. } = status;
    let stop = trip.as_ref().and_then(|it| it.stop.as_ref());
    let next_stop = trip.as_ref().and_then(|it| it.next_stops.first());
    let language = output.language;
    let value = json!({
        "unit": status.unit,
        "time": status.time,
        "clock_doubt": status.clock_doubt,
        "tariff": status.tariff,
        "printer": status.printer,
        "devices": status.devices,
        "disk": status.disk,
        "unrecorded": status.unrecorded,
        "driver": shift.as_ref().map(|it| &it.driver),
        "line": trip.as_ref().map(|it| &it.line),
        "headsign": trip.as_ref().and_then(|it| it.headsign.as_ref()),
        "block": status.block,
        "journey": trip.as_ref().and_then(|it| it.journey.as_ref()),
        "stop": stop.map(|it| &it.name),
        "stop_id": stop.map(|it| &it.id),
        "stop_in_doubt": trip.as_ref().filter(|_| stop.is_some()).map(|it| !it.is_stop_sure),
        "next_stop": next_stop.map(|it| &it.name),
        "next_stop_id": next_stop.map(|it| &it.id),
        "delay_s": trip.as_ref().and_then(|it| it.delay_s),
        "wait_until": trip.as_ref().and_then(|it| it.wait_until),
        "locked": status.locked,
        "on_break": shift.as_ref().map(|it| it.is_on_break),
        "inspector": status.inspector,
        "unknown_prints": shift.iter().flat_map(|it| &it.unknown_prints).map(|it| &it.receipt).collect::<Vec<&ReceiptNumber>>(),
        "pending": pending,
        "last_contact": depot.last_contact,
        "upload_failure": depot.failure,
        "bundle_bytes_to_come": depot.bundle_bytes_to_come,
        "alerts": status.alerts.iter().map(|it| it.get(language)).collect::<Vec<&str>>(),
    });
    let lines = value.as_object().into_iter().flatten().flat_map(|(key, value)| match value {
        Value::Null => Vec::new(),
        Value::Object(parts) => {
            parts.iter().filter(|(name, _)| **name != Device::Printer.to_string()).collect()
        }
        Value::Array(items) => items.iter().map(|item| (key, item)).collect(),
        _ => vec![(key, value)],
    });
    let line = |(key, value): (&String, &Value)| {
        let value = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        format!("{:<15} {value}", key.replace('_', " "))
    };
    output.show(&value, lines.map(line).collect::<Vec<String>>().join("\n"))
}

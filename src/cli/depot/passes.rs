//! The counter: selling, reprinting, exchanging, cancelling, refunding and blocking passes.

use std::path::PathBuf;

use clap::{Args, Subcommand};
use serde_json::json;

use super::PaidBy;
use crate::cli::output::Output;
use crate::depot::office::{FareMedium, OfficeSale, Repayment, SaleRequest};
use crate::depot::{Author, Depot};
use crate::fare::{Companion, LineName, Money, Order};
use crate::support::error::{Context, Result};
use crate::support::input::When;
use crate::support::text::{Bilingual, say};
use crate::ticket::{DocumentNumber, Serial};

#[derive(Subcommand)]
pub(in crate::cli) enum Command {
    /// Sell a ticket, a book or a pass as signed barcodes, or a pass on a smart card
    Issue(Box<Wanted>),
    /// Read a smart card, or finish writing one
    #[command(subcommand)]
    Smartcard(CardCommand),
    /// Give a pass's barcode again
    Reprint {
        serial: Serial,
        /// The one that it was issued with
        #[arg(long, value_name = "NUMBER")]
        document: Option<DocumentNumber>,
    },
    /// Replace a pass by one with another document number, for the tariff's fee
    Exchange {
        serial: Serial,
        /// The right number; it is put in the barcode and not stored
        #[arg(long, value_name = "NUMBER")]
        document: DocumentNumber,
        #[command(flatten)]
        paid_by: PaidBy,
    },
    /// Undo one of today's sales that has not been used, and block it
    Cancel {
        serial: Serial,
        /// Why
        #[arg(long, value_name = "TEXT")]
        reason: Option<String>,
    },
    /// Add tickets or passes to the deny list
    Block {
        #[arg(required = true, value_name = "SERIAL")]
        serials: Vec<Serial>,
        /// Even if the ledger does not have it, as after a restore
        #[arg(long)]
        force: bool,
    },
    /// Lift a block
    Unblock { serial: Serial },
    /// Pay back what the tariff allows for a pass and its add-ons, and block them
    Refund {
        serial: Serial,
        /// Only show what is due
        #[arg(long)]
        dry_run: bool,
    },
}

#[derive(Subcommand)]
pub(in crate::cli) enum CardCommand {
    /// List the card's passes
    Read {
        /// The PN532's serial port
        #[arg(long, value_name = "PORT", env = "KALAUZ_SMARTCARD")]
        smartcard: PathBuf,
    },
    /// Write a pass on the card that it was sold for, as after an exchange
    Write {
        serial: Serial,
        /// The one that it was issued with
        #[arg(long, value_name = "NUMBER")]
        document: Option<DocumentNumber>,
        /// The PN532's serial port
        #[arg(long, value_name = "PORT", env = "KALAUZ_SMARTCARD")]
        smartcard: PathBuf,
    },
}

#[derive(Args)]
pub(in crate::cli) struct Wanted {
    product: String,
    /// Its first day or its start time [default: now]
    #[arg(long, value_name = "WHEN")]
    start: Option<When>,
    /// The number of the card that it goes with; it is put in the barcode and not stored
    #[arg(long, value_name = "NUMBER")]
    document: Option<DocumentNumber>,
    /// The intercity pass: issuer=mav,kind=general,period=month,from=Ajka,to=Veszprém,until=2021-07-05
    #[arg(long, value_name = "SPEC")]
    companion: Option<Companion>,
    /// The line that a one-line pass is for
    #[arg(long, value_name = "LINE")]
    for_line: Option<LineName>,
    /// How many people a group ticket is for
    #[arg(long, value_name = "N")]
    heads: Option<u8>,
    /// The pass that an add-on goes with
    #[arg(long, value_name = "SERIAL")]
    with: Option<Serial>,
    #[command(flatten)]
    paid_by: PaidBy,
    /// A repeated id gives the first answer and sells nothing
    #[arg(long, value_name = "ID", allow_hyphen_values = true)]
    request_id: Option<String>,
    /// Write it on the card that lies on this PN532, and make no barcode
    #[arg(long, value_name = "PORT")]
    smartcard: Option<PathBuf>,
    /// Only show the price and the dates
    #[arg(long)]
    dry_run: bool,
}

pub fn run(command: Command, depot: &Depot, author: &Author, output: &mut Output) -> Result<()> {
    let counter = depot.counter();
    match command {
        Command::Issue(wanted) => issue(*wanted, depot, author, output),
        Command::Smartcard(CardCommand::Read { smartcard }) => {
            let passes = counter.passes_on_card(&smartcard)?;
            output.table(&depot.reports().card_list(passes, author.now)?)
        }
        Command::Smartcard(CardCommand::Write { serial, document, smartcard }) => {
            let issue = counter.write_card(serial, document.as_ref(), &smartcard, author.now)?;
            output.say(&issue, &described(&issue, issue.quote.terms()))
        }
        Command::Reprint { serial, document } => {
            let issue = counter.reprint(serial, document.as_ref(), author)?;
            output.say(&issue, &described(&issue, issue.quote.terms()))
        }
        Command::Exchange { serial, document, paid_by } => {
            let issue = counter.exchange(serial, &document, paid_by.payment(), author)?;
            output.warn(&issue.face.warning);
            let entry = issue.face.fee.as_ref();
            let fee = entry.map_or(Money::ZERO, |it| it.paid());
            let mut value = serde_json::to_value(&issue).cannot("encode the answer")?;
            (value["fee"], value["fee_receipt"]) = (json!(fee), json!(entry.map(|it| &it.receipt)));
            let heading = say!("exchanged-for", serial = serial, fee = fee.spelled());
            output.say(&value, &described(&issue, heading))
        }
        Command::Cancel { serial, reason } => {
            show_paid_back(&counter.cancel(serial, reason, author)?, output)
        }
        Command::Block { serials, force } => {
            counter.block(&serials, force, author)?;
            serials.iter().try_for_each(|serial| {
                let message = say!("blocked", serial = serial);
                output.say(&json!({ "serial": serial, "blocked": true }), &message)
            })
        }
        Command::Unblock { serial } => {
            counter.unblock(serial, author)?;
            let message = say!("unblocked", serial = serial);
            output.say(&json!({ "serial": serial, "blocked": false }), &message)
        }
        Command::Refund { serial, dry_run: true } => {
            show_paid_back(&counter.refund_due(serial, author)?, output)
        }
        Command::Refund { serial, dry_run: false } => {
            show_paid_back(&counter.refund(serial, author)?, output)
        }
    }
}

fn issue(wanted: Wanted, depot: &Depot, author: &Author, output: &mut Output) -> Result<()> {
    let Wanted { product, start, document, companion, for_line, heads, with, request_id, .. } =
        wanted;
    let order = Order { start, for_line, heads, companion, base: None };
    let (counter, payment) = (depot.counter(), wanted.paid_by.payment());
    let sale = SaleRequest { product, order, document, with, payment, request_id, quoted: None };
    if wanted.dry_run {
        let quote = counter.quote(&sale, author.now)?;
        return output.say(&quote, &quote.terms());
    }
    let issue = match &wanted.smartcard {
        Some(port) => counter.issue_on_card(&sale, port, author),
        None => counter.issue(&sale, author),
    }?;
    output.warn(&issue.face.warning);
    let lacks_number = issue.face.product.is_personal() && issue.face.document.is_none();
    output.warn(&lacks_number.then(|| say!("no-document-number")));
    let heading = Bilingual::join(&[issue.quote.terms(), issue.receipt.to_string().into()], "  ");
    output.say(&issue, &described(&issue, heading))
}

fn described(issue: &OfficeSale, heading: Bilingual) -> Bilingual {
    let tickets = issue.tickets.iter().map(|ticket| match &ticket.medium {
        FareMedium::Barcode(barcode) => format!("{}  {barcode}", ticket.serial).into(),
        FareMedium::Smartcard((uid, _)) => say!("on-card", serial = ticket.serial, uid = uid),
    });
    Bilingual::join(&[heading].into_iter().chain(tickets).collect::<Vec<Bilingual>>(), "\n")
}

fn show_paid_back(back: &Repayment, output: &mut Output) -> Result<()> {
    let message = back.summary();
    let value = json!({
        "amount": back.amount(),
        "cash": back.cash,
        "card": back.card,
        "serials": back.serials,
        "reason": null,
        "clause": back.clause,
        "message": message.get(output.language),
    });
    output.say(&value, &message)
}

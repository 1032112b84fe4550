//! `depot issue`, `depot block`, `depot unblock` and `depot refund`.

use clap::{Args, Subcommand};
use serde_json::json;

use crate::cli::fare::show_refund;
use crate::cli::output::Output;
use crate::depot::office::Application;
use crate::depot::{Author, Depot};
use crate::fare::{Companion, LineName, Order};
use crate::support::error::Result;
use crate::support::input::When;
use crate::support::text::{say, word};
use crate::ticket::{DocumentNumber, Serial};

#[derive(Subcommand)]
pub(in crate::cli) enum Command {
    /// Issue a ticket, a book or a pass as signed barcodes
    Issue(Box<Wanted>),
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
    /// Pay back what the tariff allows for a pass, and block it
    Refund {
        serial: Serial,
        /// Only show what is due
        #[arg(long)]
        dry_run: bool,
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
}

pub(super) fn run(
    command: Command,
    depot: &Depot,
    author: &Author,
    output: &mut Output,
) -> Result<()> {
    match command {
        Command::Issue(wanted) => {
            let Wanted { product, start, document, companion, for_line, heads, with } = *wanted;
            let order = Order { start, for_line, heads, companion, base: None };
            let issue = depot.issue(&Application { product, order, document, with }, author)?;
            let lacks_number = !issue.face.product.show.is_empty() && issue.face.document.is_none();
            output.warn(&lacks_number.then(|| say!("no-document-number")));
            let [from, until] = [issue.from, issue.until].map(|at| at.format("%Y-%m-%d %H:%M"));
            let terms = word!(
                output.language,
                "note-issued",
                price = issue.price.spelled(),
                from = from,
                until = until
            );
            let tickets: String =
                issue.tickets.iter().map(|it| format!("\n{}  {}", it.serial, it.barcode)).collect();
            output.show(
                &issue,
                format_args!("{}: {terms}{tickets}", issue.face.product.name.get(output.language)),
            )
        }
        Command::Block { serials, force } => {
            depot.block(&serials, force, author)?;
            serials.iter().try_for_each(|serial| {
                output.say(
                    &json!({ "serial": serial, "blocked": true }),
                    &say!("blocked", serial = serial),
                )
            })
        }
        Command::Unblock { serial } => {
            depot.unblock(serial, author)?;
            output.say(
                &json!({ "serial": serial, "blocked": false }),
                &say!("unblocked", serial = serial),
            )
        }
        Command::Refund { serial, dry_run: true } => {
            show_refund(&depot.refund_due(serial, author.now)?, output)
        }
        Command::Refund { serial, dry_run: false } => {
            show_refund(&depot.refund(serial, author)?, output)
        }
    }
}

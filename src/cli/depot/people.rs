//! `depot driver`, `depot unit` and `depot staff`.

use std::path::PathBuf;

use clap::Subcommand;
use serde_json::json;

use crate::cli::output::Output;
use crate::cli::read_secret;
use crate::depot::books::Role;
use crate::depot::supply::{DRIVER_LIST_LIMIT, Pin};
use crate::depot::{Author, Depot};
use crate::exchange::Duty;
use crate::record::DriverId;
use crate::support::error::Result;
use crate::support::files::TextFile;
use crate::support::input::When;
use crate::support::text::say;
use crate::ticket::{PublicKey, UnitId};

#[derive(Subcommand)]
pub(in crate::cli) enum Command {
    /// Add, import, list and remove drivers
    #[command(subcommand)]
    Driver(DriverCommand),
    /// Add, revoke and release the buses' ticket machines
    #[command(subcommand)]
    Unit(UnitCommand),
    /// Add, list and remove accounts for the web pages
    #[command(subcommand)]
    Staff(StaffCommand),
}

#[derive(Subcommand)]
pub(in crate::cli) enum DriverCommand {
    /// Add a driver; reads the PIN (4 to 8 digits)
    Add {
        /// Digits, so that it can be typed on a keypad
        id: DriverId,
        /// The driver's name
        #[arg(long, allow_hyphen_values = true)]
        name: String,
        /// An inspector, who takes penalties and cannot sign on to drive
        #[arg(long)]
        inspector: bool,
        /// Change the name and PIN of a driver who is already there
        #[arg(long)]
        replace: bool,
    },
    /// Add or update drivers from a CSV file with the columns id, name and PIN
    Import { file: PathBuf },
    /// List the drivers
    List,
    /// Remove a driver; their records stay
    Remove { id: DriverId },
}

#[derive(Subcommand)]
pub(in crate::cli) enum UnitCommand {
    /// Write the folder that a new unit runs from
    Add {
        id: UnitId,
        /// The folder to write
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
    /// Enrol a unit that has its key already, such as one that a restored depot has forgotten
    Adopt {
        id: UnitId,
        /// As `kalauz doctor` shows it on the bus
        #[arg(long, value_name = "KEY")]
        public_key: PublicKey,
    },
    /// Stop trusting a unit, for good
    Revoke { id: UnitId },
    /// Count what a revoked unit has sent so far; `depot records --held-apart` shows it
    Release {
        id: UnitId,
        /// Only the records that were made by then, such as before it was stolen
        #[arg(long, value_name = "WHEN")]
        until: Option<When>,
        /// Only show what it comes to
        #[arg(long)]
        dry_run: bool,
    },
}

#[derive(Subcommand)]
pub(in crate::cli) enum StaffCommand {
    /// Add an account, or change one; reads the password
    Add {
        name: String,
        /// administrator, cashier or viewer
        #[arg(long)]
        role: Role,
    },
    /// List the accounts
    List,
    /// Remove an account, which logs it out
    Remove { name: String },
}

pub fn run(command: Command, depot: &Depot, author: &Author, output: &mut Output) -> Result<()> {
    let supply = depot.supply();
    match command {
        Command::Driver(DriverCommand::Add { id, name, inspector, replace }) => {
            let duty = if inspector { Duty::Inspector } else { Duty::Driver };
            let pin: Pin = read_secret("PIN")?.parse()?;
            supply.add_driver(&id, (&name, duty), &pin, replace, author)?;
            let is_all_digits = id.as_str().chars().all(|c| c.is_ascii_digit());
            output.warn(&(!is_all_digits).then(|| say!("id-is-not-digits", id = id)));
            output.say(&json!({ "driver": id }), &say!("driver-saved", id = id))
        }
        Command::Driver(DriverCommand::Import { file }) => {
            let list = TextFile::read(&file, DRIVER_LIST_LIMIT)?;
            let imported = supply.import_drivers(&list, author)?;
            output.say(&imported, &imported.summary())
        }
        Command::Driver(DriverCommand::List) => output.table(&depot.reports().driver_list()?),
        Command::Driver(DriverCommand::Remove { id }) => {
            supply.remove_driver(&id, author)?;
            output.say(&json!({ "driver": id }), &say!("driver-removed", id = id))
        }
        Command::Unit(UnitCommand::Add { id, out }) => {
            supply.add_unit_in(&id, &out, author)?;
            let message = say!("unit-added", id = id, folder = out.display());
            output.say(&json!({ "unit": id, "out": out.to_string_lossy() }), &message)
        }
        Command::Unit(UnitCommand::Adopt { id, public_key }) => {
            supply.adopt_unit(&id, &public_key, author)?;
            output.say(&json!({ "unit": id }), &say!("done"))
        }
        Command::Unit(UnitCommand::Revoke { id }) => {
            supply.revoke_unit(&id, author)?;
            output.say(&json!({ "unit": id }), &say!("unit-was-revoked", id = id))
        }
        Command::Unit(UnitCommand::Release { id, until, dry_run }) => {
            let clock = depot.clock(author.now)?;
            let until = until.map(|when| clock.resolve(when));
            let released = if dry_run {
                depot.intake().releasable(&id, until)
            } else {
                depot.intake().release(&id, until, author)
            }?;
            output.say(&released, &released.summary())
        }
        Command::Staff(StaffCommand::Add { name, role }) => {
            depot.staff().set(&name, role, &read_secret("password")?, author)?;
            output.say(&json!({ "name": name, "role": role }), &say!("staff-saved", name = name))
        }
        Command::Staff(StaffCommand::List) => output.table(&depot.reports().staff_list()?),
        Command::Staff(StaffCommand::Remove { name }) => {
            depot.staff().remove(&name, author)?;
            output.say(&json!({ "name": name }), &say!("staff-removed", name = name))
        }
    }
}

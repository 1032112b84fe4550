//! Every reason for which the unit says no to a command.

use crate::fare::Money;
use crate::record::{DeviceState, DriverId};
use crate::support::error::Error;
use crate::support::text::{Bilingual, say};
use crate::ticket::ReceiptNumber;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Refusal {
    NoShift,
    ShiftOpen(DriverId),
    UnknownDriver(DriverId),
    WrongPin,
    PinDelay { seconds: u64 },
    NoTrip,
    UnknownLine(String),
    UnknownDirection,
    NoSuchStop,
    NotSoldOnBoard(Bilingual),
    TicketCount { most: u32 },
    TooLittleCash { total: Money, tendered: Money },
    CashWithCard,
    Printer(DeviceState),
    PrinterWorks,
    PaperNumberUsed(u32),
    DiskFull,
    UnknownReceipt(ReceiptNumber),
    OtherShift(ReceiptNumber),
    AlreadyVoided(ReceiptNumber),
    VoidWindow { seconds: u32 },
    NotVoidable,
    NotUnknown(ReceiptNumber),
    NothingToCopy,
    NotAPass(Bilingual),
    UnknownGroup(String),
    NoSuchVerdict,
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        macro_rules! refuse {
            ($code:literal $(, $name:ident = $value:expr)*) => {
                Error::refused($code, say!($code $(, $name = $value)*))
            };
        }
        match refusal {
            Refusal::NoShift => refuse!("no-shift"),
            Refusal::ShiftOpen(driver) => refuse!("shift-open", driver = driver),
            Refusal::UnknownDriver(driver) => refuse!("unknown-driver", driver = driver),
            Refusal::WrongPin => refuse!("wrong-pin"),
            Refusal::PinDelay { seconds } => refuse!("pin-delay", seconds = seconds),
            Refusal::NoTrip => refuse!("no-trip"),
            Refusal::UnknownLine(line) => refuse!("unknown-line", line = line),
            Refusal::UnknownDirection => refuse!("unknown-direction"),
            Refusal::NoSuchStop => refuse!("no-such-stop"),
            Refusal::NotSoldOnBoard(product) => refuse!("not-sold-on-board", product = product),
            Refusal::TicketCount { most } => refuse!("ticket-count", most = most),
            Refusal::TooLittleCash { total, tendered } => {
                refuse!("too-little-cash", total = total.spelled(), tendered = tendered.spelled())
            }
            Refusal::CashWithCard => refuse!("cash-with-card"),
            Refusal::Printer(DeviceState::PaperOut) => refuse!("printer-paper-out"),
            Refusal::Printer(DeviceState::CoverOpen) => refuse!("printer-cover-open"),
            Refusal::Printer(DeviceState::Fault) => refuse!("printer-fault"),
            Refusal::Printer(_) => refuse!("printer-offline"),
            Refusal::PrinterWorks => refuse!("printer-works"),
            Refusal::PaperNumberUsed(number) => refuse!("paper-number-used", number = number),
            Refusal::DiskFull => refuse!("disk-full"),
            Refusal::UnknownReceipt(receipt) => refuse!("unknown-receipt", receipt = receipt),
            Refusal::OtherShift(receipt) => refuse!("other-shift", receipt = receipt),
            Refusal::AlreadyVoided(receipt) => refuse!("already-voided", receipt = receipt),
            Refusal::VoidWindow { seconds } => refuse!("void-window", seconds = seconds),
            Refusal::NotUnknown(receipt) => refuse!("not-unknown", receipt = receipt),
            Refusal::NotVoidable => refuse!("not-voidable"),
            Refusal::NothingToCopy => refuse!("nothing-to-copy"),
            Refusal::NotAPass(product) => refuse!("not-a-pass", product = product),
            Refusal::UnknownGroup(group) => refuse!("unknown-group", group = group),
            Refusal::NoSuchVerdict => refuse!("no-such-verdict"),
        }
    }
}

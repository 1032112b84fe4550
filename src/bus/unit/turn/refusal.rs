//! Every reason for which the unit says no to a command.

use chrono::NaiveDate;

use crate::fare::Money;
use crate::record::{DeviceState, DriverId};
use crate::support::error::{Code, Error};
use crate::support::text::{Bilingual, Dated, faults, phrase, say};
use crate::ticket::{Certificate, ReceiptNumber};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Refusal {
    NoShift,
    OnBreak,
    ShiftOpen(DriverId),
    UnknownDriver(DriverId),
    NotADriver(DriverId),
    NotAnInspector(DriverId),
    InspectorsOwn(DriverId),
    CertificateUsed(Certificate),
    WrongPin,
    PinDelay { seconds: u64 },
    NoTrip,
    NothingToResume,
    UnknownLine(String),
    UnknownDirection,
    UnknownJourney(String),
    NotRunning(String, NaiveDate),
    UnknownBlock(String),
    NoNextJourney,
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
    NoWaybill,
    NotAPass(Bilingual),
    UnknownGroup(String),
    NoSuchVerdict,
}

faults! {
    ValueFault {
        NoTimeOfDay(day: NaiveDate) = "fault-no-time-of-day",
        LongPaperNumber = "fault-long-paper-number",
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        macro_rules! refuse {
            ($code:ident $(, $name:ident = $value:expr)*) => {
                Error::refused(Code::$code, say!(phrase!(Code::$code.as_str()) $(, $name = $value)*))
            };
        }
        match refusal {
            Refusal::NoShift => refuse!(NoShift),
            Refusal::OnBreak => refuse!(OnBreak),
            Refusal::ShiftOpen(driver) => refuse!(ShiftOpen, driver = driver),
            Refusal::UnknownDriver(driver) => refuse!(UnknownDriver, driver = driver),
            Refusal::NotADriver(id) => refuse!(NotADriver, id = id),
            Refusal::NotAnInspector(id) => refuse!(NotAnInspector, id = id),
            Refusal::InspectorsOwn(id) => refuse!(InspectorsOwn, id = id),
            Refusal::CertificateUsed(number) => refuse!(CertificateUsed, number = number),
            Refusal::WrongPin => refuse!(WrongPin),
            Refusal::PinDelay { seconds } => refuse!(PinDelay, seconds = seconds),
            Refusal::NoTrip => refuse!(NoTrip),
            Refusal::UnknownLine(line) => refuse!(UnknownLine, line = line),
            Refusal::UnknownDirection => refuse!(UnknownDirection),
            Refusal::UnknownJourney(id) => refuse!(UnknownJourney, id = id),
            Refusal::NotRunning(id, day) => refuse!(NotRunning, id = id, day = day.dated()),
            Refusal::UnknownBlock(id) => refuse!(UnknownBlock, id = id),
            Refusal::NoNextJourney => refuse!(NoNextJourney),
            Refusal::NothingToResume => refuse!(NothingToResume),
            Refusal::NoSuchStop => refuse!(NoSuchStop),
            Refusal::NotSoldOnBoard(product) => refuse!(NotSoldOnBoard, product = product),
            Refusal::TicketCount { most } => refuse!(TicketCount, most = most),
            Refusal::TooLittleCash { total, tendered } => {
                refuse!(TooLittleCash, total = total.spelled(), tendered = tendered.spelled())
            }
            Refusal::CashWithCard => refuse!(CashWithCard),
            Refusal::Printer(DeviceState::PaperOut) => refuse!(PrinterPaperOut),
            Refusal::Printer(DeviceState::CoverOpen) => refuse!(PrinterCoverOpen),
            Refusal::Printer(DeviceState::Fault) => refuse!(PrinterFault),
            Refusal::Printer(_) => refuse!(PrinterOffline),
            Refusal::PrinterWorks => refuse!(PrinterWorks),
            Refusal::PaperNumberUsed(number) => refuse!(PaperNumberUsed, number = number),
            Refusal::DiskFull => refuse!(DiskFull),
            Refusal::UnknownReceipt(receipt) => refuse!(UnknownReceipt, receipt = receipt),
            Refusal::OtherShift(receipt) => refuse!(OtherShift, receipt = receipt),
            Refusal::AlreadyVoided(receipt) => refuse!(AlreadyVoided, receipt = receipt),
            Refusal::VoidWindow { seconds } => refuse!(VoidWindow, seconds = seconds),
            Refusal::NotUnknown(receipt) => refuse!(NotUnknown, receipt = receipt),
            Refusal::NotVoidable => refuse!(NotVoidable),
            Refusal::NoWaybill => refuse!(NoWaybill),
            Refusal::NothingToCopy => refuse!(NothingToCopy),
            Refusal::NotAPass(product) => refuse!(NotAPass, product = product),
            Refusal::UnknownGroup(group) => refuse!(UnknownGroup, group = group),
            Refusal::NoSuchVerdict => refuse!(NoSuchVerdict),
        }
    }
}

//! What the log of changes records. The words are made only when a line is shown.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::staff::Role;
use crate::exchange::Duty;
use crate::fare::{Money, ProductId, Tariffs};
use crate::record::DriverId;
use crate::support::text::{Bilingual, Dated, Language, grouped, listed, say};
use crate::ticket::{Certificate, ReceiptNumber, Serial, Tag, UnitId};

/// Something that a member of staff did. It is stored as JSON, so no variant or field is ever
/// renamed or removed. Its sentence is in `changes.ftl`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub(crate) enum Change {
    Issued { product: ProductId, amount: Money, serials: Vec<Serial> },
    Reprinted { serial: Serial },
    Exchanged { old: Serial, new: Serial },
    Cancelled { serials: Vec<Serial>, amount: Money },
    Refunded { serial: Serial, amount: Money },
    Blocked { serial: Serial },
    Unblocked { serial: Serial },
    ExtensionOutlivedPass { extension: Serial, pass: Serial },
    NoticeEntered { number: Certificate, offence: String, day: NaiveDate },
    NoticePaid { number: Certificate, amount: Money },
    NoticeDropped { number: Certificate, reason: String },

    FloatSet { amount: Money },
    TillClosed { holder: String, day: NaiveDate, amount: Money },
    CashedUp { shift: Tag, driver: String, amount: Money, before: Option<Money> },
    HandedIn { holder: String, amount: Money, receipt: ReceiptNumber },
    Settled { holder: String, amount: Money, receipt: ReceiptNumber },
    DaysClosed { through: NaiveDate },

    TariffAdded { version: String, starts: NaiveDate },
    TariffWithdrawn { version: String },
    CalendarSet,
    TimetableImported { lines: u32, starts: NaiveDate },
    TimetableWithdrawn { starts: NaiveDate },
    DriverSet { id: DriverId, duty: Duty },
    DriverRemoved { id: DriverId },
    DriversImported { added: usize, updated: usize },
    UnitAdded { id: UnitId },
    UnitRevoked { id: UnitId },
    StaffSet { name: String, role: Role },
    StaffRemoved { name: String },
    PasswordChanged,

    StickImported { batches: usize, new_records: usize, refused: usize },
    RecordsReleased { unit: UnitId, count: usize },
    NavAddressSet { url: String },
    ReportedToNav { day: NaiveDate },
    TypedAtNav { first: NaiveDate, last: NaiveDate },
    BackupMade { place: String },
}

impl Change {
    /// Scripts read the English sentence, so it has ids and bare numbers where the Hungarian one
    /// has names and grouped digits.
    #[rustfmt::skip]
    pub fn words(&self, tariffs: &Tariffs) -> Bilingual {
        match self {
            Self::Issued { product, amount, serials } =>
                say!("log-issued", product = named(product.as_str(), tariffs), amount = figure(*amount), serials = listed(serials)),
            Self::Reprinted { serial } => say!("log-reprinted", serial = serial),
            Self::Exchanged { old, new } => say!("log-exchanged", old = old, new = new),
            Self::Cancelled { serials, amount } =>
                say!("log-cancelled", serials = listed(serials), amount = figure(*amount)),
            Self::Refunded { serial, amount } =>
                say!("log-refunded", serial = serial, amount = figure(*amount)),
            Self::Blocked { serial } => say!("log-blocked", serial = serial),
            Self::Unblocked { serial } => say!("log-unblocked", serial = serial),
            Self::ExtensionOutlivedPass { extension, pass } =>
                say!("log-extension-outlived-pass", extension = extension, pass = pass),
            Self::NoticeEntered { number, offence, day } =>
                say!("log-notice-entered", number = number, offence = named(offence, tariffs), day = day.dated()),
            Self::NoticePaid { number, amount } =>
                say!("log-notice-paid", number = number, amount = figure(*amount)),
            Self::NoticeDropped { number, reason } =>
                say!("log-notice-dropped", number = number, reason = reason),

            Self::FloatSet { amount } => say!("log-float-set", amount = figure(*amount)),
            Self::TillClosed { holder, day, amount } =>
                say!("log-till-closed", holder = holder, day = day.dated(), amount = figure(*amount)),
            Self::CashedUp { shift, driver, amount, before: None } =>
                say!("log-cashed-up", shift = shift, driver = driver, amount = figure(*amount)),
            Self::CashedUp { shift, driver, amount, before: Some(before) } =>
                say!("log-cashed-up-again", shift = shift, driver = driver, amount = figure(*amount), before = figure(*before)),
            Self::HandedIn { holder, amount, receipt } =>
                say!("log-handed-in", holder = holder, amount = figure(*amount), receipt = receipt),
            Self::Settled { holder, amount, receipt } =>
                say!("log-settled", holder = holder, amount = figure(*amount), receipt = receipt),
            Self::DaysClosed { through } => say!("log-days-closed", day = through.dated()),

            Self::TariffAdded { version, starts } =>
                say!("log-tariff-added", version = version, day = starts.dated()),
            Self::TariffWithdrawn { version } => say!("log-tariff-withdrawn", version = version),
            Self::CalendarSet => say!("log-calendar-set"),
            Self::TimetableImported { lines, starts } =>
                say!("log-timetable-imported", lines = lines, day = starts.dated()),
            Self::TimetableWithdrawn { starts } => say!("log-timetable-withdrawn", day = starts.dated()),
            Self::DriverSet { id, duty: Duty::Driver } => say!("log-driver-set", id = id),
            Self::DriverSet { id, duty: Duty::Inspector } => say!("log-inspector-set", id = id),
            Self::DriverRemoved { id } => say!("log-driver-removed", id = id),
            Self::DriversImported { added, updated } =>
                say!("log-drivers-imported", added = added, updated = updated),
            Self::UnitAdded { id } => say!("log-unit-added", id = id),
            Self::UnitRevoked { id } => say!("log-unit-revoked", id = id),
            Self::StaffSet { name, role } => say!("log-staff-set", name = name, role = in_lower_case(*role)),
            Self::StaffRemoved { name } => say!("log-staff-removed", name = name),
            Self::PasswordChanged => say!("log-password-changed"),

            Self::StickImported { batches, new_records, refused } =>
                say!("log-stick-imported", batches = batches, records = new_records, refused = refused),
            Self::RecordsReleased { unit, count } =>
                say!("log-records-released", unit = unit, count = count),
            Self::NavAddressSet { url } => say!("log-nav-address-set", url = url),
            Self::ReportedToNav { day } => say!("log-reported-to-nav", day = day.dated()),
            Self::TypedAtNav { first, last } =>
                say!("log-typed-at-nav", first = first.dated(), last = last.dated()),
            Self::BackupMade { place } => say!("log-backup-made", place = place),
        }
    }
}

/// Returns a product's or an offence's name in Hungarian, and its id in English.
pub(super) fn named(id: &str, tariffs: &Tariffs) -> Bilingual {
    Bilingual { en: id.to_owned(), ..tariffs.name_of(id) }
}

/// Returns `6 750` in Hungarian, and `6750` in English.
pub(super) fn figure(amount: Money) -> Bilingual {
    Bilingual { hu: grouped(amount.as_forints()), en: amount.to_string() }
}

fn in_lower_case(role: Role) -> Bilingual {
    Bilingual::from_fn(|language: Language| language.word(role.phrase()).to_lowercase())
}

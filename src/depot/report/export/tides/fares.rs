//! The `fare_transactions` table of TIDES 1.0. It has no place for refusals, lines or VAT, and
//! penalties and fees are not fares, so those are left out. Its amounts add up to the fares and
//! their rounding.

use std::fs::File;

use chrono::{DateTime, FixedOffset};

use super::{CsvTable, TripRecords, each_trip, inert, instant};
use crate::depot::books::performed::PerformedTrip;
use crate::depot::books::{Entry, EntryKind};
use crate::depot::report::{Period, Reports};
use crate::fare::{Money, Verdict};
use crate::record::{Event, Hash, Medium, Payment, Record};
use crate::support::error::Result;

const COLUMNS: &str = "transaction_id service_date event_timestamp location_ping_id amount currency_type
    fare_action trip_id_performed trip_id_scheduled pattern_id trip_stop_sequence scheduled_stop_sequence
    vehicle_id device_id fare_id stop_id num_riders fare_media_id rider_category fare_product fare_period
    fare_capped token_id balance";
const SCANNED: &str = "Optical scan";
const TAPPED: &str = "Smart card or ticket";
const BY_BUTTON: &str =
    "Button pressed by driver or operator to indicate a boarding or alighting passenger.";

#[derive(Clone, Default)]
struct Transaction {
    action: &'static str,
    amount: Money,
    riders: u8,
    medium: &'static str,
    category: String,
    token: String,
}

/// Where and when a transaction was made.
struct Occasion<'a> {
    id: String,
    at: DateTime<FixedOffset>,
    product: Option<&'a str>,
    bus: Option<(&'a TripRecords, &'a Record)>,
}

impl<'a> Occasion<'a> {
    /// The id includes the record's hash, which keeps the branches of a fork apart.
    fn on_a_bus(group: &'a TripRecords, record: &'a Record, hash: Hash, part: usize) -> Self {
        let Record { unit, series, seq, at, event, .. } = record;
        let id = format!("{unit}-{series}-{seq}-{part}-{}", hex::encode(&hash.0[..4]));
        let product = event.product().map(|it| it.as_str());
        Self { id, at: *at, product, bus: Some((group, record)) }
    }

    fn at_the_office(entry: &'a Entry, id: i64, part: usize) -> Self {
        let id = format!("office-{id}-{part}");
        Self { id, at: entry.at, product: entry.item.as_deref(), bus: None }
    }
}

pub fn write(reports: &Reports, period: Period, file: &mut File) -> Result<u64> {
    let mut table = CsvTable::new(file, COLUMNS)?;
    let mut write =
        |occasion: &Occasion, it: &Transaction| table.add(|column| value(column, occasion, it));
    each_trip(reports, period, |group| {
        for (record, hash) in group.records.iter().zip(&group.hashes) {
            for (part, it) in transactions(record, PerformedTrip(&group.records)).iter().enumerate()
            {
                write(&Occasion::on_a_bus(group, record, *hash, part), it)?;
            }
        }
        Ok(())
    })?;
    reports.entries.each_by_staff(period, |id, entry| {
        let mut parts = office_transactions(&entry).into_iter().enumerate();
        parts.try_for_each(|(part, it)| write(&Occasion::at_the_office(&entry, id, part), &it))
    })?;
    table.finish()
}

fn paid(payment: Payment, action: &'static str, amount: Money) -> Transaction {
    let medium = if payment == Payment::Cash { "Cash or coins" } else { "Bank card" };
    Transaction { action, amount, medium, ..Transaction::default() }
}

fn office_transactions(entry: &Entry) -> Vec<Transaction> {
    let action = match entry.kind {
        EntryKind::Sale => "Purchase",
        EntryKind::Cancellation | EntryKind::Refund => "Void",
        _ => return Vec::new(),
    };
    let token = entry.receipt.as_ref().map(ToString::to_string).unwrap_or_default();
    let rounding =
        (entry.rounding != Money::ZERO).then(|| paid(entry.payment, "Adjust", entry.rounding));
    let fare = Transaction { token, ..paid(entry.payment, action, entry.amount) };
    [fare].into_iter().chain(rounding).collect()
}

/// Returns a record's transactions. Whoever gave the ticket back, or was turned away, is no rider.
fn transactions(record: &Record, trip: PerformedTrip) -> Vec<Transaction> {
    let enter = |riders: u8, medium: &'static str| Transaction {
        action: "Enter",
        riders,
        medium,
        ..Transaction::default()
    };
    match &record.event {
        Event::Sale(sale) => {
            let tickets = sale.tickets.iter().map(|it| Transaction {
                riders: (sale.item.passenger && !trip.is_voided(&it.receipt)).into(),
                token: it.receipt.to_string(),
                ..paid(sale.item.payment, "Purchase", sale.item.price)
            });
            let rounding: Option<Transaction> = (sale.rounding != Money::ZERO)
                .then(|| paid(sale.item.payment, "Adjust", sale.rounding));
            tickets.chain(rounding).collect()
        }
        Event::Void(void) => vec![Transaction {
            token: void.receipt.to_string(),
            ..paid(void.item.payment, "Void", -void.refund)
        }],
        Event::Validation(it)
            if it.verdict != Verdict::Refuse && (it.boardings > 0 || it.stamp.is_some()) =>
        {
            let token = it.serial.map(|serial| serial.to_string()).unwrap_or_default();
            let riders = if trip.is_rejected(record) { 0 } else { it.boardings };
            let medium = match it.medium {
                Medium::Barcode => SCANNED,
                Medium::Smartcard => TAPPED,
                Medium::Paper => BY_BUTTON,
            };
            vec![Transaction { token, ..enter(riders, medium) }]
        }
        Event::Count { free_travel, boardings, .. } => {
            let category = free_travel.clone().unwrap_or_default();
            vec![Transaction { category, ..enter(*boardings, BY_BUTTON) }]
        }
        Event::Override(correction) => vec![enter(correction.boardings, BY_BUTTON)],
        Event::Rejection(_) => vec![Transaction { action: "Void", ..enter(0, BY_BUTTON) }],
        _ => Vec::new(),
    }
}

fn value(column: &str, occasion: &Occasion, transaction: &Transaction) -> Option<String> {
    Some(match column {
        "transaction_id" => inert(&occasion.id),
        "service_date" => {
            occasion.bus.map_or(occasion.at.date_naive(), |(it, _)| it.service_date).to_string()
        }
        "event_timestamp" => instant(occasion.at),
        "amount" => transaction.amount.to_string(),
        "currency_type" => "HUF".to_owned(),
        "fare_action" => transaction.action.to_owned(),
        "device_id" => inert(&occasion.bus?.1.unit),
        "stop_id" => inert(occasion.bus?.1.stop.as_ref()?),
        "num_riders" => transaction.riders.to_string(),
        "fare_media_id" => transaction.medium.to_owned(),
        "rider_category" => inert(&transaction.category),
        "fare_product" => inert(occasion.product?),
        "fare_capped" => "false".to_owned(),
        "token_id" => inert(&transaction.token),
        _ => occasion.bus?.0.value(column)?,
    })
}

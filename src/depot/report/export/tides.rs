//! The `fare_transactions` table of TIDES 1.0. It has no place for refusals, lines or VAT, and
//! penalties are not fares, so those are left out. Its amounts add up to the money taken.

use std::fs::File;

use super::inert;
use crate::depot::Depot;
use crate::depot::report::Period;
use crate::fare::{Money, Verdict};
use crate::record::{Event, Hash, Medium, Payment, Record};
use crate::support::error::{Context, Result};

const COLUMNS: [&str; 24] = [
    "transaction_id",
    "service_date",
    "event_timestamp",
    "location_ping_id",
    "amount",
    "currency_type",
    "fare_action",
    "trip_id_performed",
    "trip_id_scheduled",
    "pattern_id",
    "trip_stop_sequence",
    "scheduled_stop_sequence",
    "vehicle_id",
    "device_id",
    "fare_id",
    "stop_id",
    "num_riders",
    "fare_media_id",
    "rider_category",
    "fare_product",
    "fare_period",
    "fare_capped",
    "token_id",
    "balance",
];
const SCANNED: &str = "Optical scan";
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

pub(super) fn write(depot: &Depot, period: Period, file: &mut File) -> Result<u64> {
    let mut writer = csv::Writer::from_writer(file);
    writer.write_record(COLUMNS).cannot("write the export")?;
    let mut count: u64 = 0;
    depot.each_record_in(period, |hash, record| {
        for (part, transaction) in transactions(&record.event).iter().enumerate() {
            writer
                .write_record(
                    COLUMNS.map(|column| value(column, hash, &record, (part, transaction))),
                )
                .cannot("write the export")?;
            count += 1;
        }
        Ok(())
    })?;
    writer.flush().cannot("write the export").map(|()| count)
}

fn transactions(event: &Event) -> Vec<Transaction> {
    let paid = |payment: Payment, action: &'static str, amount: Money| Transaction {
        action,
        amount,
        medium: if payment == Payment::Cash { "Cash or coins" } else { "Bank card" },
        ..Transaction::default()
    };
    let entry = |riders: u8, medium: &'static str| Transaction {
        action: "Enter",
        riders,
        medium,
        ..Transaction::default()
    };
    match event {
        Event::Sale(sale) => {
            let ticket = Transaction {
                riders: sale.item.passenger.into(),
                ..paid(sale.item.payment, "Purchase", sale.item.price)
            };
            let tickets = sale
                .tickets
                .iter()
                .map(|it| Transaction { token: it.receipt.to_string(), ..ticket.clone() });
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
            vec![Transaction {
                token,
                ..entry(
                    it.boardings,
                    if it.medium == Medium::Barcode { SCANNED } else { BY_BUTTON },
                )
            }]
        }
        Event::Count { free_travel, boardings, .. } => {
            vec![Transaction {
                category: free_travel.clone().unwrap_or_default(),
                ..entry(*boardings, BY_BUTTON)
            }]
        }
        Event::Override(correction) => vec![entry(correction.boardings, BY_BUTTON)],
        Event::Rejection(_) => vec![Transaction { action: "Void", ..entry(0, BY_BUTTON) }],
        _ => Vec::new(),
    }
}

fn value(
    column: &str,
    hash: Hash,
    record: &Record,
    (part, transaction): (usize, &Transaction),
) -> String {
    match column {
        // The hash keeps the branches of a fork apart.
        "transaction_id" => inert(format!(
            "{}-{}-{}-{part}-{}",
            record.unit,
            record.series,
            record.seq,
            hex::encode(&hash.0[..4])
        )),
        "service_date" => record.at.date_naive().to_string(),
        "event_timestamp" => record.at.to_rfc3339(),
        "amount" => transaction.amount.to_string(),
        "currency_type" => "HUF".to_owned(),
        "fare_action" => transaction.action.to_owned(),
        "trip_id_performed" => record.trip.map(inert).unwrap_or_default(),
        "vehicle_id" | "device_id" => inert(&record.unit),
        "stop_id" => record.stop.as_ref().map(inert).unwrap_or_default(),
        "num_riders" => transaction.riders.to_string(),
        "fare_media_id" => transaction.medium.to_owned(),
        "rider_category" => inert(&transaction.category),
        "fare_product" => record.event.product().map(inert).unwrap_or_default(),
        "fare_capped" => "false".to_owned(),
        "token_id" => inert(&transaction.token),
        _ => String::new(),
    }
}

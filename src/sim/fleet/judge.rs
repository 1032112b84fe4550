//! The judge keeps account of what a passenger and a cashier would see: paper, and cash in a box.
//! It reads printed pages and the depot's JSON, and uses none of the product's arithmetic.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::ticket::{Paper, Row, Style};

/// One bus's cash box, and what the bus's disk should remember.
#[derive(Clone, Default)]
pub(super) struct CashBox {
    /// The cash in the box, or `None` between shifts.
    pub cash: Option<i64>,
    /// The cash that the driver has taken out of the box in this shift.
    pub kept: i64,
    pub shift: Option<String>,
    pub stamped: BTreeSet<usize>,
    pub knows_new_price: bool,
    /// The last receipt number of each series. An old image puts it back, and only what came after
    /// that image can be given out again.
    pub last_numbers: BTreeMap<String, u32>,
}

/// A shift, added up over all the disks that it ran on.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Shift {
    /// The float, and all the cash that the bus was told of.
    pub due: i64,
    /// What was counted, and how far short that was, each time that it was ended.
    pub endings: Vec<(i64, i64)>,
    /// Whether the bus's disk was restored, or left a forked series, during the shift. The depot
    /// may then keep the shift in two parts, which must still add up.
    pub may_be_split: bool,
    pub first_series: String,
}

#[derive(Default)]
pub(super) struct Judge {
    /// Each ticket that was paid for, by number and price.
    paid: Vec<(String, i64)>,
    originals: Vec<String>,
    cash: i64,
    pub stamped: BTreeSet<usize>,
    pub shifts: BTreeMap<String, Shift>,
    pub restored_units: BTreeSet<String>,
}

pub(super) struct PrintedTicket {
    pub number: String,
    pub price: i64,
    pub is_copy: bool,
}

impl PrintedTicket {
    pub fn on(paper: &Paper) -> Option<Self> {
        let texts = |style: Style| {
            paper.0.iter().filter_map(move |row| {
                if let Row::Text(own, text) = row { (*own == style).then_some(text) } else { None }
            })
        };
        paper.0.iter().any(|row| matches!(row, Row::Qr(_))).then_some(())?;
        Some(Self {
            number: texts(Style::Plain)
                .find(|text| text.matches('-').count() == 2 && !text.contains(' '))?
                .clone(),
            price: texts(Style::Large).find_map(|text| text.strip_suffix(" Ft")?.parse().ok())?,
            is_copy: texts(Style::Large).any(|text| text == "MÁSOLAT"),
        })
    }
}

pub(super) fn in_coins(amount: i64) -> i64 {
    (amount + 2) / 5 * 5
}

impl Judge {
    pub fn take_payment(&mut self, cashbox: &mut CashBox, tickets: &[PrintedTicket]) {
        self.see_sold(cashbox, tickets);
        self.move_cash(cashbox, in_coins(tickets.iter().map(|ticket| ticket.price).sum()));
    }

    /// Notes a ticket that was keyed in as paid by card, while the driver kept its cash.
    pub fn take_as_card(&mut self, cashbox: &mut CashBox, ticket: PrintedTicket) {
        self.cash += ticket.price;
        self.see_sold(cashbox, &[ticket]);
    }

    fn see_sold(&mut self, cashbox: &mut CashBox, tickets: &[PrintedTicket]) {
        for ticket in tickets {
            let (series, number) = ticket.number.rsplit_once('-').unwrap();
            let last = cashbox.last_numbers.entry(series.to_owned()).or_default();
            *last += 1;
            assert_eq!(number.parse(), Ok(*last), "a receipt number was skipped or used twice");
            self.paid.push((ticket.number.clone(), ticket.price));
        }
    }

    pub fn shift(&mut self, cashbox: &CashBox) -> &mut Shift {
        self.shifts.entry(cashbox.shift.clone().expect("there is no shift")).or_default()
    }

    /// Checks the depot's list of shifts against the shifts that were worked.
    pub fn check_shifts(&self, rows: &[Value]) {
        let amount = |value: &Value| value.as_str().map(|it| it.parse::<i64>().unwrap());
        let mut listed = 0;
        for (tag, shift) in &self.shifts {
            // A restored disk's part of a shift stands beside it, and names it.
            let own: Vec<&Value> =
                rows.iter().filter(|row| row.to_string().contains(tag)).collect();
            let due: i64 = own.iter().filter_map(|row| amount(&row["expected"])).sum();
            assert_eq!(due, shift.due, "the cash that is expected of shift {tag}: {own:?}");
            let ending = |row: &&Value| amount(&row["declared"]).zip(amount(&row["difference"]));
            let endings: Vec<(i64, i64)> = own.iter().filter_map(ending).collect();
            let is_known =
                |(counted, _): &(i64, i64)| shift.endings.iter().any(|it| it.0 == *counted);
            assert!(endings.iter().all(is_known), "what was counted in shift {tag}: {own:?}");
            if !shift.may_be_split {
                let is_right = |(counted, short): (i64, i64), row: &Value| {
                    let handed_in = amount(&row["handed_in"]).map(|it| it - due);
                    ending(&row) == Some((counted, handed_in.unwrap_or(-short)))
                };
                let is_right =
                    own.len() == 1 && shift.endings.iter().all(|it| is_right(*it, own[0]));
                assert!(is_right, "the difference of shift {tag}: {shift:?} against {own:?}");
            }
            listed += own.len();
        }
        assert_eq!(listed, rows.len(), "the depot has a shift that nobody worked");
    }

    pub fn last_price(&self) -> i64 {
        self.paid.last().unwrap().1
    }

    pub fn move_cash(&mut self, cashbox: &mut CashBox, amount: i64) {
        self.cash += amount;
        self.shift(cashbox).due += amount;
        *cashbox.cash.as_mut().expect("cash moved with no driver") += amount;
    }

    pub fn see_printed(&mut self, ticket: &PrintedTicket) {
        self.originals.extend((!ticket.is_copy).then(|| ticket.number.clone()));
    }

    pub fn printed(&self) -> usize {
        self.originals.len()
    }

    /// Checks the ledger's records and its reported `takings`, which include rounding.
    pub fn check_ledger(&mut self, records: &[Value], takings: i64) {
        let amount = |value: &Value| value.as_str().unwrap().parse::<i64>().unwrap();
        let of_kind =
            |kind: &'static str| records.iter().filter(move |record| record["kind"] == kind);
        let tickets = |sale: &Value| -> Vec<(String, i64)> {
            let receipt = |ticket: &Value| ticket["receipt"].as_str().unwrap().to_owned();
            let tickets = sale["tickets"].as_array().unwrap();
            tickets.iter().map(|it| (receipt(it), amount(&sale["price"]))).collect()
        };
        let mut sold: Vec<(String, i64)> = of_kind("sale").flat_map(tickets).collect();
        sold.sort();
        self.paid.sort();
        assert_eq!(sold, self.paid, "the ledger's tickets are not those that were paid for");

        let mut unprinted: BTreeMap<&str, i32> = BTreeMap::new();
        sold.iter().for_each(|(number, _)| *unprinted.entry(number).or_default() += 1);

        self.originals.iter().for_each(|number| *unprinted.entry(number).or_default() -= 1);
        let is_printed_once = unprinted.values().all(|count| *count >= 0);
        assert!(is_printed_once, "a ticket was printed twice, or with no record");

        let sales: i64 = of_kind("sale").map(|it| amount(&it["total"])).sum();
        let refunds: i64 = of_kind("void").map(|it| amount(&it["refund"])).sum();
        assert_eq!(sales - refunds, self.cash, "the ledger against the cash");
        assert_eq!(takings, self.cash, "the ledger's report against the cash");
    }
}

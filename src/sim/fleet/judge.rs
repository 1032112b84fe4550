//! What a passenger and a cashier would see: pieces of paper, and cash in a box. It reads the
//! printed pages and the depot's JSON, and uses none of the product's arithmetic.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::ticket::{Paper, Row, Style};

/// One bus's box, and what its disk should remember.
#[derive(Clone, Default)]
pub(super) struct Till {
    /// Absent between shifts.
    pub cash: Option<i64>,
    /// What the driver has taken out of it in this shift.
    pub kept: i64,
    pub stamped: BTreeSet<usize>,
    pub knows_new_price: bool,
}

#[derive(Default)]
pub(super) struct Judge {
    /// Each ticket that was paid for, by number and price. A restored disk reuses numbers.
    paid: Vec<(String, i64)>,
    originals: Vec<String>,
    cash: i64,
    pub stamped: BTreeSet<usize>,
    pub has_restored_a_bus: bool,
}

pub(super) struct Ticket {
    pub number: String,
    pub price: i64,
    pub is_copy: bool,
}

impl Ticket {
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
    pub fn take_payment(&mut self, till: &mut Till, tickets: &[Ticket]) {
        self.paid.extend(tickets.iter().map(|ticket| (ticket.number.clone(), ticket.price)));
        self.move_cash(till, in_coins(tickets.iter().map(|ticket| ticket.price).sum()));
    }

    pub fn last_price(&self) -> i64 {
        self.paid.last().unwrap().1
    }

    pub fn move_cash(&mut self, till: &mut Till, amount: i64) {
        self.cash += amount;
        *till.cash.as_mut().expect("cash moved with no driver") += amount;
    }

    pub fn see_printed(&mut self, ticket: &Ticket) {
        self.originals.extend((!ticket.is_copy).then(|| ticket.number.clone()));
    }

    pub fn printed(&self) -> usize {
        self.originals.len()
    }

    /// `takings` is the depot's report, rounding included.
    pub fn check_ledger(&mut self, records: &[Value], takings: i64) {
        let amount = |value: &Value| value.as_str().unwrap().parse::<i64>().unwrap();
        let of_kind =
            |kind: &'static str| records.iter().filter(move |record| record["kind"] == kind);
        let tickets = |sale: &Value| -> Vec<(String, i64)> {
            sale["tickets"]
                .as_array()
                .unwrap()
                .iter()
                .map(|it| (it["receipt"].as_str().unwrap().to_owned(), amount(&sale["price"])))
                .collect()
        };
        let mut sold: Vec<(String, i64)> = of_kind("sale").flat_map(tickets).collect();
        sold.sort();
        self.paid.sort();
        assert_eq!(sold, self.paid, "the ledger's tickets are not those that were paid for");

        let mut unprinted: BTreeMap<&str, i32> = BTreeMap::new();
        sold.iter().for_each(|(number, _)| *unprinted.entry(number).or_default() += 1);
        assert!(
            self.has_restored_a_bus || unprinted.len() == sold.len(),
            "a receipt number was used twice"
        );
        self.originals.iter().for_each(|number| *unprinted.entry(number).or_default() -= 1);
        assert!(
            unprinted.values().all(|count| *count >= 0),
            "a ticket was printed twice, or with no record"
        );

        let recorded: i64 = of_kind("sale")
            .map(|it| amount(&it["total"]))
            .chain(of_kind("void").map(|it| -amount(&it["refund"])))
            .sum();
        assert_eq!(
            (recorded, takings),
            (self.cash, self.cash),
            "the ledger and its report against the cash"
        );
    }
}

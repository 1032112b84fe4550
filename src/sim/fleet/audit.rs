//! The end of a run, at which the books must be right.

use std::collections::BTreeSet;
use std::time::Duration;

use chrono::Days;
use serde_json::Value;

use super::{BEGINNING, BUSES, World};
use crate::bus::unit::Command;
use crate::depot::books::Dimension;
use crate::depot::intake::Channel;
use crate::depot::report::Period;
use crate::fare::{Moment, Verdict};
use crate::record::{Link, Problem};
use crate::support::text::Language;

impl World {
    /// Ends every shift, uploads every record with no further mishap, and checks the books.
    pub(super) fn audit(&mut self) {
        self.pass_time(Duration::from_secs(3_600));
        self.salvaged.iter().for_each(|batch| drop(self.answer(batch, Channel::Stick)));
        (0..BUSES).for_each(|at| self.sign_off(at));
        let mut made: Vec<Link> = Vec::new();
        for at in (0..BUSES).chain(0..BUSES) {
            let is_drained = (0..500).any(|_| {
                let batch = self.bus(at).sealed_batch().unwrap();
                self.call_in(at, &batch);
                self.bus(at).machine.pending() == Ok(0)
            });
            assert!(is_drained, "a bus never finished uploading");
            made.extend(self.bus(at).links().unwrap());
        }

        let mut held: Vec<Link> = Vec::new();
        let outcome = self.depot().reports().each_link(None, |_, _, link| {
            held.push(link);
            Ok(())
        });
        outcome.unwrap();
        // Two branches can have the same text under one number, so it is the hash that counts.
        let distinct: BTreeSet<[u8; 32]> = held.iter().map(|link| link.hash.0).collect();
        let lost = made.iter().filter(|link| !distinct.contains(&link.hash.0));
        let lost: Vec<&String> = lost.map(|link| &link.body).collect();
        assert!(lost.is_empty(), "these never reached the ledger: {lost:#?}");
        assert_eq!(distinct.len(), held.len(), "a record is in the ledger twice");
        let findings = self.depot().upkeep().verify_chains().unwrap().1;
        for finding in &findings {
            let was_restored = self.judge.restored_units.contains(finding.unit.as_str());
            assert!(finding.problem == Problem::Fork && was_restored, "{findings:?}");
        }

        // Whatever the clocks said, every sale is in the books of the days that the run lasted. The
        // day before is for a clock that was three hours slow with nothing to show it.
        let period = self.period_with_days_before(1);
        let report = self.depot().reports().takings(Dimension::Line, period, self.now).unwrap();
        let mut takings: i64 = 0;
        for row in &report.rows {
            let amount = |column: &str| report.cell(row, column).number().unwrap();
            if report.cell(row, "line").json(Language::En) != "" {
                takings += amount("takings") + amount("rounding");
            }
        }
        let records: Vec<Value> =
            held.iter().map(|link| serde_json::from_str(&link.body).unwrap()).collect();
        self.judge.check_ledger(&records, takings);
        self.check_the_money(takings);
        self.check_stamps_have_spread();
    }

    /// Returns the days that the run has lasted, and `days` days before them.
    pub(super) fn period_with_days_before(&self, days: u64) -> Period {
        let day = |at: Moment| self.depot().clock(at).unwrap().day(at);
        Period { from: day(BEGINNING.parse().unwrap()) - Days::new(days), to: day(self.now) }
    }

    fn check_stamps_have_spread(&mut self) {
        for at in 0..BUSES {
            self.bus(at).sign_on(&"1".parse().unwrap(), Default::default()).unwrap();
            self.bus(at).obey(Command::trip_on("8")).unwrap();
            for ticket in self.judge.stamped.clone() {
                let verdict = self.scan(at, self.tickets[ticket].clone());
                assert_eq!(verdict, Verdict::Refuse, "a stamp did not reach every bus");
            }
        }
    }
}

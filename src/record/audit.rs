//! Checking a series of stored records from end to end.

use derive_more::Display;
use serde::Serialize;

use super::{Hash, Link, Record, Seq};
use crate::support::textual::keywords;
use crate::ticket::{Series, UnitId};

keywords! {
    Problem {
        /// The text does not match its hash.
        Altered = "altered",
        /// The record's previous hash is not that of the record before it.
        Unlinked = "unlinked",
        Gap = "gap",
        /// Two records share a number.
        Fork = "fork",
        Uninterpretable = "uninterpretable",
        ReceiptOutOfTurn = "receipt-out-of-turn",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Display)]
#[display("unit {unit}, series {series}, records {first} to {last}: {problem}")]
pub(crate) struct Finding {
    pub unit: UnitId,
    pub series: Series,
    pub problem: Problem,
    pub first: Seq,
    pub last: Seq,
}

/// The check of one series, which is fed its records in order of `seq`. It remembers only those of
/// the last two numbers.
pub(crate) struct Audit {
    unit: UnitId,
    series: Series,
    seq: Seq,
    current: Vec<BranchEnd>,
    before: Vec<BranchEnd>,
    findings: Vec<Finding>,
}

/// The end of one branch so far.
#[derive(Clone, Copy)]
struct BranchEnd {
    hash: Hash,
    last_numbers: LastNumbers,
}

/// The last receipt numbers of tickets and of penalties, where they are known.
type LastNumbers = [Option<u32>; 2];

impl Audit {
    /// Starts a check of a series whose records up to `pruned` are known to be gone.
    pub fn new(unit: UnitId, series: Series, pruned: Seq) -> Self {
        let origin =
            (pruned == 0).then_some(BranchEnd { hash: Hash::ORIGIN, last_numbers: [Some(0); 2] });
        let current: Vec<BranchEnd> = origin.into_iter().collect();
        Self { unit, series, seq: pruned, current, before: Vec::new(), findings: Vec::new() }
    }

    pub fn check(&mut self, link: &Link) {
        if link.seq == self.seq {
            self.note(Problem::Fork, link.seq, link.seq);
        } else {
            self.before = std::mem::take(&mut self.current);
            if link.seq > self.seq + 1 {
                self.note(Problem::Gap, self.seq + 1, link.seq - 1);
                self.before.clear();
            }
            self.seq = link.seq;
        }
        let parent = self.before.iter().find(|end| end.hash == link.previous).copied();
        if parent.is_none() && !self.before.is_empty() {
            self.note(Problem::Unlinked, link.seq, link.seq);
        }
        let last_numbers = self.check_body(link, parent.map_or([None; 2], |end| end.last_numbers));
        self.current.push(BranchEnd { hash: link.hash, last_numbers });
    }

    /// Returns the findings. `last` is the last record that the series is known to have.
    pub fn finish(mut self, last: Seq) -> Vec<Finding> {
        if last > self.seq {
            self.note(Problem::Gap, self.seq + 1, last);
        }
        self.findings
    }

    fn check_body(&mut self, link: &Link, mut last_numbers: LastNumbers) -> LastNumbers {
        let record = Record::in_place(&self.unit, self.series, link);
        let Some(record) = record.filter(|_| link.is_intact()) else {
            let problem =
                if link.is_intact() { Problem::Uninterpretable } else { Problem::Altered };
            self.note(problem, link.seq, link.seq);
            return [None; 2];
        };
        for receipt in record.event.new_receipts() {
            let last_receipt = &mut last_numbers[usize::from(receipt.series != self.series)];
            if last_receipt.is_some_and(|last| last.checked_add(1) != Some(receipt.number)) {
                self.note(Problem::ReceiptOutOfTurn, link.seq, link.seq);
            }
            *last_receipt = Some(receipt.number);
        }
        last_numbers
    }

    /// Notes a problem. Consecutive records with the same problem make one finding.
    fn note(&mut self, problem: Problem, first: Seq, last: Seq) {
        match self.findings.iter_mut().rfind(|finding| finding.problem == problem) {
            Some(finding) if finding.last + 1 >= first => finding.last = last,
            _ => {
                let (unit, series) = (self.unit.clone(), self.series);
                self.findings.push(Finding { unit, series, problem, first, last });
            }
        }
    }
}

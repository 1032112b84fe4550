//! A shift as the depot has added it up from its records.

use chrono::{DateTime, FixedOffset};
use serde::{Deserialize, Serialize};

use super::Booked;
use super::dating::Dating;
use crate::fare::Money;
use crate::record::{DriverId, Event, Seq, Totals};
use crate::ticket::{Series, Tag, UnitId};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ShiftAccount {
    pub unit: UnitId,
    pub driver: DriverId,
    pub began: DateTime<FixedOffset>,
    /// The driver's float, absent until the sign-on record has arrived.
    pub float: Option<Money>,
    pub closing: Option<Closing>,
    pub totals: Totals,
    /// Whether the depot moved some of the shift's records to another time.
    pub is_misdated: bool,
    /// Whether some records were made on a doubtful clock that nothing confirms.
    pub is_unsure: bool,
    /// For an overflow account, the shift that its records name but that could not take them.
    pub beside: Option<Tag>,
}

/// What the bus said at sign-off.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Closing {
    pub at: DateTime<FixedOffset>,
    pub expected: Money,
    pub counted: Money,
    series: Series,
    seq: Seq,
}

impl ShiftAccount {
    /// Returns an empty account for the shift of `first`, which has yet to be added to it.
    pub fn blank(first: Booked, driver: &DriverId, beside: Option<Tag>) -> Self {
        Self {
            unit: first.record.unit.clone(),
            driver: driver.clone(),
            began: first.at,
            float: None,
            closing: None,
            totals: Totals::default(),
            is_misdated: false,
            is_unsure: false,
            beside,
        }
    }

    /// Returns the tag of the overflow account for the records that account `tag` does not take.
    pub fn next_tag(Tag(tag): Tag, unit: &UnitId, driver: &DriverId) -> Tag {
        let hash = blake3::hash(&[&tag[..], format!("{unit} {driver}").as_bytes()].concat());
        Tag(std::array::from_fn(|at| hash.as_bytes()[at]))
    }

    /// Whether a record belongs in this account. Those of another unit or driver do not, nor do
    /// those that a restored disk adds after the sign-off. `is_twin` says that the ledger already
    /// had another record of this shift under the same number.
    pub fn takes(&self, Booked { record, at, .. }: Booked, is_twin: bool) -> bool {
        let came_before = |closing: &Closing| {
            if record.series == closing.series {
                record.seq < closing.seq && !is_twin
            } else {
                at < closing.at
            }
        };
        (&self.unit, Some(&self.driver)) == (&record.unit, record.driver.as_ref())
            && (self.beside.is_some() || self.closing.as_ref().is_none_or(came_before))
    }

    pub fn add(&mut self, Booked { record, at, dating, .. }: Booked) {
        self.is_misdated |= matches!(dating, Dating::Moved(_));
        self.is_unsure |= dating == Dating::Unsure;
        self.totals.add(&record.event);
        match record.event {
            Event::SignOn { float } => (self.float, self.began) = (Some(float), at),
            Event::SignOff { expected, counted, .. } => {
                let (series, seq) = (record.series, record.seq);
                self.closing.get_or_insert(Closing { at, expected, counted, series, seq });
            }
            _ => {}
        }
        if self.float.is_none() {
            self.began = self.began.min(at);
        }
    }

    pub fn expected(&self) -> Money {
        self.totals.expected_cash(self.float.unwrap_or(Money::ZERO))
    }

    /// Returns the cash over (or short, if negative), by the cashier's count or else the driver's.
    pub fn difference(&self, handed_in: Option<Money>) -> Option<Money> {
        // What a restored bus expected includes the cash in the shift's other account.
        let declared =
            |it: Closing| it.counted - self.beside.map_or(self.expected(), |_| it.expected);
        handed_in.map(|cash| cash - self.expected()).or(self.closing.map(declared))
    }

    /// Whether the shift, leaving its cash account aside, shows nothing for a cashier to look into.
    pub fn is_plain(&self) -> bool {
        let is_doubtful = self.beside.is_some() || self.is_misdated || self.is_unsure;
        let is_even = self.difference(None).is_none_or(|it| it == Money::ZERO);
        let has_extra_paper = self.totals.copies + self.totals.paper_tickets > 0;
        self.is_whole() && is_even && !is_doubtful && !has_extra_paper
    }

    /// Whether the shift's records add up to the bus's own waybill.
    pub fn is_whole(&self) -> bool {
        self.float.is_some() && self.closing.is_none_or(|it| it.expected == self.expected())
    }
}

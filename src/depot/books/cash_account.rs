//! Who has the money. A cash account is one driver's shift, or one inspector's or clerk's day.

use chrono::NaiveDate;

use super::{Entry, EntryKind};
use crate::fare::Money;
use crate::record::{DriverId, Payment};
use crate::support::textual::keywords;
use crate::ticket::Tag;

keywords! {
    HolderKind, worded "duty-" {
        Driver = "driver",
        Inspector = "inspector",
        Clerk = "clerk",
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Holder {
    /// A driver's or an inspector's id, or a clerk's name.
    pub id: String,
    pub kind: HolderKind,
}

impl Holder {
    pub fn new(kind: HolderKind, id: Option<&DriverId>) -> Self {
        Self { id: id.map_or_else(|| format!("unnamed {kind}"), DriverId::to_string), kind }
    }

    /// Returns the id on the list of drivers and inspectors. A clerk has none.
    pub fn driver_id(&self) -> Option<&str> {
        (self.kind != HolderKind::Clerk).then_some(self.id.as_str())
    }

    pub fn clerk(name: &str) -> Self {
        Self { id: name.to_owned(), kind: HolderKind::Clerk }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct CashAccountId(pub String);

impl CashAccountId {
    pub fn of_shift(tag: Tag) -> Self {
        Self(tag.to_string())
    }

    pub fn of_day(Holder { id, kind }: &Holder, day: NaiveDate) -> Self {
        Self(format!("{day} {kind} {id}"))
    }

    pub fn shift(&self) -> Option<Tag> {
        self.0.parse().ok()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CashAccount {
    pub id: CashAccountId,
    pub holder: Holder,
    /// The name that the holder had on that day.
    pub name: Option<String>,
    pub day: NaiveDate,
    /// The cash that was taken, the float included, less what was paid out.
    pub due: Money,
    pub handed_in: Option<Money>,
    pub settled: Money,
    pub card: Money,
    pub terminal: Option<Money>,
    pub voided_penalties: u32,
}

/// Something about a cash account that a cashier should look into, besides a difference in cash.
pub(crate) enum CashConcern {
    NoCardTotal,
    CardDiffers,
    VoidedPenalties(u32),
    Settled(Money),
}

impl CashAccount {
    pub fn empty(id: CashAccountId, holder: Holder, day: NaiveDate) -> Self {
        let none = Money::ZERO;
        Self {
            id,
            holder,
            name: None,
            day,
            due: none,
            handed_in: None,
            settled: none,
            card: none,
            terminal: None,
            voided_penalties: 0,
        }
    }

    pub fn add(&mut self, entry: &Entry) {
        self.day = self.day.min(entry.at.date_naive());
        self.voided_penalties += u32::from(entry.kind == EntryKind::PenaltyVoid);
        let figure: &mut Money = match (entry.kind, entry.payment) {
            (EntryKind::HandIn, _) => self.handed_in.get_or_insert_default(),
            (EntryKind::Settlement, _) => &mut self.settled,
            (EntryKind::TerminalTotal, _) => self.terminal.get_or_insert_default(),
            (_, Payment::Cash) => &mut self.due,
            (_, Payment::Card) => &mut self.card,
        };
        *figure += entry.paid();
    }

    /// Returns what the holder has yet to hand in. A surplus that was handed in is no credit, so it
    /// cannot hide another day's shortage. Before any hand-in the result is negative if a clerk has
    /// paid out more than the day's takings.
    pub fn owed(&self) -> Money {
        let balance = self.due - self.handed_in.unwrap_or_default() - self.settled;
        if self.handed_in.is_some() { balance.max(Money::ZERO) } else { balance }
    }

    pub fn difference(&self) -> Option<Money> {
        self.handed_in.map(|handed_in| handed_in - self.due)
    }

    pub fn card_difference(&self) -> Option<Money> {
        self.terminal.map(|terminal| terminal - self.card)
    }

    /// The card terminal's total is expected only once the shift or the day `is_over`.
    pub fn concerns(&self, is_over: bool) -> impl Iterator<Item = CashConcern> + use<> {
        let card = match self.card_difference() {
            None => (is_over && self.card != Money::ZERO).then_some(CashConcern::NoCardTotal),
            Some(difference) => (difference != Money::ZERO).then_some(CashConcern::CardDiffers),
        };
        let voided = (self.voided_penalties > 0)
            .then_some(CashConcern::VoidedPenalties(self.voided_penalties));
        let settled = (self.settled != Money::ZERO).then_some(CashConcern::Settled(self.settled));
        [card, voided, settled].into_iter().flatten()
    }

    /// Whether there is a difference or a concern. The ledger stores this in the column `odd`.
    pub fn may_need_a_look(&self) -> bool {
        self.difference().is_some_and(|it| it != Money::ZERO)
            || self.concerns(true).next().is_some()
    }
}

/// Whether a clerk has taken or paid out money since the till was last closed. `entries` are the
/// till's, the oldest first.
pub(crate) fn is_till_open(entries: &[Entry]) -> bool {
    let mut since_closing = entries.iter().rev().take_while(|entry| !entry.closes_a_till());
    since_closing.any(|entry| entry.kind.is_revenue() || entry.kind == EntryKind::Float)
}

/// Whether an amount is so far from what is due that it may well be a slip of the finger.
pub(crate) fn is_far_off(amount: Money, due: Money) -> bool {
    const USUAL_DIFFERENCE: Money = Money::forints(2_000);
    let difference = (amount - due).max(due - amount);
    difference > USUAL_DIFFERENCE || difference * 2 > due.max(-due)
}

/// Divides an amount among cash accounts, in their order. The last takes whatever is left.
pub(crate) fn shares(amount: Money, accounts: &[CashAccount]) -> Vec<(&CashAccount, Money)> {
    let credits: Money = accounts.iter().map(|it| it.owed().min(Money::ZERO)).sum();
    let mut left = amount - credits;
    let mut shares: Vec<(&CashAccount, Money)> = Vec::new();
    for account in accounts {
        let share = account.owed().min(left);
        left -= share.max(Money::ZERO);
        shares.push((account, share));
    }
    if let Some((_, share)) = shares.last_mut() {
        *share += left;
    }
    shares.retain(|(_, share)| *share != Money::ZERO);
    shares
}

/// Divides a negative amount among cash accounts, in their order, so that none gives back more than
/// it got by entries of that `kind`. Returns `None` if together they never got that much.
pub(crate) fn shares_taken_back(
    amount: Money,
    accounts: &[CashAccount],
    kind: EntryKind,
) -> Option<Vec<(&CashAccount, Money)>> {
    let (mut left, mut shares) = (-amount, Vec::new());
    for account in accounts {
        let got = match kind {
            EntryKind::Settlement => account.settled,
            _ => account.handed_in.unwrap_or_default(),
        };
        let share = got.min(left);
        if share > Money::ZERO {
            left -= share;
            shares.push((account, -share));
        }
    }
    (left == Money::ZERO).then_some(shares)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hand_in_pays_the_oldest_debt_first_and_loses_no_forint() {
        let account = |due| CashAccount {
            due: Money::forints(due),
            ..CashAccount::empty(CashAccountId(String::new()), Holder::clerk(""), NaiveDate::MIN)
        };
        let accounts = [500, -200, 300].map(account);
        let divided = |amount| -> Vec<i64> {
            let shares = shares(Money::forints(amount), &accounts);
            shares.iter().map(|(_, it)| it.as_forints()).collect()
        };
        assert_eq!(divided(100), [300, -200]);
        assert_eq!(divided(600), [500, -200, 300]);
        assert_eq!(divided(650), [500, -200, 350]);
    }
}

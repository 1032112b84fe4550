//! Who has the money. A cash account is one driver's shift, or one inspector's or clerk's day.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::{Entry, EntryKind, Origin};
use crate::fare::{Moment, Money};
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
    pub post: HolderKind,
}

impl Holder {
    pub fn new(post: HolderKind, id: Option<&DriverId>) -> Self {
        Self { id: id.map_or_else(|| format!("unnamed {post}"), DriverId::to_string), post }
    }

    /// Returns the id on the list of drivers and inspectors. A clerk has none.
    pub fn driver_id(&self) -> Option<&str> {
        (self.post != HolderKind::Clerk).then_some(self.id.as_str())
    }

    pub fn clerk(name: &str) -> Self {
        Self { id: name.to_owned(), post: HolderKind::Clerk }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct CashAccountId(pub String);

impl CashAccountId {
    pub fn of_shift(tag: Tag) -> Self {
        Self(tag.to_string())
    }

    pub fn of_day(Holder { id, post }: &Holder, day: NaiveDate) -> Self {
        Self(format!("{day} {post} {id}"))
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

    /// Returns what the entries add to each cash account, and the time of its first entry.
    pub fn gather(entries: &[Entry]) -> impl Iterator<Item = (Self, Moment)> {
        let mut accounts: BTreeMap<&CashAccountId, (Self, Moment)> = BTreeMap::new();
        for entry in entries {
            let day = entry.at.date_naive();
            let empty =
                || (Self::empty(entry.purse.clone(), entry.holder.clone(), day), entry.at.to_utc());
            let (account, _) = accounts.entry(&entry.purse).or_insert_with(empty);
            account.day = account.day.min(day);
            account.voided_penalties += u32::from(entry.kind == EntryKind::PenaltyVoid);
            *match (entry.kind, entry.payment) {
                (EntryKind::HandIn, _) => account.handed_in.get_or_insert_default(),
                (EntryKind::Settlement, _) => &mut account.settled,
                (EntryKind::TerminalTotal, _) => account.terminal.get_or_insert_default(),
                (_, Payment::Cash) => &mut account.due,
                (_, Payment::Card) => &mut account.card,
            } += entry.paid();
        }
        accounts.into_values()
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
}

/// Whether a clerk has taken or paid out money since the till was last closed, which is a hand-in
/// with the reason `closed`. `entries` are the till's, the oldest first.
pub(crate) fn is_till_open(entries: &[Entry], closed: &str) -> bool {
    let opens_or_closes = |entry: &&Entry| match entry.kind {
        EntryKind::HandIn | EntryKind::Settlement | EntryKind::TerminalTotal => {
            matches!(&entry.origin, Origin::Staff { reason: Some(it), .. } if it == closed)
        }
        _ => true,
    };
    entries.iter().rfind(opens_or_closes).is_some_and(|last| last.kind != EntryKind::HandIn)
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
            shares(Money::forints(amount), &accounts)
                .iter()
                .map(|(_, it)| it.as_forints())
                .collect()
        };
        assert_eq!(divided(100), [300, -200]);
        assert_eq!(divided(600), [500, -200, 300]);
        assert_eq!(divided(650), [500, -200, 350]);
    }
}

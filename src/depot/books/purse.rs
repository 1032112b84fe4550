//! Who has the money. A purse is one driver's shift, or one inspector's or clerk's day.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::{Entry, EntryKind};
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
    /// The holder's, on that day.
    pub name: Option<String>,
    pub day: NaiveDate,
    /// The cash that went into it, the float included, less what was paid out.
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

    /// What these entries add to each purse, and when the first of them was made.
    pub fn gather(entries: &[Entry]) -> impl Iterator<Item = (Self, Moment)> {
        let mut purses: BTreeMap<&CashAccountId, (Self, Moment)> = BTreeMap::new();
        for entry in entries {
            let day = entry.at.date_naive();
            let empty =
                || (Self::empty(entry.purse.clone(), entry.holder.clone(), day), entry.at.to_utc());
            let (purse, _) = purses.entry(&entry.purse).or_insert_with(empty);
            purse.day = purse.day.min(day);
            purse.voided_penalties += u32::from(entry.kind == EntryKind::PenaltyVoid);
            *match (entry.kind, entry.payment) {
                (EntryKind::HandIn, _) => purse.handed_in.get_or_insert_default(),
                (EntryKind::Settlement, _) => &mut purse.settled,
                (EntryKind::TerminalTotal, _) => purse.terminal.get_or_insert_default(),
                (_, Payment::Cash) => &mut purse.due,
                (_, Payment::Card) => &mut purse.card,
            } += entry.paid();
        }
        purses.into_values()
    }

    /// A surplus is nobody's credit, so it cannot hide another day's shortage. What a clerk has
    /// paid out beyond the day's takings is.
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

/// Whether an amount is so far from what is due that it may well be a slip of the finger.
pub(crate) fn is_far_off(amount: Money, due: Money) -> bool {
    const USUAL_DIFFERENCE: Money = Money::forints(2_000);
    let difference = (amount - due).max(due - amount);
    difference > USUAL_DIFFERENCE || difference * 2 > due.max(-due)
}

/// Divides an amount among purses, in their order. The last takes whatever is left.
pub(crate) fn shares(amount: Money, purses: &[CashAccount]) -> Vec<(&CashAccount, Money)> {
    let credits: Money = purses.iter().map(|it| it.owed().min(Money::ZERO)).sum();
    let mut left = amount - credits;
    let mut shares: Vec<(&CashAccount, Money)> = Vec::new();
    for purse in purses {
        let share = purse.owed().min(left);
        left -= share.max(Money::ZERO);
        shares.push((purse, share));
    }
    shares.last_mut().into_iter().for_each(|(_, share)| *share += left);
    shares.retain(|(_, share)| *share != Money::ZERO);
    shares
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hand_in_pays_the_oldest_debt_first_and_loses_no_forint() {
        let purse = |due| CashAccount {
            due: Money::forints(due),
            ..CashAccount::empty(CashAccountId(String::new()), Holder::clerk(""), NaiveDate::MIN)
        };
        let purses = [500, -200, 300].map(purse);
        let divided = |amount| -> Vec<i64> {
            shares(Money::forints(amount), &purses).iter().map(|(_, it)| it.as_forints()).collect()
        };
        assert_eq!(divided(100), [300, -200]);
        assert_eq!(divided(600), [500, -200, 300]);
        assert_eq!(divided(650), [500, -200, 350]);
    }
}

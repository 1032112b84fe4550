//! Forints and percentages, in exact arithmetic.

use std::fmt;
use std::iter::Sum;
use std::num::Saturating;
use std::ops::Mul;
use std::str::FromStr;

use derive_more::{Add, AddAssign, Display, Neg, Sub, SubAssign};
use rust_decimal::prelude::ToPrimitive;
use rust_decimal::{Decimal, RoundingStrategy};

use crate::support::input::parse_decimal;
use crate::support::text::{Quoted, faults, grouped};
use crate::support::textual::serde_as_text;

faults! {
    #[derive(PartialEq)]
    MoneyFault {
        NotAnAmount(text: Quoted) = "fault-not-an-amount",
        Ambiguous(text: Quoted) = "fault-ambiguous-amount",
        Fractional(text: Quoted) = "fault-fractional-amount",
        Negative(amount: Money) = "fault-negative-amount",
        TooLarge(amount: Money, most: String) = "fault-amount-too-large",
        NotAPercentage(text: Quoted) = "fault-not-a-percentage",
        NegativePercentage(text: Quoted) = "fault-negative-percentage",
    }
}

/// Whole forints. Displayed plain (`6750`), or for people with `{:#}` (`6 750 Ft`).
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Add, AddAssign, Neg, Sub, SubAssign,
)]
pub(crate) struct Money(Saturating<i64>);

impl Money {
    pub const ZERO: Self = Self::forints(0);
    pub const ONE: Self = Self::forints(1);
    /// The largest amount: more than any price or cash box, and small enough that no sum overflows.
    const LARGEST: Self = Self::forints(100_000_000);

    pub const fn forints(amount: i64) -> Self {
        Self(Saturating(amount))
    }

    pub fn as_forints(self) -> i64 {
        self.0.0
    }

    /// Reads an amount that someone pays or counts, which cannot be negative.
    pub fn parse_amount(text: &str) -> Result<Self, MoneyFault> {
        text.parse::<Self>()?.as_amount()
    }

    /// Reads a correction or a balance, which may be negative.
    pub fn parse_signed(text: &str) -> Result<Self, MoneyFault> {
        let money: Self = text.parse()?;
        money.max(-money).as_amount().map(|_| money)
    }

    /// Reads an amount from a clerk, who never means fillérs. So `6.000` is six thousand, and
    /// `6.00` is refused, since it may be that with a zero missing.
    pub fn parse_typed(text: &str) -> Result<Self, MoneyFault> {
        let text = text.trim();
        let is_outside = |c: char| !c.is_ascii_digit();
        let number = text.trim_matches(is_outside);
        let groups: Vec<&str> = number.split(['.', ',']).collect();
        match groups[..] {
            [first, ref rest @ ..] if !rest.is_empty() && first.len() <= 3 => {
                if rest.iter().any(|group| group.len() != 3) || first.starts_with('0') {
                    return Err(MoneyFault::Ambiguous(text.into()));
                }
                Self::parse_signed(&text.replacen(number, &groups.join(" "), 1))
            }
            _ => Self::parse_signed(text),
        }
    }

    pub fn as_amount(self) -> Result<Self, MoneyFault> {
        match self.as_forints() {
            ..0 => Err(MoneyFault::Negative(self)),
            _ if self > Self::LARGEST => Err(MoneyFault::TooLarge(self, Self::LARGEST.spelled())),
            _ => Ok(self),
        }
    }

    /// Rounds to the nearest multiple of `step`, and a half away from zero.
    pub fn nearest(exact: Decimal, step: Self) -> Self {
        let step: i64 = step.as_forints().max(1);
        let steps = (exact / Decimal::from(step))
            .round_dp_with_strategy(0, RoundingStrategy::MidpointAwayFromZero);
        Self::forints(steps.to_i64().unwrap_or(i64::MAX).saturating_mul(step))
    }

    pub fn rounded_to(self, step: Self) -> Self {
        Self::nearest(self.exact(), step)
    }

    pub fn exact(self) -> Decimal {
        self.as_forints().into()
    }

    /// Splits the amount into nearly equal shares that add up to it exactly.
    pub fn split(self, ways: u8) -> impl Iterator<Item = Self> {
        let (whole, ways) = (self.as_forints(), i64::from(ways));
        (0..ways).map(move |share| Self::forints(whole / ways + i64::from(share < whole % ways)))
    }

    /// Returns the part of this gross amount that is not tax.
    pub fn net_of(self, vat: Percent) -> Self {
        Self::nearest(self.exact() / (Decimal::ONE + vat.ratio()), Self::ONE)
    }

    /// Writes the amount for people: `6 750 Ft`.
    pub fn spelled(self) -> String {
        format!("{self:#}")
    }
}

impl FromStr for Money {
    type Err = MoneyFault;

    fn from_str(text: &str) -> Result<Self, MoneyFault> {
        if let Ok(plain) = text.parse::<i32>() {
            return Ok(Self::forints(plain.into()));
        }
        let lower = text.trim().to_lowercase();
        let without = |unit: &&str| lower.strip_suffix(unit).or_else(|| lower.strip_prefix(unit));
        let number =
            ["ft", "ft.", "huf", "forint"].iter().find_map(without).unwrap_or(&lower).trim();
        // In `2.210,-` the dash shows that the point separates thousands.
        let number = match number.strip_suffix(",-").or(number.strip_suffix(".-")) {
            Some(whole) => whole.replace('.', " "),
            None => number.to_owned(),
        };
        let amount = parse_decimal(&number).ok_or_else(|| MoneyFault::NotAnAmount(text.into()))?;
        if amount.scale() == 3 {
            return Err(MoneyFault::Ambiguous(text.into()));
        }
        if !amount.fract().is_zero() {
            return Err(MoneyFault::Fractional(text.into()));
        }
        Ok(Self::nearest(amount, Self::ONE))
    }
}

impl fmt::Display for Money {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if formatter.alternate() {
            formatter.pad(&format!("{} Ft", grouped(self.as_forints())))
        } else {
            self.0.fmt(formatter)
        }
    }
}

serde_as_text!(Money);

impl Mul<u32> for Money {
    type Output = Self;

    fn mul(self, count: u32) -> Self {
        Self(self.0 * Saturating(count.into()))
    }
}

impl Sum for Money {
    fn sum<I: Iterator<Item = Self>>(amounts: I) -> Self {
        amounts.fold(Self::ZERO, |sum, amount| sum + amount)
    }
}

/// A VAT rate, a multiplier or a share, as in `77,78%`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Display)]
#[display("{_0}%")]
pub(crate) struct Percent(Decimal);

impl Percent {
    pub const WHOLE: Self = Self(Decimal::ONE_HUNDRED);

    pub fn ratio(self) -> Decimal {
        self.0 / Decimal::ONE_HUNDRED
    }
}

impl FromStr for Percent {
    type Err = MoneyFault;

    /// The sign is required: a bare `0.5` could be a half, or half of one percent.
    fn from_str(text: &str) -> Result<Self, MoneyFault> {
        let number = text.trim().strip_suffix('%').and_then(parse_decimal);
        let number = number.ok_or_else(|| MoneyFault::NotAPercentage(text.into()))?;
        if number.is_sign_negative() {
            return Err(MoneyFault::NegativePercentage(text.into()));
        }
        Ok(Self(number.normalize()))
    }
}

serde_as_text!(Percent);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amounts_are_read_as_people_write_them() {
        let forms =
            ["6750", "6 750", "6\u{a0}750 Ft", "6750Ft", "6.750,- Ft", "6750,00", "6750 HUF"];
        for typed in forms {
            assert_eq!(typed.parse(), Ok(Money::forints(6750)), "{typed}");
        }
    }

    #[test]
    fn doubtful_amounts_are_refused() {
        for typed in ["6.750", "1,000", "67 50", "6750.5", "-5", "1e3", "", "Ft", "9999999999999"] {
            assert!(Money::parse_amount(typed).is_err(), "{typed}");
        }
    }

    #[test]
    fn a_clerks_point_separates_thousands() {
        for typed in ["6.000", "6.000 Ft", "6,000", "6.000,- Ft", "6000,00", "6 000", " 6.000 Ft."]
        {
            assert_eq!(Money::parse_typed(typed), Ok(Money::forints(6000)), "{typed}");
        }
        assert_eq!(Money::parse_typed("-1.234.567"), Ok(Money::forints(-1_234_567)));
        for typed in ["6.00", "6,0", "60.00 Ft", "6.0000", "0.500"] {
            assert_eq!(Money::parse_typed(typed), Err(MoneyFault::Ambiguous(typed.into())));
        }
    }

    #[test]
    fn cash_endings_round_as_the_law_says() {
        let rounded: Vec<i64> =
            (330..340).map(|n| Money::forints(n).rounded_to(Money::forints(5)).0.0).collect();
        assert_eq!(rounded, [330, 330, 330, 335, 335, 335, 335, 335, 340, 340]);
    }

    #[test]
    fn a_sum_of_absurd_amounts_stops_at_the_limit() {
        let most = Money::forints(i64::MAX);
        assert_eq!([most + most, most * 2, -(-most - most)], [most; 3]);
    }

    #[test]
    fn thousands_are_spaced_for_people() {
        assert_eq!(
            [330, -1_234_567].map(|n| Money::forints(n).spelled()),
            ["330 Ft", "-1 234 567 Ft"]
        );
    }
}

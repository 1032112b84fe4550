//! What is paid back for a returned pass.

use chrono::Days;

use super::product::PricedPer;
use super::refund_rule::{Deadline, RefundStep};
use super::{Moment, Money, Product, Tariff, Window};
use crate::support::error::Code;
use crate::support::text::{Bilingual, say};
use crate::support::textual::keywords;

keywords! {
    NoRefund, worded "refund-" {
        NotRefundable = "not-refundable",
        TooLate = "too-late",
        BelowTheFee = "below-the-fee",
    }
}

impl NoRefund {
    pub fn code(self) -> Code {
        match self {
            Self::NotRefundable => Code::NotRefundable,
            Self::TooLate => Code::TooLate,
            Self::BelowTheFee => Code::BelowTheFee,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Refund {
    pub amount: Money,
    pub reason: Option<NoRefund>,
    pub clause: String,
}

impl Refund {
    pub fn explanation(&self) -> Bilingual {
        let outcome = match self.reason {
            Some(reason) => say!(reason.phrase()),
            None => say!("refund-due", amount = self.amount.spelled()),
        };
        Bilingual::join(&[outcome, say!("ruling-clause", clause = self.clause)], " ")
    }
}

impl Tariff {
    /// Works out what is paid back at `at` for a product that was bought for `paid`.
    pub fn refund(&self, product: &Product, window: Window, paid: Money, at: Moment) -> Refund {
        let (clause, steps): (&str, &[RefundStep]) = match &product.refund {
            Some(rule) => (&rule.clause, &rule.steps),
            None => (&product.clause, &[]),
        };
        let first_day = self.clock.day(window.from);
        let step = steps.iter().find(|step| match step.deadline {
            Deadline::Start => at < window.from,
            Deadline::Day(day) => self.clock.day(at) < first_day + Days::new(day.into()),
            Deadline::Unused => window.until.is_none_or(|until| at < until),
        });
        let value = match product.priced_per {
            Some(PricedPer::Month) if at >= window.from => {
                let same_term =
                    self.window(product, at, None).is_ok_and(|now| now.until == window.until);
                let unbegun = self.months_left(product, at).saturating_sub(1);
                if same_term { paid.min(product.price * unbegun) } else { Money::ZERO }
            }
            _ => paid,
        };
        let due = match step {
            None if steps.is_empty() => Err(NoRefund::NotRefundable),
            Some(step) if value > Money::ZERO => {
                let due = Money::nearest(value.exact() * step.share.ratio(), Money::ONE) - step.fee;
                if due > Money::ZERO { Ok(due) } else { Err(NoRefund::BelowTheFee) }
            }
            _ => Err(NoRefund::TooLate),
        };
        Refund { amount: due.unwrap_or_default(), reason: due.err(), clause: clause.to_owned() }
    }
}

//! The terms on which a product is taken back.

use super::{Money, Percent};

#[derive(Clone, Debug, PartialEq)]
pub(super) struct RefundRule {
    pub clause: String,
    /// The first step whose deadline has not passed applies. With none, nothing is ever refunded.
    pub steps: Vec<RefundStep>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct RefundStep {
    pub deadline: Deadline,
    pub share: Percent,
    pub fee: Money,
}

/// Until when a step of a refund rule applies. The variants are in order of time.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) enum Deadline {
    Start,
    /// The end of this day of validity, counted from one.
    Day(u16),
    /// As long as any of the product is left: an unstamped ticket, or months not yet begun.
    Unused,
}

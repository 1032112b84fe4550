//! What can be wrong with a tariff file that is sound as TOML.

use crate::support::text::{Quoted, faults};

faults! {
    TariffFault {
        NotAName(text: Quoted, most: usize) = "fault-not-a-tariff-name",
        VatTooHigh = "fault-vat-too-high",
        EmptyIssuer = "fault-empty-issuer",
        DuplicateId(id: String) = "fault-duplicate-id",
        Misspelt(#[source] cause: UnknownName, meant: String) = "fault-misspelt",
        Product(id: String, #[source] cause: ProductFault) = "fault-in-product",

        NotABaseFare(text: Quoted) = "fault-not-a-base-fare",
        NoBaseFare = "fault-no-base-fare",
        ShareOfAShare = "fault-share-of-a-share",
        MultiplierOrShare = "fault-multiplier-or-share",
        RoundingToZero = "fault-rounding-to-zero",

        RefundDeadline = "fault-refund-deadline",
        RefundTooHigh = "fault-refund-too-high",
        UnreachableStep = "fault-unreachable-step",
        ConditionalLastRule = "fault-conditional-last-rule",
        UnconditionalRule = "fault-unconditional-rule",

        NotAMonthAndDay(text: Quoted) = "fault-not-a-month-and-day",
        NotATimeOfDay(text: Quoted) = "fault-not-a-time-of-day",
        MisplacedKey(key: &'static str) = "fault-misplaced-key",
        NotOnePeriod = "fault-one-period",
        Stamps = "fault-stamps",
        Terms = "fault-terms",
    }
}

faults! {
    /// A name that stands for nothing in the file, by what it should have named.
    UnknownName {
        Zone(name: String) = "fault-unknown-zone",
        Product(name: String) = "fault-unknown-product",
        Price(name: String) = "fault-unknown-price",
        Document(name: String) = "fault-unknown-document",
        Companion(name: String) = "fault-unknown-companion",
        Validity(name: String) = "fault-unknown-validity",
        Scope(name: String) = "fault-unknown-scope",
        Refund(name: String) = "fault-unknown-refund",
        Class(name: String) = "fault-unknown-class",
        Shown(name: String) = "fault-unknown-shown",
    }
}

faults! {
    /// Keys of one product that contradict each other.
    ProductFault {
        Unnamed = "fault-unnamed-product",
        NoValidity = "fault-no-validity",
        NotPlainForADriver = "fault-not-plain-for-a-driver",
        TooLongForADriver = "fault-too-long-for-a-driver",
        UnstampedBook = "fault-unstamped-book",
        Heads = "fault-heads",
        NoHeads = "fault-no-heads",
        NoTerms = "fault-no-terms",
        NoPassToExtend = "fault-no-pass-to-extend",
    }
}

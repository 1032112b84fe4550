//! What can be wrong with a typed number or a key.

use crate::support::text::{Quoted, faults};

faults! {
    #[derive(PartialEq)]
    NumberFault {
        UnitId(text: Quoted, most: usize) = "fault-not-a-unit-id",
        Series(text: Quoted) = "fault-not-a-series",
        Receipt(text: Quoted) = "fault-not-a-receipt-number",
        Certificate = "fault-not-a-certificate-number",
        Serial(text: Quoted) = "fault-not-a-serial",
        Tag(text: Quoted) = "fault-not-a-tag",
        Document(most: usize) = "fault-not-a-document-number",
        CardUid(text: Quoted) = "fault-not-a-card-uid",
    }
}

faults! {
    #[derive(PartialEq)]
    KeyFault {
        NotASecretKey = "fault-not-a-secret-key",
        NotAPublicKey = "fault-not-a-public-key",
    }
}

//! What can be wrong with a stored record, or with a name that records use.

use crate::support::text::{Quoted, faults};

faults! {
    RecordFault {
        Altered = "fault-record-altered",
        Json(#[from] detail: serde_json::Error) = "fault-verbatim",
        UnknownVersion(version: u8) = "fault-record-version",
        OutOfRange = "fault-record-out-of-range",
    }
}

faults! {
    #[derive(PartialEq)]
    NameFault {
        NotADriverId(text: Quoted, most: usize) = "fault-not-a-driver-id",
        NotADevice(text: Quoted) = "fault-not-a-device",
    }
}

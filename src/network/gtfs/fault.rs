//! What can be wrong with a GTFS feed.

use crate::support::text::{Quoted, faults};

faults! {
    FeedFault {
        NotAZip(#[source] detail: zip::result::ZipError) = "fault-not-a-zip",
        NoFeed(file: &'static str) = "fault-no-feed",
        SeveralFeeds(file: &'static str) = "fault-several-feeds",
        MissingFile = "fault-missing-file",
        NoColumn(name: String) = "fault-no-column",
        EndlessRow = "fault-endless-row",
        NoRoute = "fault-no-route",
        NoCalls = "fault-no-calls",
        StopSequence(text: Quoted) = "fault-stop-sequence",
        TooManyDepartures(most: usize) = "fault-too-many-departures",
        EmptyId(column: &'static str) = "fault-empty-feed-id",
        DuplicateId(column: &'static str, id: Quoted) = "fault-duplicate-feed-id",
        UnknownId(column: &'static str, id: Quoted) = "fault-unknown-feed-id",
    }
}

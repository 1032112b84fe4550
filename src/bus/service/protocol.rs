//! What passes over the service's socket: one line of JSON each way. It is private between a
//! service and the commands of the same build; scripts use `kalauz ctl`.

use std::io;
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use chrono::{DateTime, FixedOffset, NaiveDate};
use serde::{Deserialize, Serialize};

use crate::bus::journal::Applied;
use crate::bus::unit::{Choices, Command, JourneyChoice, SigningOn, Status};
use crate::fare::Money;
use crate::network::Network;
use crate::record::DriverId;
use crate::support::error::{Code, Error, Result};
use crate::support::files;

pub(super) const LONGEST_REQUEST: usize = 16 << 10;

/// A client's request. It may hold a PIN, so it is never logged.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Request {
    /// Asks for a [`Snapshot`] with no verdicts in it.
    Status,
    /// Asks for a [`View`] now and after each change, for as long as the client listens.
    Watch(Audience),
    #[serde(rename = "atlas")]
    RoadChoices,
    Journeys(JourneyFilter),
    SignOn {
        id: DriverId,
        pin: String,
        role: SigningOn,
    },
    Obey(Command),
    /// What a reader typed into the console.
    Scan(String),
    /// Shows the passenger what a sale would cost. `None` withdraws the quote.
    Quote(Option<Bill>),
    Sync,
    Collect(PathBuf),
}

impl Request {
    pub fn parse(line: &[u8]) -> Result<Self> {
        if line.len() > LONGEST_REQUEST {
            let cause = format!("a request is at most {LONGEST_REQUEST} bytes");
            return Err(Error::bad_input(Code::TooLarge, cause));
        }
        serde_json::from_slice(line).map_err(|error| {
            Error::bad_input(Code::BadRequest, format!("not a request: {error}"))
                .caused_by(error.into())
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Audience {
    Driver,
    /// The passengers' display is never sent a document number.
    Passenger,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Snapshot {
    #[serde(flatten)]
    pub status: Status,
    /// How many records the depot has not acknowledged.
    pub pending: u64,
    pub depot: DepotLink,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct DepotLink {
    pub last_contact: Option<DateTime<FixedOffset>>,
    /// Why the last attempt failed, if it did.
    pub failure: Option<String>,
    /// How much of a large bundle is still to be downloaded.
    pub bundle_bytes_to_come: Option<u64>,
}

/// All that a screen is drawn from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct View {
    pub snapshot: Snapshot,
    pub choices: Choices,
    /// The journeys that the driver may start, the likeliest first.
    pub offers: Vec<JourneyChoice>,
    pub bill: Option<Bill>,
}

/// What the passenger at the driver's window is shown.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Bill {
    pub total: Money,
    pub change: Money,
    pub is_paid: bool,
}

/// What a driver picks a trip or a block from.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct RoadChoices {
    pub network: Network,
    /// The first journey of each of today's blocks.
    pub blocks: Vec<JourneyChoice>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct JourneyFilter {
    pub line: Option<String>,
    pub block: Option<String>,
    /// The service date, which defaults to today.
    pub on: Option<NaiveDate>,
}

/// How an upload or a stick went.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Exchanged {
    pub sent: u64,
    pub pending: u64,
    pub bundle: Option<Applied>,
}

/// Runs `act` on the socket's path. An address holds only 107 bytes, so a longer path is reached
/// through its open folder.
pub(super) fn at_socket<T>(path: &Path, act: impl FnOnce(&Path) -> io::Result<T>) -> io::Result<T> {
    if path.as_os_str().len() < 100 {
        return act(path);
    }
    let folder = std::fs::File::open(files::folder_of(path))?;
    let short_folder = PathBuf::from(format!("/proc/self/fd/{}", folder.as_raw_fd()));
    act(&short_folder.join(path.file_name().unwrap_or_default()))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::bus::unit::Purchase;
    use crate::support::seeded;

    proptest! {
        #![proptest_config(seeded::cases(3000))]

        #[test]
        fn a_damaged_request_is_refused_or_is_a_whole_other_request(damage in seeded::damage()) {
            let line = serde_json::to_vec(&Request::Obey(Command::Sell(Purchase::cash("single", 2)))).unwrap();
            match Request::parse(&damage.done_to(&line)) {
                Ok(request) => prop_assert_eq!(Request::parse(&serde_json::to_vec(&request).unwrap()).unwrap(), request),
                Err(error) => prop_assert_eq!(error.code.as_str(), "bad-request"),
            }
        }
    }
}

//! The smart card that lies on the counter's reader.

use std::fs::File;
use std::path::Path;
use std::time::{Duration, Instant};

use tokio::runtime::{Builder, Runtime};

use crate::smartcard::{self, CardFault, Field, Pn532};
use crate::support::error::{Context, Error, Result, refused};
use crate::ticket::{CardImage, CardSecret, CardUid, SecretKey};

const WAIT_FOR_A_CARD: Duration = Duration::from_secs(5);

pub(super) struct CardOnReader {
    pub uid: CardUid,
    reader: Pn532,
    runtime: Runtime,
    reading: CardSecret,
    writing: CardSecret,
    /// Two clerks at one reader would steal each other's answers.
    _lock: File,
}

impl CardOnReader {
    /// Waits a few seconds for a card. `folder` is the depot's, which holds the reader's lock.
    pub fn find(port: &Path, key: &SecretKey, folder: &Path) -> Result<Self> {
        let runtime =
            Builder::new_current_thread().enable_all().build().cannot("start the runtime")?;
        let lock =
            File::create(folder.join("smartcard.lock")).cannot("take a turn at the card reader")?;
        lock.try_lock().map_err(|cause| failure(CardFault::Reader(cause.into())))?;
        let find = async {
            let mut reader = Pn532::open(port, Pn532::USUAL_BAUD)?;
            reader.wake().await?;
            let (deadline, mut field) = (Instant::now() + WAIT_FOR_A_CARD, reader.look().await?);
            while field == Field::Empty && Instant::now() < deadline {
                tokio::time::sleep(Pn532::LOOK_EVERY).await;
                field = reader.look().await?;
            }
            Ok((reader, field))
        };
        let (reader, uid) = match runtime.block_on(find).map_err(failure)? {
            (reader, Field::Card(uid)) => (reader, uid),
            (_, Field::Empty) => return Err(refused!(NoSmartcard, "no-card")),
            (_, Field::Several) => return Err(refused!(NoSmartcard, "card-among-others")),
            (_, Field::Foreign) => return Err(failure(CardFault::Foreign)),
        };
        let (reading, writing) = (CardSecret::for_reading(key), CardSecret::for_writing(key));
        Ok(Self { uid, reader, runtime, reading, writing, _lock: lock })
    }

    /// Whether the card has been given keys. One from the factory has not.
    pub fn is_prepared(&mut self) -> Result<bool> {
        self.runtime.block_on(smartcard::is_closed(&mut self.reader)).map_err(failure)
    }

    pub fn prepare(&mut self) -> Result<()> {
        let secrets = [&self.reading, &self.writing];
        let preparing = smartcard::prepare(&mut self.reader, self.uid, secrets);
        self.runtime.block_on(preparing).map_err(failure)
    }

    pub fn read(&mut self) -> Result<CardImage> {
        let reading = smartcard::read(&mut self.reader, self.uid, &self.reading);
        self.runtime.block_on(reading).map_err(failure)
    }

    /// Writes one slot, and reads it back as a bus would.
    pub fn write(&mut self, slot: usize, bytes: &[u8]) -> Result<()> {
        let writing = smartcard::write(&mut self.reader, self.uid, &self.writing, (slot, bytes));
        self.runtime.block_on(writing).map_err(failure)?;
        if self.read()?.slots[slot] == bytes { Ok(()) } else { Err(failure(CardFault::Left)) }
    }
}

fn failure(mishap: CardFault) -> Error {
    match mishap {
        CardFault::Left => refused!(SmartcardLeft, "card-left-the-desk"),
        CardFault::Foreign => refused!(OtherSmartcard, "card-of-another-kind"),
        CardFault::WrongKeys => refused!(OtherSmartcard, "card-has-other-keys"),
        CardFault::Reader(cause) => refused!(NoSmartcardReader, "card-reader-fails", cause = cause),
    }
}

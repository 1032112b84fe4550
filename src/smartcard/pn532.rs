//! The reader: waking it, looking into its field, and passing commands to a card.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::Duration;

use ntag424::{Response, Transport};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::{sleep, timeout};
use tokio_serial::SerialStream;

use super::{CardFault, frames};
use crate::ticket::CardUid;

const WAKING_PREAMBLE: [u8; 16] = [0x55, 0x55, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
const NORMAL_MODE: [u8; 2] = [0x14, 0x01];
/// Limits the PN532's retries. Left to itself, it would look for a card for ever.
const LOOK_BRIEFLY: [u8; 5] = [0x32, 0x05, 0xFF, 0x01, 0x02];
const LIST_TWO_CARDS: [u8; 3] = [0x4A, 0x02, 0x00];
const EXCHANGE: [u8; 2] = [0x40, 0x01];
const RELEASE: [u8; 2] = [0x52, 0x00];
const FIELD_OFF: [u8; 3] = [0x32, 0x01, 0x00];
const FIELD_ON: [u8; 3] = [0x32, 0x01, 0x01];
const FROM_THE_CHIP: u8 = 0xD5;
const SYNTAX_ERROR: u8 = 0x7F;
/// The bit in a card's SAK that says that it speaks ISO 14443-4.
const TAKES_COMMANDS: u8 = 0x20;
const NXP: u8 = 0x04;

const ANSWER_TIME: Duration = Duration::from_millis(700);
/// A command straight after an abort is lost, and a card takes a moment to lose its power.
const SETTLING_TIME: Duration = Duration::from_millis(20);
const WAKING_TRIES: usize = 2;

/// What is on the reader.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Field {
    Empty,
    Card(CardUid),
    /// A bank card or a phone. Nothing is asked of it, and its UID goes no further.
    Foreign,
    Several,
}

pub(crate) struct Pn532 {
    port: SerialStream,
    received: Vec<u8>,
    is_card_listed: bool,
}

impl Pn532 {
    pub const USUAL_BAUD: u32 = 115_200;
    pub const LOOK_EVERY: Duration = Duration::from_millis(30);

    pub fn open(path: &Path, baud: u32) -> io::Result<Self> {
        let port =
            SerialStream::open(&tokio_serial::new(path.to_string_lossy(), baud).exclusive(false))?;
        Ok(Self { port, received: Vec::new(), is_card_listed: true })
    }

    /// Wakes the PN532 from sleep, from a reset, or from a command that it is still busy with.
    pub async fn wake(&mut self) -> io::Result<()> {
        let mut outcome = Ok(Vec::new());
        for _ in 0..WAKING_TRIES {
            self.send(&frames::ACK).await?;
            sleep(SETTLING_TIME).await;
            outcome = self.command_after(&WAKING_PREAMBLE, &NORMAL_MODE).await;
            if outcome.is_ok() {
                break;
            }
        }
        outcome?;
        self.command(&LOOK_BRIEFLY).await.map(drop)
    }

    pub async fn look(&mut self) -> io::Result<Field> {
        // A card that has been talked to answers no search until it has been without power.
        if std::mem::take(&mut self.is_card_listed) {
            self.command(&RELEASE).await?;
            self.command(&FIELD_OFF).await?;
            sleep(SETTLING_TIME).await;
            self.command(&FIELD_ON).await?;
        }
        let field = match self.command(&LIST_TWO_CARDS).await?[..] {
            [] | [0, ..] => Field::Empty,
            [1, _target, _, _, sak, 7, NXP, a, b, c, d, e, f, ..] if sak & TAKES_COMMANDS != 0 => {
                Field::Card(CardUid([NXP, a, b, c, d, e, f]))
            }
            [1, ..] => Field::Foreign,
            _ => Field::Several,
        };
        self.is_card_listed = field != Field::Empty;
        Ok(field)
    }

    async fn command(&mut self, command: &[u8]) -> io::Result<Vec<u8>> {
        self.command_after(&[], command).await
    }

    /// Sends a command after a preamble, and returns the answer's data.
    async fn command_after(&mut self, preamble: &[u8], command: &[u8]) -> io::Result<Vec<u8>> {
        self.received.clear();
        self.send(&[preamble, &frames::encode(command)].concat()).await?;
        let answer = async {
            loop {
                match frames::take(&mut self.received).as_deref() {
                    Some([FROM_THE_CHIP, code, data @ ..]) if *code == command[0] + 1 => {
                        return Ok(data.to_vec());
                    }
                    Some([SYNTAX_ERROR]) => return Err(ErrorKind::InvalidData.into()),
                    Some(_acknowledgement_or_stale) => {}
                    None if self.port.read_buf(&mut self.received).await? == 0 => {
                        return Err(ErrorKind::UnexpectedEof.into());
                    }
                    None => {}
                }
            }
        };
        timeout(ANSWER_TIME, answer).await?
    }

    async fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        timeout(ANSWER_TIME, self.port.write_all(bytes)).await?
    }
}

impl Transport for Pn532 {
    type Error = CardFault;
    type Data = Vec<u8>;

    async fn transmit(&mut self, apdu: &[u8]) -> Result<Response<Vec<u8>>, CardFault> {
        match self.command(&[&EXCHANGE, apdu].concat()).await?[..] {
            [0, ref data @ .., sw1, sw2] => Ok(Response { data: data.to_vec(), sw1, sw2 }),
            _ => Err(CardFault::Left),
        }
    }

    async fn get_uid(&mut self) -> Result<Vec<u8>, CardFault> {
        match self.look().await? {
            Field::Card(uid) => Ok(uid.0.into()),
            _ => Err(CardFault::Left),
        }
    }
}

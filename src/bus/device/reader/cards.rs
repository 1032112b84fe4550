//! A smart card reader at the door. Whatever is laid on it is one tap, however long it stays.

use std::convert::Infallible;
use std::io;

use tokio::time::sleep;

use crate::bus::device::{Notice, Reporter};
use crate::bus::unit::{Input, Tap};
use crate::record::DeviceState;
use crate::smartcard::{self, Field, Mishap, Pn532};
use crate::ticket::CardUid;

/// A card at the edge of the field comes and goes.
const EMPTY_LOOKS_TO_BE_GONE: u8 = 4;
/// One that has lain there for so many looks is older than the door's memory of reads, so its
/// coming back would be a refusal. It gets longer.
const LONG_STAY: u8 = 36;
const EMPTY_LOOKS_AFTER_A_LONG_STAY: u8 = 14;
/// A broken-off authentication may count against the card.
const MOST_TRIES: u8 = 3;

/// What has been on the reader since it was last empty.
#[derive(Default)]
pub(super) struct Stay {
    /// With the tries that are left for it.
    card: Option<(CardUid, u8)>,
    last_other: Option<Field>,
    looks: u8,
    empty_looks: u8,
}

pub(super) async fn read_cards(
    mut reader: Pn532,
    stay: &mut Stay,
    reporter: &mut Reporter,
) -> io::Result<Infallible> {
    loop {
        reader.wake().await?;
        // One that has dozed off or was reset is woken without a word. Twice running is a fault.
        reader.look().await?;
        reporter.state(DeviceState::Ready);
        reporter.notice(Notice::Obeys);
        let Err(_) = watch(&mut reader, stay, reporter).await;
    }
}

async fn watch(reader: &mut Pn532, stay: &mut Stay, reporter: &Reporter) -> io::Result<Infallible> {
    loop {
        let patience = if stay.looks < LONG_STAY {
            EMPTY_LOOKS_TO_BE_GONE
        } else {
            EMPTY_LOOKS_AFTER_A_LONG_STAY
        };
        match reader.look().await? {
            Field::Empty if stay.empty_looks < patience => stay.empty_looks += 1,
            Field::Empty => *stay = Stay::default(),
            Field::Card(uid) => {
                let tries = stay
                    .card
                    .filter(|(known, _)| *known == uid)
                    .map_or(MOST_TRIES, |(_, left)| left);
                *stay = Stay {
                    card: Some((uid, 0)),
                    looks: stay.looks.saturating_add(1),
                    ..Stay::default()
                };
                if tries > 0 {
                    let tap = tap(reader, uid, reporter).await;
                    stay.card = Some((uid, if tap == Tap::Left { tries - 1 } else { 0 }));
                    reporter.tapped(tap);
                }
            }
            other => {
                stay.empty_looks = 0;
                if stay.last_other.replace(other) != Some(other) {
                    reporter.tapped(if other == Field::Several {
                        Tap::Several
                    } else {
                        Tap::Foreign
                    });
                }
            }
        }
        sleep(Pn532::LOOK_EVERY).await;
    }
}

async fn tap(reader: &mut Pn532, uid: CardUid, reporter: &Reporter) -> Tap {
    let Some(secret) = reporter.listener.card_secret() else { return Tap::CannotCheck };
    match smartcard::read(reader, uid, &secret).await {
        Ok(image) => Tap::Read(image),
        Err(Mishap::WrongKeys) => Tap::WrongKeys(uid),
        Err(Mishap::Foreign) => Tap::Foreign,
        Err(Mishap::Left | Mishap::Reader(_)) => Tap::Left,
    }
}

impl Reporter {
    fn tapped(&self, tap: Tap) {
        self.notice(Notice::Read { is_text: true });
        self.tell(Input::Tap(tap));
    }
}

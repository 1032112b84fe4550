//! A smart card reader at the door. Whatever is laid on it is one tap, however long it stays.

use std::convert::Infallible;
use std::io;

use tokio::time::sleep;

use crate::bus::device::{Diagnostic, Reporter};
use crate::bus::unit::{Input, Tap};
use crate::record::DeviceState;
use crate::smartcard::{self, CardFault, Field, Pn532};
use crate::ticket::CardUid;

/// A card at the edge of the field flickers, so it is gone only after this many empty looks.
const EMPTY_LOOKS_TO_BE_GONE: u8 = 4;
/// After this many looks the door has forgotten the card's read, so a flicker would be refused as a
/// second tap. Such a card must stay away for longer to count as gone.
const LONG_STAY: u8 = 36;
const EMPTY_LOOKS_AFTER_A_LONG_STAY: u8 = 14;
/// A broken-off authentication may count against the card.
const MOST_TRIES: u8 = 3;

/// What has been on the reader since it was last empty.
#[derive(Default)]
pub(super) struct Presence {
    /// The card, and how many more times it may be read.
    card: Option<(CardUid, u8)>,
    last_other: Option<Field>,
    looks: u8,
    empty_looks: u8,
}

pub(super) async fn read_cards(
    mut reader: Pn532,
    presence: &mut Presence,
    reporter: &mut Reporter,
) -> io::Result<Infallible> {
    loop {
        reader.wake().await?;
        // A reader that slept or was reset is woken silently. Failing again at once is a fault.
        reader.look().await?;
        reporter.state(DeviceState::Ready);
        reporter.diagnostic(Diagnostic::SetUpAccepted);
        let Err(_) = watch(&mut reader, presence, reporter).await;
    }
}

async fn watch(
    reader: &mut Pn532,
    presence: &mut Presence,
    reporter: &Reporter,
) -> io::Result<Infallible> {
    loop {
        let is_brief = presence.looks < LONG_STAY;
        let looks_to_be_gone =
            if is_brief { EMPTY_LOOKS_TO_BE_GONE } else { EMPTY_LOOKS_AFTER_A_LONG_STAY };
        match reader.look().await? {
            Field::Empty if presence.empty_looks < looks_to_be_gone => presence.empty_looks += 1,
            Field::Empty => *presence = Presence::default(),
            Field::Card(uid) => {
                let same_card = presence.card.filter(|(known, _)| *known == uid);
                let tries = same_card.map_or(MOST_TRIES, |(_, left)| left);
                let looks = presence.looks.saturating_add(1);
                *presence = Presence { card: Some((uid, 0)), looks, ..Presence::default() };
                if tries > 0 {
                    let tap = tap(reader, uid, reporter).await;
                    presence.card = Some((uid, if tap == Tap::Left { tries - 1 } else { 0 }));
                    reporter.tapped(tap);
                }
            }
            other => {
                presence.empty_looks = 0;
                if presence.last_other.replace(other) != Some(other) {
                    let tap = if other == Field::Several { Tap::Several } else { Tap::Foreign };
                    reporter.tapped(tap);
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
        Err(CardFault::WrongKeys) => Tap::WrongKeys(uid),
        Err(CardFault::Foreign) => Tap::Foreign,
        Err(CardFault::Left | CardFault::Reader(_)) => Tap::Left,
    }
}

impl Reporter {
    fn tapped(&self, tap: Tap) {
        self.diagnostic(Diagnostic::Read { is_text: true });
        self.tell(Input::Tap(tap));
    }
}

//! Where the passes lie on a card, and reading them.

use ntag424::types::ResponseStatus;
use ntag424::{AuthenticatedSession, CommMode, File, KeyNumber, Session, SessionError};

use super::{CardFault, Pn532};
use crate::support::secret;
use crate::ticket::{CardImage, CardSecret, CardUid};

pub(super) const READING_KEY: KeyNumber = KeyNumber::Key1;
/// Where each slot's bytes lie: one or more areas, each a file with an offset and a length.
pub(super) const SLOTS: [&[(File, usize, usize)]; 2] =
    [&[(File::Ndef, 0, 192)], &[(File::Ndef, 192, 64), (File::Proprietary, 0, 128)]];
/// A card that others have tried keys on stalls for a while. Waiting that out is no failed try.
const MOST_STALLS: usize = 30;

/// Authenticates with one try only, since a card counts failed tries and in the end locks the key.
pub(super) async fn authenticate(
    reader: &mut Pn532,
    number: KeyNumber,
    key: [u8; 16],
) -> Result<impl AuthenticatedSession + use<>, CardFault> {
    for _ in 0..MOST_STALLS {
        let challenge = secret::random_bytes().map_err(std::io::Error::other)?;
        match Session::new().authenticate_aes(reader, number, &key, challenge).await {
            Err(SessionError::ErrorResponse(ResponseStatus::AuthenticationDelay)) => {}
            outcome => return Ok(outcome?),
        }
    }
    Err(CardFault::Left)
}

pub(crate) async fn read(
    reader: &mut Pn532,
    uid: CardUid,
    secret: &CardSecret,
) -> Result<CardImage, CardFault> {
    let mut session =
        authenticate(reader, READING_KEY, secret.key_of(uid, READING_KEY.as_byte())).await?;
    let mut slots: [Vec<u8>; 2] = Default::default();
    for (slot, areas) in slots.iter_mut().zip(SLOTS) {
        let length = |slot: &[u8]| {
            slot.first().map_or(CardImage::SLOT_BYTES, |first| CardImage::slot_length(*first))
        };
        for &(file, offset, room) in areas {
            let mut bytes = vec![0; room.min(length(slot).saturating_sub(slot.len()))];
            if !bytes.is_empty() {
                let (offset, count) = (offset as u32, bytes.len() as u32);
                (_, session) = session
                    .read_file_with_mode(reader, file, offset, count, CommMode::Full, &mut bytes)
                    .await?;
                slot.extend(bytes);
            }
        }
        slot.truncate(length(slot));
    }
    Ok(CardImage { uid, slots })
}

//! Putting our keys on a card, and writing a pass on it. Either can be cut short and done again.

use ntag424::NonMasterKeyNumber::{Key1, Key2, Key3, Key4};
use ntag424::{
    Access, AccessRights, AuthenticatedSession, CommMode, File, FileSettingsUpdate, KeyNumber,
    Session,
};

use super::reading::{READING_KEY, SLOTS, authenticate};
use super::{CardFault, Pn532};
use crate::ticket::{CardSecret, CardUid};

const MASTER_KEY: KeyNumber = KeyNumber::Key0;
const WRITING_KEY: KeyNumber = KeyNumber::Key2;
const FACTORY_KEY: [u8; 16] = [0; 16];
const KEY_VERSION: u8 = 1;
const RIGHTS: AccessRights = AccessRights {
    read: Access::Key(READING_KEY),
    write: Access::Key(WRITING_KEY),
    read_write: Access::Key(WRITING_KEY),
    change: Access::Key(MASTER_KEY),
};
/// The most bytes in one write. Encrypted and with its header, that fits one radio frame, which
/// cannot tear.
const BYTES_AT_ONCE: usize = 80;

/// Whether the card's files have our access rights, which [`prepare`] sets in its last step but
/// one.
pub(crate) async fn is_closed(reader: &mut Pn532) -> Result<bool, CardFault> {
    Ok(Session::new().get_file_settings(reader, File::Ndef).await?.access_rights == RIGHTS)
}

/// Gives a card our keys and access rights. The master key is changed last, so a card that has it
/// has all the rest.
pub(crate) async fn prepare(
    reader: &mut Pn532,
    uid: CardUid,
    [reading, writing]: [&CardSecret; 2],
) -> Result<(), CardFault> {
    let key = |number: KeyNumber| {
        if number == READING_KEY { reading } else { writing }.key_of(uid, number.as_byte())
    };
    if is_closed(reader).await? {
        match authenticate(reader, MASTER_KEY, key(MASTER_KEY)).await {
            Err(CardFault::WrongKeys) => {}
            outcome => return outcome.map(drop),
        }
    }
    let mut session = authenticate(reader, MASTER_KEY, FACTORY_KEY).await?;
    for number in [Key1, Key2, Key3, Key4] {
        let version: u8;
        (version, session) = session.get_key_version(reader, number.into()).await?;
        if version != KEY_VERSION {
            let new = key(number.into());
            session = session.change_key(reader, number, &new, KEY_VERSION, &FACTORY_KEY).await?;
        }
    }
    let settings = FileSettingsUpdate::new(CommMode::Full, RIGHTS);
    for file in [File::Proprietary, File::Ndef] {
        session = session.change_file_settings(reader, file, &settings).await?;
    }
    session.change_master_key(reader, &key(MASTER_KEY), KEY_VERSION).await?;
    Ok(())
}

/// Writes a slot. One that is written in part fails its signature, and so counts as free.
pub(crate) async fn write(
    reader: &mut Pn532,
    uid: CardUid,
    writing: &CardSecret,
    (slot, mut bytes): (usize, &[u8]),
) -> Result<(), CardFault> {
    let mut session =
        authenticate(reader, WRITING_KEY, writing.key_of(uid, WRITING_KEY.as_byte())).await?;
    for &(file, start, room) in SLOTS[slot] {
        let here: &[u8];
        (here, bytes) = bytes.split_at(room.min(bytes.len()));
        let offsets = (start as u32..).step_by(BYTES_AT_ONCE);
        for (offset, piece) in offsets.zip(here.chunks(BYTES_AT_ONCE)) {
            session =
                session.write_file_with_mode(reader, file, offset, piece, CommMode::Full).await?;
        }
    }
    Ok(())
}

//! An NTAG 424 DNA in AES mode, with its keys, files and access rights.

use aes::Aes128;
use aes::cipher::{BlockCipherDecrypt, BlockCipherEncrypt, KeyInit};
use cmac::{Cmac, Mac};

type Block = [u8; 16];
/// The data, or else the second byte of the status.
type Reply = Result<Vec<u8>, u8>;

const APPLICATION: [u8; 7] = [0xD2, 0x76, 0x00, 0x00, 0x85, 0x01, 0x01];
const MORE: u8 = 0xAF;
const ILLEGAL_COMMAND: u8 = 0x1C;
const INTEGRITY_ERROR: u8 = 0x1E;
const NO_SUCH_KEY: u8 = 0x40;
const LENGTH_ERROR: u8 = 0x7E;
const PERMISSION_DENIED: u8 = 0x9D;
const AUTHENTICATION_ERROR: u8 = 0xAE;
const BOUNDARY_ERROR: u8 = 0xBE;
const FILE_NOT_FOUND: u8 = 0xF0;
const FREE: u8 = 0xE;

#[derive(Clone)]
pub struct Ntag {
    pub uid: [u8; 7],
    /// The keys, each with its version.
    pub keys: [(Block, u8); 5],
    pub files: [CardFile; 3],
    pub failed_authentications: usize,
    is_selected: bool,
    /// The key's number, and the card's challenge.
    challenge: Option<(u8, Block)>,
    session: Option<Session>,
}

#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct CardFile {
    pub data: Vec<u8>,
    /// The keys that read, write, do both, and change these settings.
    pub rights: [u8; 4],
    mode: Mode,
}

#[derive(Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
enum Mode {
    Plain = 0,
    Signed = 1,
    Encrypted = 3,
}

#[derive(Clone, Copy)]
struct Session {
    key: u8,
    id: [u8; 4],
    counter: u16,
    encryption_key: Block,
    mac_key: Block,
}

impl Ntag {
    pub fn from_the_factory(number: u32) -> Self {
        let file = |size: usize, mode, rights| CardFile { data: vec![0; size], mode, rights };
        let [a, b, c, d] = number.to_be_bytes();
        Self {
            uid: [0x04, a, b, c, d, 0x61, 0x80],
            keys: [([0; 16], 0); 5],
            files: [
                file(32, Mode::Plain, [FREE, 0, 0, 0]),
                file(256, Mode::Plain, [FREE, FREE, FREE, 0]),
                file(128, Mode::Encrypted, [2, 3, 3, 0]),
            ],
            failed_authentications: 0,
            is_selected: false,
            challenge: None,
            session: None,
        }
    }

    /// Returns another card with all that is on this one, even the keys.
    pub fn cloned_onto(&self, number: u32) -> Self {
        Self { keys: self.keys, files: self.files.clone(), ..Self::from_the_factory(number) }
    }

    pub(super) fn lose_power(&mut self) {
        (self.is_selected, self.challenge, self.session) = (false, None, None);
    }

    pub(super) fn answer(&mut self, apdu: &[u8]) -> Vec<u8> {
        let data = apdu.get(4).and_then(|length| apdu.get(5..5 + usize::from(*length)));
        let data = data.unwrap_or_default();
        match *apdu {
            [0x00, 0xA4, 0x04, ..] if data == APPLICATION => {
                self.lose_power();
                self.is_selected = true;
                vec![0x90, 0x00]
            }
            [0x00, 0xA4, ..] => vec![0x6A, 0x82],
            [0x90, command, 0, 0, ..] => {
                let challenge = self.challenge.take();
                let reply = if self.is_selected {
                    self.obey(command, data, challenge)
                } else {
                    Err(PERMISSION_DENIED)
                };
                self.session.take_if(|_| reply.is_err());
                let status = if self.challenge.is_some() { MORE } else { 0 };
                match reply {
                    Ok(data) => [data, vec![0x91, status]].concat(),
                    Err(error) => vec![0x91, error],
                }
            }
            _ => vec![0x6E, 0x00],
        }
    }

    fn obey(&mut self, command: u8, data: &[u8], challenge: Option<(u8, Block)>) -> Reply {
        let &first = data.first().ok_or(LENGTH_ERROR)?;
        let signed = if self.session.is_some() { Mode::Signed } else { Mode::Plain };
        match command {
            0x71 => {
                let (key, own) = (self.key(first)?.0, fastrand::u128(..).to_le_bytes());
                (self.session, self.challenge) = (None, Some((first, own)));
                Ok(encrypt(&key, [0; 16], &own))
            }
            0xAF => self.authenticate(challenge.ok_or(ILLEGAL_COMMAND)?, data),
            0x64 => {
                self.unwrap(command, data, 1, signed)?;
                Ok(self.wrap(vec![self.key(first)?.1], signed))
            }
            0xF5 => {
                self.unwrap(command, data, 1, signed)?;
                let CardFile { data, rights: [read, write, both, change], mode } =
                    self.file(first)?.clone();
                let [low, high, ..] = data.len().to_le_bytes();
                let (first_rights, last_rights) = (both << 4 | change, read << 4 | write);
                Ok(self.wrap(vec![0, mode as u8, first_rights, last_rights, low, high, 0], signed))
            }
            0x5F => {
                let right = self.file(first)?.rights[3];
                let mode = self.mode_for(&[right], Mode::Encrypted)?;
                let [option, low, high] = self.unwrap(command, data, 1, mode)?[..] else {
                    return Err(LENGTH_ERROR);
                };
                let file = self.file(first)?;
                file.mode = [Mode::Plain, Mode::Signed, Mode::Plain, Mode::Encrypted]
                    [usize::from(option & 3)];
                file.rights = [high >> 4, high & 15, low >> 4, low & 15];
                Ok(self.wrap(Vec::new(), mode))
            }
            0xC4 => self.change_key(first, data),
            0xAD | 0x8D => self.use_file(command, data),
            _ => Err(ILLEGAL_COMMAND),
        }
    }

    fn authenticate(&mut self, (number, own): (u8, Block), data: &[u8]) -> Reply {
        let key = self.key(number)?.0;
        let turned = |block: &[u8]| [&block[1..], &block[..1]].concat();
        let plain = decrypt(&key, [0; 16], data);
        let halves = plain.split_at_checked(16);
        let Some((theirs, _)) = halves.filter(|(_, echo)| *echo == turned(&own)) else {
            self.failed_authentications += 1;
            return Err(AUTHENTICATION_ERROR);
        };
        let mixed: Vec<u8> = (0..6).map(|at| theirs[2 + at] ^ own[at]).collect();
        let context =
            [&[0, 1, 0, 0x80][..], &theirs[..2], &mixed, &own[6..], &theirs[8..]].concat();
        let derive = |label: [u8; 2]| cmac(&key, &[&label[..], &context].concat());
        let (encryption_key, mac_key) = (derive([0xA5, 0x5A]), derive([0x5A, 0xA5]));
        let id = fastrand::u32(..).to_le_bytes();
        self.session = Some(Session { key: number, id, counter: 0, encryption_key, mac_key });
        Ok(encrypt(&key, [0; 16], &[&id[..], &turned(theirs), &[0; 12]].concat()))
    }

    fn change_key(&mut self, number: u8, data: &[u8]) -> Reply {
        let (old, mode) = (self.key(number)?.0, self.mode_for(&[0], Mode::Encrypted)?);
        let plain = self.unwrap(0xC4, data, 1, mode)?;
        let (sent, rest) = plain.split_first_chunk::<16>().ok_or(LENGTH_ERROR)?;
        let new: Block = std::array::from_fn(|at| sent[at] ^ old[at]);
        match (number, rest) {
            (0, &[version]) => (self.keys[0], self.session) = ((*sent, version), None),
            (1.., [version, check @ ..]) if check == checksum(&new) => {
                self.keys[usize::from(number)] = (new, *version)
            }
            _ => return Err(INTEGRITY_ERROR),
        }
        Ok(self.wrap(Vec::new(), mode))
    }

    fn use_file(&mut self, command: u8, data: &[u8]) -> Reply {
        let &[number, a, b, c, d, e, f, ..] = data else { return Err(LENGTH_ERROR) };
        let [start, length] =
            [[a, b, c, 0], [d, e, f, 0]].map(|it| u32::from_le_bytes(it) as usize);
        let (is_read, CardFile { rights, mode, .. }) =
            (command == 0xAD, self.file(number)?.clone());
        let mode = self.mode_for(&[rights[usize::from(!is_read)], rights[2]], mode)?;
        let written = self.unwrap(command, data, 7, mode)?;
        let file = &mut self.file(number)?.data;
        let end = if length == 0 { file.len() } else { start + length };
        let range = file.get_mut(start..end).ok_or(BOUNDARY_ERROR)?;
        if is_read {
            let read = range.to_vec();
            return Ok(self.wrap(read, mode));
        }
        if written.len() != range.len() {
            return Err(LENGTH_ERROR);
        }
        range.copy_from_slice(&written);
        Ok(self.wrap(Vec::new(), mode))
    }

    /// Returns the communication mode for an access, or refuses a session with none of `keys`.
    fn mode_for(&self, keys: &[u8], mode: Mode) -> Result<Mode, u8> {
        match self.session {
            Some(session) if keys.contains(&session.key) => Ok(mode),
            _ if keys.contains(&FREE) => Ok(Mode::Plain),
            Some(_) => Err(PERMISSION_DENIED),
            None => Err(AUTHENTICATION_ERROR),
        }
    }

    /// Checks and decrypts a command, and returns what follows its header.
    fn unwrap(&mut self, command: u8, data: &[u8], header: usize, mode: Mode) -> Reply {
        let Some(session) = &mut self.session else { return Ok(data[header..].to_vec()) };
        let before = *session;
        session.counter += 1;
        if mode == Mode::Plain {
            return Ok(data[header..].to_vec());
        }
        let parts = data.split_last_chunk::<8>().filter(|(body, _)| body.len() >= header);
        let (body, signature) = parts.ok_or(LENGTH_ERROR)?;
        if before.sign(command, body) != signature {
            return Err(INTEGRITY_ERROR);
        }
        if mode == Mode::Signed || body.len() == header {
            return Ok(body[header..].to_vec());
        }
        let padded = decrypt(&before.encryption_key, before.vector([0xA5, 0x5A]), &body[header..]);
        let end = padded.iter().rposition(|byte| *byte != 0).filter(|end| padded[*end] == 0x80);
        Ok(padded[..end.ok_or(INTEGRITY_ERROR)?].to_vec())
    }

    fn wrap(&self, mut data: Vec<u8>, mode: Mode) -> Vec<u8> {
        let Some(session) = self.session.filter(|_| mode != Mode::Plain) else { return data };
        if mode == Mode::Encrypted && !data.is_empty() {
            data.push(0x80);
            data.resize(data.len().next_multiple_of(16), 0);
            data = encrypt(&session.encryption_key, session.vector([0x5A, 0xA5]), &data);
        }
        [data.clone(), session.sign(0, &data)].concat()
    }

    fn key(&self, number: u8) -> Result<(Block, u8), u8> {
        self.keys.get(usize::from(number)).copied().ok_or(NO_SUCH_KEY)
    }

    fn file(&mut self, number: u8) -> Result<&mut CardFile, u8> {
        self.files.get_mut(usize::from(number.wrapping_sub(1))).ok_or(FILE_NOT_FOUND)
    }
}

impl Session {
    fn sign(&self, code: u8, data: &[u8]) -> Vec<u8> {
        let message = [&[code][..], &self.counter.to_le_bytes(), &self.id, data].concat();
        cmac(&self.mac_key, &message).into_iter().skip(1).step_by(2).collect()
    }

    fn vector(&self, label: [u8; 2]) -> Block {
        let plain = [&label[..], &self.id, &self.counter.to_le_bytes(), &[0; 8]].concat();
        let vector = encrypt(&self.encryption_key, [0; 16], &plain);
        std::array::from_fn(|at| vector[at])
    }
}

fn cmac(key: &Block, message: &[u8]) -> Block {
    let mac = <Cmac<Aes128> as cmac::KeyInit>::new(key.into());
    mac.chain_update(message).finalize().into_bytes().into()
}

fn encrypt(key: &Block, mut previous: Block, plain: &[u8]) -> Vec<u8> {
    let step = |block: &Block| {
        previous = std::array::from_fn(|at| previous[at] ^ block[at]);
        Aes128::new(key.into()).encrypt_block((&mut previous).into());
        previous
    };
    plain.as_chunks().0.iter().flat_map(step).collect()
}

fn decrypt(key: &Block, mut previous: Block, secret: &[u8]) -> Vec<u8> {
    let step = |block: &Block| -> Block {
        let (mut plain, before) = (*block, std::mem::replace(&mut previous, *block));
        Aes128::new(key.into()).decrypt_block((&mut plain).into());
        std::array::from_fn(|at| plain[at] ^ before[at])
    };
    secret.as_chunks().0.iter().flat_map(step).collect()
}

/// CRC-32 without its last inversion.
fn checksum(bytes: &[u8]) -> [u8; 4] {
    let shift = |crc: u32, _| (crc >> 1) ^ ((crc & 1) * 0xEDB8_8320);
    let add_byte = |crc: u32, byte: &u8| (0..8).fold(crc ^ u32::from(*byte), shift);
    bytes.iter().fold(u32::MAX, add_byte).to_le_bytes()
}

#[cfg(test)]
mod tests {
    use ntag424::{AuthenticatedSession, CommMode, File, KeyNumber, Response, Transport};

    use super::*;

    impl Transport for Ntag {
        type Error = std::convert::Infallible;
        type Data = Vec<u8>;

        async fn transmit(&mut self, apdu: &[u8]) -> Result<Response<Vec<u8>>, Self::Error> {
            let mut data = self.answer(apdu);
            let (sw2, sw1) = (data.pop().unwrap(), data.pop().unwrap());
            Ok(Response { data, sw1, sw2 })
        }

        async fn get_uid(&mut self) -> Result<Vec<u8>, Self::Error> {
            Ok(self.uid.into())
        }
    }

    #[tokio::test]
    async fn a_key_that_reads_a_file_cannot_write_it() {
        let mut card = Ntag::from_the_factory(1);
        let (file, mode, mut read) = (File::Proprietary, CommMode::Full, [0; 4]);
        for (key, may_write) in [(KeyNumber::Key2, false), (KeyNumber::Key3, true)] {
            let opening =
                ntag424::Session::new().authenticate_aes(&mut card, key, &[0; 16], [7; 16]);
            let session = opening.await.unwrap();
            let reading = session.read_file_with_mode(&mut card, file, 0, 4, mode, &mut read);
            let (_, session) = reading.await.unwrap();
            let outcome = session.write_file_with_mode(&mut card, file, 0, &[9], mode).await;
            assert_eq!((outcome.is_ok(), card.files[2].data[0] == 9), (may_write, may_write));
        }
    }
}

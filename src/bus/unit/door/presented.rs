//! What a passenger presents. From here on, a barcode and a card are judged alike.

use crate::bus::unit::turn::{Identity, Turn};
use crate::fare::{Reason, Ruling};
use crate::record::Medium;
use crate::support::text::say;
use crate::ticket::{Barcode, CardImage, CardUid, Onboard, PublicKey, UncheckedBarcode};

/// What came of something being held to a card reader.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Tap {
    Read(CardImage),
    WrongKeys(CardUid),
    Left,
    Foreign,
    Several,
    /// The bus has not been sent the key for cards yet.
    CannotCheck,
}

pub(crate) struct Presented {
    pub(super) medium: Medium,
    /// Bytes that are the same each time that the same code or card is presented.
    pub(super) fingerprint: Vec<u8>,
    pub(super) contents: Contents,
}

pub(super) enum Contents {
    /// One or more tickets or passes, each with a good signature.
    Tickets(Vec<Barcode>),
    Refused(Ruling),
    /// Advice on using the reader. It says nothing of the right to travel, so it is not recorded.
    Hint(Ruling),
}

impl Presented {
    pub fn barcode(turn: &Turn, bytes: &[u8]) -> Self {
        let contents =
            open(turn, bytes).map_or_else(Contents::Refused, |it| Contents::Tickets(vec![it]));
        Self { medium: Medium::Barcode, fingerprint: bytes.to_vec(), contents }
    }

    pub fn card(turn: &Turn, tap: &Tap) -> Self {
        let hint = |words| Contents::Hint(Ruling::refuse(Reason::Unreadable, words));
        let not_genuine = || Ruling::refuse(Reason::Forged, say!("card-is-not-genuine"));
        let contents = match tap {
            Tap::Read(image) => {
                let passes = image.passes(&turn.setup.identity.depot_key).into_iter().flatten();
                match passes.map(Barcode::Issued).collect::<Vec<Barcode>>() {
                    passes if !passes.is_empty() => Contents::Tickets(passes),
                    _ if image.slots.iter().all(Vec::is_empty) => {
                        Contents::Refused(Ruling::refuse(Reason::Unreadable, say!("card-is-empty")))
                    }
                    _ => Contents::Refused(not_genuine()),
                }
            }
            Tap::WrongKeys(_) => Contents::Refused(not_genuine()),
            Tap::Left => hint(say!("card-left")),
            Tap::Foreign => hint(say!("card-is-foreign")),
            Tap::Several => hint(say!("card-among-others")),
            Tap::CannotCheck => Contents::Hint(
                Ruling::accept(say!("card-cannot-be-checked")).once_seen(say!("see-the-receipt")),
            ),
        };
        let fingerprint = match tap {
            Tap::Read(CardImage { uid, slots }) => [&uid.0[..], &slots.concat()].concat(),
            Tap::WrongKeys(uid) => uid.0.into(),
            _ => Vec::new(),
        };
        Self { medium: Medium::Smartcard, fingerprint, contents }
    }
}

/// Decodes a barcode and checks its signature.
fn open(turn: &Turn, bytes: &[u8]) -> Result<Barcode, Ruling> {
    let sealed =
        UncheckedBarcode::read(bytes).ok_or_else(|| Ruling::refuse_as(Reason::Unreadable))?;
    let mut is_seller_known = true;
    let barcode = sealed.open(|barcode| {
        let key = signer(turn, barcode);
        is_seller_known = key.is_some();
        key
    });
    barcode.ok_or_else(|| {
        let words = if is_seller_known { Reason::Forged.summary() } else { say!("unknown-seller") };
        Ruling::refuse(Reason::Forged, words)
    })
}

fn signer(turn: &Turn, barcode: &Barcode) -> Option<PublicKey> {
    let Identity { id, key, depot_key } = &turn.setup.identity;
    match sale_of(barcode) {
        None => Some(*depot_key),
        Some(sale) if sale.receipt.unit == *id => Some(key.public()),
        Some(sale) => turn.setup.reference.unit_keys.get(&sale.receipt.unit).copied(),
    }
}

/// Returns the sale that a barcode names, if a driver sold it.
pub(super) fn sale_of(barcode: &Barcode) -> Option<&Onboard> {
    match barcode {
        Barcode::Issued(_) => None,
        Barcode::Onboard(sale) | Barcode::Copy(sale) => Some(sale),
        Barcode::Timed(timed) => Some(&timed.sale),
    }
}

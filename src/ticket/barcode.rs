//! The signed barcode: `KZ1`, then in base45 a length byte, the contents and the signature.

use std::str::FromStr;

use chrono::serde::{ts_seconds, ts_seconds_option};
use derive_more::Display;
use serde::{Deserialize, Serialize};

use super::{
    NumberFault, PublicKey, Purpose, ReceiptNumber, SIGNATURE_BYTES, SecretKey, Serial, Tag,
};
use crate::fare::{LineName, Moment, ProductId, Stamp, Stamped, TariffId};
use crate::support::appended::Appended;
use crate::support::error::{Context, Result};
use crate::support::input::unaccented;
use crate::support::textual::serde_as_text;

/// What a barcode says. The order of these variants and of their fields is the printed format, so
/// add only at the end of the enum.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Barcode {
    /// A pass or ticket from the office, signed by the depot.
    Issued(Issued),
    /// A ticket for one trip, signed by the unit that sold it. It names no period, so it can never
    /// serve as a pass.
    Onboard(Onboard),
    /// A timed ticket, signed by the unit that sold it and good on other buses too. The bus that
    /// reads it limits how long it can be valid.
    Timed(Timed),
    /// The copy of a ticket that is known to have been printed. It proves payment, and is no
    /// ticket.
    Copy(Onboard),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Issued {
    pub serial: Serial,
    pub tariff: TariffId,
    pub product: ProductId,
    #[serde(with = "ts_seconds")]
    pub from: Moment,
    /// The end of validity, or the use-by time of a ticket that is stamped.
    #[serde(with = "ts_seconds")]
    pub until: Moment,
    pub heads: u8,
    pub for_line: Option<LineName>,
    pub document: Option<DocumentNumber>,
    /// The stamping rule, so that a bus that lacks the tariff can stamp it. Release 1.0 wrote none.
    pub stamped: Appended<Option<Stamped>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Timed {
    pub sale: Onboard,
    pub tariff: TariffId,
    /// The sale, which counts as the ticket's first stamp.
    pub sold: Stamp,
    #[serde(with = "ts_seconds")]
    pub until: Moment,
    pub stamped: Option<Stamped>,
    /// The likelier time of the sale, where the seller's clock was in doubt.
    #[serde(with = "ts_seconds_option")]
    pub likely_sold: Option<Moment>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Onboard {
    pub receipt: ReceiptNumber,
    pub trip: Tag,
    pub product: ProductId,
}

impl Barcode {
    pub const PREFIX: &str = "KZ1";
    /// The most characters that a QR code of version 10 holds at level M in its alphanumeric set.
    pub const LONGEST: usize = 311;

    pub fn sign(&self, key: &SecretKey) -> Result<String> {
        let contents = postcard::to_stdvec(self).cannot("encode a barcode")?;
        let length = u8::try_from(contents.len()).cannot("fit that into a barcode")?;
        let signed = key.sign(Purpose::Barcode, [&[length], contents.as_slice()].concat());
        Ok(format!("{}{}", Self::PREFIX, base45::encode(signed)))
    }

    /// Returns the length of the barcode that begins with these bytes. With this a reader's driver
    /// can tell a split read from a whole one, and cut two joined ones apart.
    pub fn full_length(beginning: &[u8]) -> Option<usize> {
        let first_group = beginning.strip_prefix(Self::PREFIX.as_bytes())?.get(..3)?;
        let contents = *base45::decode(first_group).ok()?.first()?;
        let bytes = 1 + usize::from(contents) + SIGNATURE_BYTES;
        Some(Self::PREFIX.len() + bytes / 2 * 3 + bytes % 2 * 2)
    }

    pub fn serial(&self) -> Serial {
        match self {
            Self::Issued(issued) => issued.serial,
            Self::Onboard(sale) | Self::Copy(sale) | Self::Timed(Timed { sale, .. }) => {
                Serial::of_receipt(&sale.receipt)
            }
        }
    }

    pub fn product(&self) -> &ProductId {
        match self {
            Self::Issued(issued) => &issued.product,
            Self::Onboard(sale) | Self::Copy(sale) | Self::Timed(Timed { sale, .. }) => {
                &sale.product
            }
        }
    }
}

/// A read that has the shape of a barcode, and whose signature has not been checked.
pub(crate) struct UncheckedBarcode(Vec<u8>);

impl UncheckedBarcode {
    pub fn read(text: &[u8]) -> Option<Self> {
        let digits = text.strip_prefix(Barcode::PREFIX.as_bytes())?;
        let bytes = base45::decode(digits).ok()?;
        // Only one spelling of the bytes counts, whatever else a decoder lets through.
        (bytes.len() > SIGNATURE_BYTES && base45::encode(&bytes).as_bytes() == digits)
            .then_some(Self(bytes))
    }

    /// Returns the contents, if the key that `signer` chooses for them has signed them.
    pub fn open(&self, signer: impl FnOnce(&Barcode) -> Option<PublicKey>) -> Option<Barcode> {
        let barcode = postcard::from_bytes(self.0.get(1..self.0.len() - SIGNATURE_BYTES)?).ok()?;
        signer(&barcode)?.has_signed(Purpose::Barcode, &self.0).then_some(barcode)
    }
}

/// The number of the card that a personal pass goes with. It is shown to the driver and never
/// stored, so even its debug form hides it.
#[derive(Clone, PartialEq, Display, derive_more::Debug)]
#[debug("DocumentNumber(..)")]
pub(crate) struct DocumentNumber(String);

impl DocumentNumber {
    const LONGEST: usize = 32;
}

impl FromStr for DocumentNumber {
    type Err = NumberFault;

    fn from_str(text: &str) -> Result<Self, NumberFault> {
        let number = unaccented(text.trim()).collect::<String>().to_ascii_uppercase();
        let is_printable = number.bytes().all(|byte| (b' '..=b'~').contains(&byte));
        if is_printable && (1..=Self::LONGEST).contains(&number.len()) {
            return Ok(Self(number));
        }
        Err(NumberFault::Document(Self::LONGEST))
    }
}

serde_as_text!(DocumentNumber);

#[cfg(test)]
pub(super) mod tests {
    use proptest::prelude::*;
    use qrcode::{EcLevel, QrCode, Version};

    use super::*;
    use crate::support::seeded;

    fn key() -> SecretKey {
        SecretKey::from_seed([7; 32])
    }

    fn largest() -> Barcode {
        Barcode::Issued(largest_issued())
    }

    pub fn largest_issued() -> Issued {
        let longest_rule = [1, 255, 255, 3, 255, 255, 3, 1, 255, 255, 3, 255, 255, 3];
        Issued {
            serial: Serial::from_random(u64::MAX),
            tariff: TariffId::of(""),
            product: "p".repeat(40).parse().unwrap(),
            from: "2199-12-31T00:00:00Z".parse().unwrap(),
            until: "2300-12-31T00:00:00Z".parse().unwrap(),
            heads: 255,
            for_line: Some("L".repeat(16).parse().unwrap()),
            document: Some("D".repeat(32).parse().unwrap()),
            stamped: Appended(Some(postcard::from_bytes(&longest_rule).unwrap())),
        }
    }

    fn opened(text: &[u8]) -> Option<Barcode> {
        UncheckedBarcode::read(text)?.open(|_| Some(key().public()))
    }

    #[test]
    fn the_largest_barcode_fits_qr_version_10_at_level_m() {
        let text = largest().sign(&key()).unwrap();
        assert!(text.len() <= Barcode::LONGEST);
        assert!(QrCode::with_version(&text, Version::Normal(10), EcLevel::M).is_ok());
        assert_eq!(Barcode::full_length(text.as_bytes()), Some(text.len()));
        assert_eq!(opened(text.as_bytes()), Some(largest()));
    }

    #[test]
    fn a_barcode_from_another_key_does_not_open() {
        let text = largest().sign(&SecretKey::from_seed([8; 32])).unwrap();
        assert_eq!(opened(text.as_bytes()), None);
    }

    proptest! {
        #![proptest_config(seeded::cases(2000))]

        #[test]
        fn no_altered_barcode_opens(damage in seeded::damage()) {
            let good = largest().sign(&key()).unwrap().into_bytes();
            let altered = damage.done_to(&good);
            prop_assert_eq!(opened(&altered).is_some(), altered == good);
        }
    }
}

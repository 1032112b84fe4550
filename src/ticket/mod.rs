//! What a passenger holds: the signed barcode, its keys and numbers, and what is printed.

mod barcode;
mod card;
mod fault;
mod keys;
mod numbers;
mod paper;
pub(crate) mod receipt;

pub(crate) use barcode::{Barcode, DocumentNumber, Issued, Onboard, Timed, UncheckedBarcode};
pub(crate) use card::{CardImage, CardSecret, CardUid, WrappedSecret};
pub(crate) use fault::NumberFault;
pub(crate) use keys::{PublicKey, Purpose, SIGNATURE_BYTES, SecretKey};
pub(crate) use numbers::{Certificate, ReceiptNumber, Serial, Series, Tag, UnitId};
pub(crate) use paper::{Paper, Row, Style};

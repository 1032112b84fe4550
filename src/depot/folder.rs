//! The files in a depot's folder.

use std::path::Path;

use crate::support::error::{Code, Error, Result};
use crate::support::files::TextFile;
use crate::support::input::SizeLimit;
use crate::support::text::{AnyError, faults, phrase};
use crate::ticket::SecretKey;

pub(super) const LEDGER: &str = "ledger.db";
pub(super) const KEY: &str = "depot.key";
pub(super) const CERTIFICATE: &str = "tls.crt";
pub(super) const TLS_KEY: &str = "tls.key";
pub(super) const KEY_LIMIT: SizeLimit = SizeLimit::kib(phrase!("limit-key"), 64);

faults! {
    /// What can be wrong with a depot's folder, or with what it is made from.
    FolderFault {
        NoDepot = "fault-no-depot",
        OtherKey = "fault-other-depots-key",
        NoHost(url: String) = "fault-no-host",
        Certificate(#[source] detail: AnyError) = "fault-not-a-certificate-file",
        PrivateKey(#[source] detail: AnyError) = "fault-not-a-key-file",
        NotAPair(key: String, #[source] detail: AnyError) = "fault-not-a-pair",
    }
}

pub(super) fn read_key(folder: &Path) -> Result<SecretKey> {
    TextFile::read(&folder.join(KEY), KEY_LIMIT)?.parse(|text| Ok(SecretKey::from_file_text(text)?))
}

pub(super) fn need_no_depot(folder: &Path) -> Result<()> {
    if [LEDGER, KEY, CERTIFICATE, TLS_KEY].iter().any(|name| folder.join(name).exists()) {
        let message = format!("there is already a depot in {}", folder.display());
        return Err(Error::refused(Code::AlreadyExists, message));
    }
    Ok(())
}

//! The depot's own address and public key.

use url::Url;

use crate::depot::store::rows::insert;
use crate::depot::store::{Identity, Writable};
use crate::exchange::Edition;
use crate::support::error::{Context, Result};
use crate::support::sqlite::Queries;
use crate::ticket::PublicKey;

impl<Access> Identity<'_, Access> {
    pub fn url(&self) -> Result<Url> {
        let url: String = self.db.required("SELECT url FROM depot", [])?;
        url.parse().cannot("read the depot's address")
    }

    /// A ledger from before release 1.2 learns its key only at its first backup.
    pub fn public_key(&self) -> Result<Option<PublicKey>> {
        self.db.value("SELECT public_key FROM depot", [])
    }
}

impl Identity<'_, Writable> {
    pub fn create(&self, url: &str, public_key: &PublicKey) -> Result<()> {
        insert!(self.db, "INSERT INTO depot" { url, edition: Edition::NONE, public_key })
    }

    /// Stores the key, unless one is stored already.
    pub fn note_public_key(&self, key: &PublicKey) -> Result<()> {
        self.db.run("UPDATE depot SET public_key = ?1 WHERE public_key IS NULL", [key]).map(drop)
    }
}

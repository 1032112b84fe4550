//! The operator's technical user at NAV, and its address. There is none until one is configured.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha512};
use url::{Host, Url};

use super::{Nav, NavFault};
use crate::depot::books::{Author, Change};
use crate::depot::folder::KEY_LIMIT;
use crate::support::error::{Context, Error, Result};
use crate::support::files::{self, Readers};
use crate::support::input::InputFault;

/// No backup includes this file, so a copy of the depot never reports by itself.
const FILE: &str = "nav.json";

#[derive(Serialize, Deserialize)]
pub(crate) struct Access {
    pub(super) url: String,
    pub(super) login: String,
    pub(super) password_hash: String,
    pub(super) signing_key: String,
}

impl Access {
    pub fn new(url: &str, login: &str, password: &str, signing_key: &str) -> Result<Self> {
        let is_safe = |url: &Url| match url.host() {
            Some(Host::Ipv4(address)) if address.is_loopback() => {
                ["http", "https"].contains(&url.scheme())
            }
            _ => url.scheme() == "https",
        };
        let parsed = url.trim().parse::<Url>().ok().filter(is_safe);
        let parsed = parsed.ok_or_else(|| Error::bad_value(NavFault::Address(url.into())))?;
        if [login, password, signing_key].iter().any(|it| it.trim().is_empty()) {
            return Err(Error::bad_value(NavFault::IncompleteUser));
        }
        Ok(Self {
            url: parsed.as_str().trim_end_matches('/').to_owned(),
            login: login.trim().to_owned(),
            password_hash: hex::encode_upper(Sha512::digest(password)),
            signing_key: signing_key.trim().to_owned(),
        })
    }
}

impl Nav<'_> {
    pub fn set_access(&self, access: &Access, author: &Author) -> Result<()> {
        let text = serde_json::to_vec(access).cannot("encode the access to NAV")?;
        self.log.make(author, Change::NavAddressSet { url: access.url.clone() }, || {
            files::write(&self.folder.join(FILE), &text, Readers::Owner)
        })
    }

    pub fn is_configured(&self) -> bool {
        self.folder.join(FILE).exists()
    }

    pub(super) fn access(&self) -> Result<Access> {
        let path = self.folder.join(FILE);
        serde_json::from_slice(&files::read(&path, KEY_LIMIT)?)
            .map_err(|error| Error::bad_file(path.display(), InputFault::library(error)))
    }
}

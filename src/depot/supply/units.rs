//! Enrolling and revoking the buses' computers.

use std::path::Path;

use super::Supply;
use crate::depot::books::{Author, Change};
use crate::depot::folder::{CERTIFICATE, KEY_LIMIT};
use crate::exchange::{Edition, kit};
use crate::support::error::{Code, Error, Result, refused};
use crate::support::files::{self, Readers};
use crate::support::secret;
use crate::ticket::{PublicKey, SecretKey, UnitId};

/// The files of a new unit. The depot keeps only the public half of its key.
pub(crate) type Kit = [(&'static str, Vec<u8>, Readers); 4];

impl Supply<'_> {
    /// The unit is enrolled only if `deliver` succeeds, since its key exists nowhere else.
    pub fn add_unit<T>(
        &self,
        id: &UnitId,
        author: &Author,
        deliver: impl FnOnce(Kit) -> Result<T>,
    ) -> Result<T> {
        let key = SecretKey::from_seed(secret::random_bytes()?);
        let (url, depot_key) = (self.identity.url()?, self.public_key.to_string());
        let url = url.as_str().trim_end_matches('/');
        let values = [("id", id.as_str()), ("url", url), ("public_key", &depot_key)];
        let config = kit::with_values(kit::SAMPLE_CONFIG, &values);
        self.ledger.write(|| {
            self.adopt_unit(id, &key.public(), author)?;
            let bundle = self.bundles.for_any_bus(Edition::NONE, author.now)?;
            let certificate = files::read(&self.folder.join(CERTIFICATE), KEY_LIMIT)?;
            deliver([
                (kit::KEY, key.to_file_text().into_bytes(), Readers::Owner),
                (kit::BUNDLE, bundle, Readers::Owner),
                (kit::CERTIFICATE, certificate, Readers::Anyone),
                (kit::CONFIG, config.into_bytes(), Readers::Anyone),
            ])
        })
    }

    pub fn add_unit_in(&self, id: &UnitId, folder: &Path, author: &Author) -> Result<()> {
        self.add_unit(id, author, |kit| {
            if kit.iter().any(|(name, ..)| folder.join(name).exists()) {
                let message = format!("there is already a unit in {}", folder.display());
                return Err(Error::refused(Code::AlreadyExists, message));
            }
            files::create_folder(folder)?;
            kit.iter().try_for_each(|(name, bytes, readers)| {
                files::write(&folder.join(name), bytes, *readers)
            })
        })
    }

    /// Enrols a unit that already has a key, such as one added after the backup that was restored.
    pub fn adopt_unit(&self, id: &UnitId, key: &PublicKey, author: &Author) -> Result<()> {
        self.log.make(author, Change::UnitAdded { id: id.clone() }, || {
            match self.units.get(id)? {
                Some(unit) => Err(refused!(AlreadyExists, "unit-exists", id = unit.id)),
                None => self.units.add(id, key, author.now),
            }
        })
    }

    pub fn revoke_unit(&self, id: &UnitId, author: &Author) -> Result<()> {
        self.log.make(author, Change::UnitRevoked { id: id.clone() }, || {
            self.units.revoke(&self.units.known(id)?.id, author.now)
        })
    }
}

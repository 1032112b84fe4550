//! Enrolling and revoking buses.

use std::path::Path;

use crate::depot::{Author, CERTIFICATE, Depot, KEY_LIMIT};
use crate::exchange::{Edition, kit};
use crate::support::error::{Code, Error, Result};
use crate::support::files::{self, Readers};
use crate::support::secret;
use crate::support::text::say;
use crate::ticket::{PublicKey, SecretKey, UnitId};

/// The files of a new unit. The depot keeps only the public half of its key.
pub(crate) type Kit = [(&'static str, Vec<u8>, Readers); 4];

impl Depot {
    /// The unit is enrolled only if `deliver` succeeds, since its key exists nowhere else.
    pub fn add_unit<T>(
        &self,
        id: &UnitId,
        author: &Author,
        deliver: impl FnOnce(Kit) -> Result<T>,
    ) -> Result<T> {
        let key = SecretKey::from_seed(secret::random_bytes()?);
        let values = [
            ("id", id.as_str()),
            ("url", &self.store.url()?),
            ("public_key", &self.key.public().to_string()),
        ];
        let config = kit::with_values(kit::SAMPLE_CONFIG, &values);
        self.store.write(|| {
            self.adopt_unit(id, &key.public(), author)?;
            deliver([
                (kit::KEY, key.to_file_text().into_bytes(), Readers::Owner),
                (kit::BUNDLE, self.sealed_bundle(Edition::NONE, author.now)?, Readers::Owner),
                (
                    kit::CERTIFICATE,
                    files::read(&self.folder.join(CERTIFICATE), KEY_LIMIT)?,
                    Readers::Anyone,
                ),
                (kit::CONFIG, config.into_bytes(), Readers::Anyone),
            ])
        })
    }

    pub fn add_unit_in(&self, id: &UnitId, folder: &Path, author: &Author) -> Result<()> {
        self.add_unit(id, author, |kit| {
            if kit.iter().any(|(name, ..)| folder.join(name).exists()) {
                return Err(Error::refused(
                    Code::AlreadyExists,
                    format!("there is already a unit in {}", folder.display()),
                ));
            }
            files::create_folder(folder)?;
            kit.iter().try_for_each(|(name, bytes, readers)| {
                files::write(&folder.join(name), bytes, *readers)
            })
        })
    }

    /// Enrols a unit that already has a key, such as one added after the backup that was restored.
    pub fn adopt_unit(&self, id: &UnitId, key: &PublicKey, author: &Author) -> Result<()> {
        self.change(author, format_args!("added unit {id}"), || match self.store.unit(id)? {
            Some(unit) => {
                Err(Error::refused(Code::AlreadyExists, say!("unit-exists", id = unit.id)))
            }
            None => self.store.add_unit(id, key, author.now),
        })
    }

    pub fn revoke_unit(&self, id: &UnitId, author: &Author) -> Result<()> {
        self.change(author, format_args!("revoked unit {id}"), || {
            self.store.revoke_unit(&self.known_unit(id)?.id, author.now)
        })
    }
}

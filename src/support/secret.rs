//! Randomness, and the hashing of PINs and passwords.

use argon2::password_hash::phc::PasswordHash;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};
use argon2::{Argon2, Params};

use crate::support::error::{Context, Result};

/// One of OWASP's Argon2id settings. At this size the allocator always gives the memory back to
/// the system, which it does not do with the smaller ones.
const MEMORY_KIB: u32 = 46 * 1024;
const PASSES: u32 = 1;

pub(crate) fn random_bytes<const COUNT: usize>() -> Result<[u8; COUNT]> {
    let mut bytes: [u8; COUNT] = [0; COUNT];
    getrandom::fill(&mut bytes).cannot("get random numbers from the system")?;
    Ok(bytes)
}

pub(crate) fn random() -> Result<u64> {
    random_bytes().map(u64::from_le_bytes)
}

/// Returns a salted hash in the PHC string format, which names its own algorithm and cost.
pub(crate) fn hash(secret: &str) -> Result<String> {
    let cost = Params::new(MEMORY_KIB, PASSES, 1, None).cannot("set up Argon2")?;
    let hash = Argon2::from(cost).hash_password(secret.as_bytes()).cannot("hash")?;
    Ok(hash.to_string())
}

/// Checks a secret against its hash. This takes tens of milliseconds on purpose, so keep it off any
/// thread that answers scans.
pub(crate) fn matches(secret: &str, hash: &str) -> bool {
    PasswordHash::new(hash)
        .is_ok_and(|hash| Argon2::default().verify_password(secret.as_bytes(), &hash).is_ok())
}

//! The staff's accounts.

use crate::depot::books::Role;
use crate::depot::store::rows::{from_row, insert};
use crate::depot::store::{Members, Writable};
use crate::support::error::Result;
use crate::support::sqlite::Queries;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Member {
    pub name: String,
    pub role: Role,
    /// A login session keeps this hash, and so ends when the password is changed.
    pub password_hash: String,
}

impl<Access> Members<'_, Access> {
    /// An account with a role that this release does not know is left out, so it opens nothing.
    pub fn all(&self) -> Result<Vec<Member>> {
        let sql = "SELECT name, role, password_hash FROM staff ORDER BY name";
        let members = self.db.all(sql, [], |row| {
            let Ok(role) = row.get::<_, String>("role")?.parse() else { return Ok(None) };
            Ok(Some(from_row!(row => Member { name, role: role, password_hash })))
        })?;
        Ok(members.into_iter().flatten().collect())
    }
}

impl Members<'_, Writable> {
    pub fn set(&self, Member { name, role, password_hash }: &Member) -> Result<()> {
        insert!(self.db, "REPLACE INTO staff" { name, role: role.as_str(), password_hash })
    }

    /// Returns whether there was such a member.
    pub fn remove(&self, name: &str) -> Result<bool> {
        Ok(self.db.run("DELETE FROM staff WHERE name = ?1", [name])? == 1)
    }
}

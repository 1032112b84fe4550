//! Who may use the pages. There is no account until someone adds one from the command line.

use unicode_normalization::UnicodeNormalization;

use crate::depot::store::StaffRow;
use crate::depot::{Author, Depot};
use crate::support::error::{Code, Error, Result};
use crate::support::secret;
use crate::support::text::say;
use crate::support::textual::keywords;

const SHORTEST_PASSWORD: usize = 10;
const LONGEST_NAME: usize = 64;

keywords! {
    /// Each may do all that those above it may.
    Role, worded "role-" {
        Viewer = "viewer",
        Cashier = "cashier",
        Administrator = "administrator",
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Member {
    pub name: String,
    pub role: Role,
    /// A session keeps this, and so ends when the password is changed.
    password_hash: String,
}

impl Depot {
    /// Adds a member, or gives one a new role and password.
    pub fn set_staff(&self, name: &str, role: Role, password: &str, author: &Author) -> Result<()> {
        let name: String = name.trim().nfc().collect();
        let is_plain = |c: char| c.is_alphanumeric() || "._-@".contains(c);
        if !(1..=LONGEST_NAME).contains(&name.len()) || !name.chars().all(is_plain) {
            return Err(Error::bad_input(Code::BadName, say!("bad-login-name")));
        }
        if password.chars().count() < SHORTEST_PASSWORD {
            return Err(Error::bad_input(
                Code::WeakPassword,
                say!("weak-password", least = SHORTEST_PASSWORD),
            ));
        }
        let password_hash = secret::hash(&password.nfc().collect::<String>())?;
        let member = StaffRow { name, role: role.to_string(), password_hash };
        self.change(author, format_args!("set staff member {} as {role}", member.name), || {
            self.store.set_staff(&member)
        })
    }

    pub fn remove_staff(&self, name: &str, author: &Author) -> Result<()> {
        self.change(author, format_args!("removed staff member {name}"), || {
            if self.store.remove_staff(name)? {
                Ok(())
            } else {
                Err(Error::refused(Code::UnknownMember, say!("no-such-member", name = name)))
            }
        })
    }

    /// A role that this version does not know opens nothing.
    pub fn staff(&self) -> Result<Vec<Member>> {
        let member = |row: StaffRow| {
            Some(Member {
                role: row.role.parse().ok()?,
                name: row.name,
                password_hash: row.password_hash,
            })
        };
        Ok(self.store.staff()?.into_iter().filter_map(member).collect())
    }

    /// Takes as long for an unknown name as for a wrong password.
    pub fn authenticate(&self, name: &str, password: &str) -> Result<Option<Member>> {
        let (name, password): (String, String) =
            (name.trim().nfc().collect(), password.nfc().collect());
        match self.staff()?.into_iter().find(|member| member.name.eq_ignore_ascii_case(&name)) {
            Some(member) => Ok(secret::matches(&password, &member.password_hash).then_some(member)),
            None => secret::hash(&password).map(|_| None),
        }
    }
}

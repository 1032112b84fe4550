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

impl Member {
    pub fn name_is_taken(&self) -> Error {
        Error::refused(Code::AlreadyExists, say!("member-exists", name = self.name))
    }
}

fn hash_of(password: &str) -> Result<String> {
    if password.chars().count() < SHORTEST_PASSWORD {
        return Err(Error::bad_input(
            Code::WeakPassword,
            say!("weak-password", least = SHORTEST_PASSWORD),
        ));
    }
    secret::hash(&password.nfc().collect::<String>())
}

impl Depot {
    /// Adds a member, or gives the one with exactly that name a new role and password.
    pub fn set_staff(&self, name: &str, role: Role, password: &str, author: &Author) -> Result<()> {
        let name: String = name.trim().nfc().collect();
        let is_plain = |c: char| c.is_alphanumeric() || "._-@".contains(c);
        if !(1..=LONGEST_NAME).contains(&name.len()) || !name.chars().all(is_plain) {
            return Err(Error::bad_input(Code::BadName, say!("bad-login-name")));
        }
        self.save_member(
            StaffRow { name, role: role.to_string(), password_hash: hash_of(password)? },
            author,
        )
    }

    /// With no password, the old one stays.
    pub fn change_staff(
        &self,
        member: &Member,
        role: Role,
        password: Option<&str>,
        author: &Author,
    ) -> Result<()> {
        let password_hash = password.map_or(Ok(member.password_hash.clone()), hash_of)?;
        self.save_member(
            StaffRow { name: member.name.clone(), role: role.to_string(), password_hash },
            author,
        )
    }

    /// The author's own. Gives the member as they now are.
    pub fn change_password(&self, old: &str, new: &str, author: &Author) -> Result<Member> {
        let wrong = || Error::refused(Code::WrongLogin, say!("wrong-password"));
        let member = self.authenticate(&author.name, old)?.ok_or_else(wrong)?;
        let member = Member { password_hash: hash_of(new)?, ..member };
        let Member { name, role, password_hash } = member.clone();
        let row = StaffRow { name, role: role.to_string(), password_hash };
        self.change(author, "changed their password", || self.store.set_staff(&row))
            .map(|()| member)
    }

    fn save_member(&self, row: StaffRow, author: &Author) -> Result<()> {
        self.change(author, format_args!("set staff member {} as {}", row.name, row.role), || {
            match self.member(&row.name)? {
                Some(known) if known.name != row.name => Err(known.name_is_taken()),
                _ => self.store.set_staff(&row),
            }
        })
    }

    /// Undoes a change that leaves nobody to look after the accounts.
    pub fn keeping_an_administrator(&self, change: impl FnOnce() -> Result<()>) -> Result<()> {
        self.store.write(|| {
            change()?;
            let is_kept = self.staff()?.iter().any(|member| member.role == Role::Administrator);
            is_kept
                .then_some(())
                .ok_or_else(|| Error::refused(Code::LastAdministrator, say!("last-administrator")))
        })
    }

    /// By that name in any case, and in exactly that case first.
    pub fn member(&self, name: &str) -> Result<Option<Member>> {
        let name: String = name.trim().nfc().collect();
        let alike =
            self.staff()?.into_iter().filter(|it| it.name.to_lowercase() == name.to_lowercase());
        Ok(alike.max_by_key(|it| it.name == name))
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
        let password: String = password.nfc().collect();
        match self.member(name)? {
            Some(member) => Ok(secret::matches(&password, &member.password_hash).then_some(member)),
            None => secret::hash(&password).map(|_| None),
        }
    }
}

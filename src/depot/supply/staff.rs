//! Who may use the pages. There is no account until someone adds one from the command line.

use unicode_normalization::UnicodeNormalization;

use crate::depot::books::{Author, Change, Role};
pub(crate) use crate::depot::store::Member;
use crate::depot::store::{ChangeLog, Ledger, Members, Store, Writable};
use crate::support::error::{Code, Error, Result, refused};
use crate::support::secret;
use crate::support::text::say;

const SHORTEST_PASSWORD: usize = 10;
const LONGEST_NAME: usize = 64;

pub(crate) struct Staff<'a> {
    ledger: Ledger<'a, Writable>,
    log: ChangeLog<'a, Writable>,
    members: Members<'a, Writable>,
}

impl Member {
    pub fn name_is_taken(&self) -> Error {
        refused!(AlreadyExists, "member-exists", name = self.name)
    }
}

impl<'a> Staff<'a> {
    pub(in crate::depot) fn new(store: &'a Store) -> Self {
        Self { ledger: store.tables(), log: store.tables(), members: store.tables() }
    }

    pub fn all(&self) -> Result<Vec<Member>> {
        self.members.all()
    }

    /// Finds a member by name, in any case. A name in exactly that case is preferred.
    pub fn member(&self, name: &str) -> Result<Option<Member>> {
        let name: String = name.trim().nfc().collect();
        let alike =
            self.all()?.into_iter().filter(|it| it.name.to_lowercase() == name.to_lowercase());
        Ok(alike.max_by_key(|it| it.name == name))
    }

    /// An unknown name takes as long as a wrong password, so the time does not give names away.
    pub fn authenticate(&self, name: &str, password: &str) -> Result<Option<Member>> {
        let password: String = password.nfc().collect();
        match self.member(name)? {
            Some(member) => Ok(secret::matches(&password, &member.password_hash).then_some(member)),
            None => secret::hash(&password).map(|_| None),
        }
    }

    /// Adds a member, or gives the one with exactly that name a new role and password.
    pub fn set(&self, name: &str, role: Role, password: &str, author: &Author) -> Result<()> {
        let name: String = name.trim().nfc().collect();
        let is_plain = |c: char| c.is_alphanumeric() || "._-@".contains(c);
        if !(1..=LONGEST_NAME).contains(&name.len()) || !name.chars().all(is_plain) {
            return Err(Error::bad_input(Code::BadName, say!("bad-login-name")));
        }
        self.save(&Member { name, role, password_hash: hash_of(password)? }, author)
    }

    /// Changes a member's role, and their password if one is given.
    pub fn change(
        &self,
        member: &Member,
        role: Role,
        password: Option<&str>,
        author: &Author,
    ) -> Result<()> {
        let password_hash = password.map_or(Ok(member.password_hash.clone()), hash_of)?;
        self.save(&Member { name: member.name.clone(), role, password_hash }, author)
    }

    /// Changes the author's own password, and returns their account as it then is.
    pub fn change_password(&self, old: &str, new: &str, author: &Author) -> Result<Member> {
        let member = self.authenticate(&author.name, old)?;
        let member = member.ok_or_else(|| refused!(WrongLogin, "wrong-password"))?;
        let member = Member { password_hash: hash_of(new)?, ..member };
        self.log.make(author, Change::PasswordChanged, || self.members.set(&member))?;
        Ok(member)
    }

    pub fn remove(&self, name: &str, author: &Author) -> Result<()> {
        self.log.make(author, Change::StaffRemoved { name: name.to_owned() }, || {
            if !self.members.remove(name)? {
                return Err(refused!(UnknownMember, "no-such-member", name = name));
            }
            Ok(())
        })
    }

    /// Makes a change, unless it would leave nobody to look after the accounts.
    pub fn keeping_an_administrator(&self, change: impl FnOnce() -> Result<()>) -> Result<()> {
        self.ledger.write(|| {
            change()?;
            if self.all()?.iter().all(|member| member.role != Role::Administrator) {
                return Err(refused!(LastAdministrator, "last-administrator"));
            }
            Ok(())
        })
    }

    fn save(&self, member: &Member, author: &Author) -> Result<()> {
        let change = Change::StaffSet { name: member.name.clone(), role: member.role };
        self.log.make(author, change, || match self.member(&member.name)? {
            Some(known) if known.name != member.name => Err(known.name_is_taken()),
            _ => self.members.set(member),
        })
    }
}

fn hash_of(password: &str) -> Result<String> {
    if password.chars().count() < SHORTEST_PASSWORD {
        let message = say!("weak-password", least = SHORTEST_PASSWORD);
        return Err(Error::bad_input(Code::WeakPassword, message));
    }
    secret::hash(&password.nfc().collect::<String>())
}

//! One request by a member of staff, and what a page can answer with.

use std::fs::File;
use std::sync::MutexGuard;

use maud::Markup;

use super::form::Form;
use super::lock;
use super::sessions::{Desk, Session, ToPrint};
use crate::depot::report::Period;
use crate::depot::supply::Role;
use crate::depot::{Author, Depot};
use crate::fare::Moment;
use crate::support::error::Result;
use crate::support::input::parse_date;
use crate::support::text::{Bilingual, Language, Phrase, label};

pub(super) struct Visit<'a> {
    pub depot: &'a Depot,
    pub session: &'a Session,
    pub form: &'a Form,
    pub language: Language,
    pub now: Moment,
}

pub(super) enum Outcome {
    Page(Markup),
    /// After a change: back to the page that it was made on, which then says this.
    Done(Vec<Bilingual>),
    GoTo(&'static str),
    Download {
        name: String,
        contents: Contents,
    },
}

pub(super) enum Contents {
    Bytes(Vec<u8>),
    File(File),
}

impl Outcome {
    pub fn done(message: Bilingual) -> Result<Self> {
        Ok(Self::Done(vec![message]))
    }
}

impl Visit<'_> {
    pub fn word(&self, phrase: Phrase) -> String {
        self.language.word(phrase)
    }

    pub fn author(&self) -> Author {
        Author { name: self.session.member.name.clone(), now: self.now }
    }

    pub fn is(&self, role: Role) -> bool {
        self.session.member.role >= role
    }

    pub fn desk(&self) -> MutexGuard<'_, Desk> {
        lock(&self.session.desk)
    }

    pub fn print(&self, what: ToPrint) -> Result<Outcome> {
        self.desk().to_print = Some(what);
        Ok(Outcome::GoTo("/print"))
    }

    pub fn period(&self) -> Result<Period> {
        let from = self.form.parsed(label!("from"), parse_date)?;
        let to = self.form.parsed(label!("to"), parse_date)?;
        Period::new(from, to, self.depot.clock(self.now)?.day(self.now))
    }
}

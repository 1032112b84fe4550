//! One request by a member of staff, and what a page can answer with.

use std::fs::File;
use std::path::Path;

use chrono::NaiveDate;
use maud::Markup;
use parking_lot::MutexGuard;

use super::form::AGREED;
use super::{Address, Form, Question, SessionState, ToPrint};
use crate::depot::books::Role;
use crate::depot::report::{Period, Reports};
use crate::depot::supply::Member;
use crate::depot::web::access::sessions::Session;
use crate::depot::web::buses::tracking::Tracking;
use crate::depot::{Author, Depot};
use crate::fare::Moment;
use crate::support::error::{Result, refused};
use crate::support::input::parse_date;
use crate::support::text::{Bilingual, Language, Phrase, label};

#[derive(Clone, Copy)]
pub struct PageRequest<'a> {
    pub depot: &'a Depot,
    /// The reports, cut to a page's length. Pages use these, never [`Depot::reports`].
    pub reports: &'a Reports<'a>,
    pub tracking: &'a Tracking,
    pub smartcard: Option<&'a Path>,
    pub session: &'a Session,
    pub member: &'a Member,
    pub author: &'a Author,
    /// The page that is shown, or that the form was on.
    pub here: &'a Address,
    pub form: &'a Form,
    pub language: Language,
    pub now: Moment,
}

pub enum Outcome {
    Page(Markup),
    /// A page about one thing, whose name is added to the title.
    About(String, Markup),
    /// A page that reloads itself after a while.
    Refreshing(Markup),
    Ask(Question),
    /// A change was made. The page that the form was on is shown again, with these messages.
    Changed(Vec<Bilingual>),
    Print(ToPrint, Vec<Bilingual>),
    GoTo(Address),
    Download {
        name: String,
        contents: Contents,
    },
}

pub enum Contents {
    Bytes(Vec<u8>),
    File(File),
}

impl Outcome {
    pub fn changed(message: Bilingual) -> Result<Self> {
        Ok(Self::Changed(vec![message]))
    }

    pub fn go_to(path: &str) -> Result<Self> {
        Ok(Self::GoTo(Address::parse(path)))
    }
}

impl PageRequest<'_> {
    pub fn word(&self, phrase: Phrase) -> String {
        self.language.word(phrase)
    }

    pub fn is(&self, role: Role) -> bool {
        self.member.role >= role
    }

    pub fn state(&self) -> MutexGuard<'_, SessionState> {
        self.session.state.lock()
    }

    /// Whether to go ahead: these very changes were agreed to, or there are none, or a script asks.
    pub fn agrees_to(&self, question: &Question) -> bool {
        question.changes.is_empty()
            || !self.form.is_from_a_page()
            || self.form.text(AGREED) == question.digest()
    }

    /// Runs `act` if the question was agreed to, and otherwise asks it. Before asking, `act` is run
    /// and rolled back, so that what would be refused anyway is refused first.
    pub fn after_asking(
        &self,
        question: Question,
        act: impl FnOnce() -> Result<Outcome>,
    ) -> Result<Outcome> {
        if self.agrees_to(&question) {
            act()
        } else {
            self.depot.rehearse(act).map(|_| Outcome::Ask(question))
        }
    }

    pub fn card_reader(&self) -> Result<&Path> {
        self.smartcard.ok_or_else(|| refused!(NoSmartcardReader, "no-card-reader"))
    }

    pub fn today(&self) -> Result<NaiveDate> {
        self.depot.today(self.now)
    }

    pub fn period(&self) -> Result<Period> {
        let from = self.form.parsed(label!("from"), parse_date)?;
        let to = self.form.parsed(label!("to"), parse_date)?;
        Period::new(from, to, self.today()?)
    }
}

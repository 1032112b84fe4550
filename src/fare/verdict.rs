//! The answer to "may this passenger travel?"

use serde::{Deserialize, Serialize};

use crate::support::error::Code;
use crate::support::text::{Bilingual, say};
use crate::support::textual::keywords;

keywords! {
    Verdict, worded "verdict-" {
        Accept = "accept",
        /// The ticket is valid once the driver has checked what [`Ruling::show`] lists.
        Show = "show",
        Refuse = "refuse",
    }
}

keywords! {
    Reason, worded "reason-" {
        NotYetValid = "not-yet-valid",
        Expired = "expired",
        WrongLine = "wrong-line",
        WrongZone = "wrong-zone",
        WrongDay = "wrong-day",
        NotATicket = "not-a-ticket",
        CompanionIssuer = "companion-issuer",
        CompanionKind = "companion-kind",
        CompanionPeriod = "companion-period",
        CompanionRoute = "companion-route",
        CompanionExpired = "companion-expired",
        AlreadyUsed = "already-used",
        NotStamped = "not-stamped",
        Passback = "passback",
        Blocked = "blocked",
        Voided = "voided",
        Forged = "forged",
        Unreadable = "unreadable",
        NoTrip = "no-trip",
    }
}

impl Reason {
    /// Returns the error code of a sale refused for this reason. A reason that arises only at the
    /// door gives [`Code::Refused`].
    pub fn code(self) -> Code {
        match self {
            Self::NotYetValid => Code::NotYetValid,
            Self::Expired => Code::Expired,
            Self::WrongLine => Code::WrongLine,
            Self::WrongZone => Code::WrongZone,
            Self::WrongDay => Code::WrongDay,
            Self::NotATicket => Code::NotATicket,
            Self::CompanionIssuer => Code::CompanionIssuer,
            Self::CompanionKind => Code::CompanionKind,
            Self::CompanionPeriod => Code::CompanionPeriod,
            Self::CompanionRoute => Code::CompanionRoute,
            Self::CompanionExpired => Code::CompanionExpired,
            _ => Code::Refused,
        }
    }

    pub fn summary(self) -> Bilingual {
        say!(self.phrase())
    }
}

/// A verdict with all that is needed to explain it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Ruling {
    pub verdict: Verdict,
    pub reason: Option<Reason>,
    /// What the driver has to look at.
    pub show: Vec<Bilingual>,
    pub clause: Option<String>,
    /// A sentence that the driver can read aloud.
    pub message: Bilingual,
}

impl Ruling {
    pub fn accept(message: Bilingual) -> Self {
        Self { verdict: Verdict::Accept, reason: None, show: Vec::new(), clause: None, message }
    }

    pub fn refuse(reason: Reason, message: Bilingual) -> Self {
        Self { verdict: Verdict::Refuse, reason: Some(reason), ..Self::accept(message) }
    }

    /// Makes a refusal that needs no more words than its reason.
    pub fn refuse_as(reason: Reason) -> Self {
        Self::refuse(reason, reason.summary())
    }

    pub fn under(self, clause: &str) -> Self {
        Self { clause: Some(clause.to_owned()), ..self }
    }

    /// Makes a good verdict wait for the driver to see one more thing, which is a noun phrase with
    /// a `see-` key. The driver's queue has room only for the first.
    pub fn once_seen(mut self, thing: Bilingual) -> Self {
        if self.is_good() {
            self.verdict = Verdict::Show;
            self.show.push(thing);
        }
        self
    }

    /// Adds a sentence to the message.
    pub fn adding(self, sentence: Bilingual) -> Self {
        Self { message: Bilingual::join(&[self.message, sentence], " "), ..self }
    }

    pub fn is_good(&self) -> bool {
        self.verdict != Verdict::Refuse
    }

    /// Joins the message, the things to see and the clause into running text.
    pub fn explanation(&self) -> Bilingual {
        let mut sentences = vec![self.message.clone()];
        if !self.show.is_empty() {
            sentences.push(say!("ruling-show", things = Bilingual::join(&self.show, "; ")));
        }
        sentences.extend(self.clause.iter().map(|clause| say!("ruling-clause", clause = clause)));
        Bilingual::join(&sentences, " ")
    }
}

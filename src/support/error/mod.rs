//! The failure that reaches a person or a script.

mod code;

use std::fmt;

use serde::{Deserialize, Serialize};

pub(crate) use self::code::Code;
use crate::support::text::{Bilingual, say};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A stable code for scripts, with a sentence for people.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Error {
    pub(crate) code: Code,
    pub(crate) class: Class,
    pub(crate) message: Bilingual,
}

/// Decides the exit status.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Class {
    /// The request made sense, and was refused or could not be carried out.
    Refused,
    /// An argument or a file has to be corrected first.
    BadInput,
}

impl Error {
    pub(crate) fn refused(code: Code, message: impl Into<Bilingual>) -> Self {
        Self { code, class: Class::Refused, message: message.into() }
    }

    pub(crate) fn bad_input(code: Code, message: impl Into<Bilingual>) -> Self {
        Self { code, class: Class::BadInput, message: message.into() }
    }

    /// An argument that makes no sense, as opposed to a request that the rules forbid.
    pub(crate) fn bad_value(cause: String) -> Self {
        Self::bad_input(Code::BadValue, Bilingual::retold(&cause))
    }

    /// A fault in a file, written as editors and compilers do: `file:line: cause`.
    pub(crate) fn bad_file(file: impl fmt::Display, flaw: impl Into<Flaw>) -> Self {
        let Flaw { line, cause } = flaw.into();
        let cause = Bilingual::retold(&cause);
        let message = match line {
            Some(line) => say!("fault-on-line", file = file, line = line, cause = cause),
            None => say!("fault-in-file", file = file, cause = cause),
        };
        Self::bad_input(Code::BadFile, message)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message.en)
    }
}

impl std::error::Error for Error {}

/// What is wrong with a text, from a parser that does not know the file's name.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Flaw {
    pub line: Option<usize>,
    pub cause: String,
}

impl Flaw {
    pub fn on_line(line: usize, cause: impl Into<String>) -> Self {
        Self { line: Some(line), cause: cause.into() }
    }

    pub fn at_byte(text: &[u8], offset: usize, cause: impl Into<String>) -> Self {
        let breaks = text.iter().take(offset).filter(|byte| **byte == b'\n').count();
        Self::on_line(breaks + 1, cause)
    }
}

impl From<String> for Flaw {
    fn from(cause: String) -> Self {
        Self { line: None, cause }
    }
}

impl From<&str> for Flaw {
    fn from(cause: &str) -> Self {
        cause.to_owned().into()
    }
}

/// Turns a library's error into ours by saying what could not be done.
pub(crate) trait Context<T> {
    fn cannot(self, action: impl fmt::Display) -> Result<T>;
}

impl<T, E: fmt::Display> Context<T> for Result<T, E> {
    fn cannot(self, action: impl fmt::Display) -> Result<T> {
        self.map_err(|cause| Error::refused(Code::Failed, format!("cannot {action}: {cause}")))
    }
}

/// The innermost of a chain of errors, which is the one that says what happened.
pub(crate) fn root_cause(error: &dyn std::error::Error) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}

//! The failure that reaches a person or a script.

mod code;

use std::fmt;
use std::sync::Arc;

use derive_more::Display;
use serde::{Deserialize, Serialize};

pub(crate) use self::code::Code;
use crate::support::text::{AnyError, AnyFault, Bilingual, Fault, Language, say};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A stable code for scripts, with a sentence for people.
#[derive(Clone, Debug, Serialize, Deserialize, Display)]
#[display("{}", message.en)]
pub struct Error {
    pub(crate) code: Code,
    pub(crate) class: Class,
    pub(crate) message: Bilingual,
    /// The underlying error. It does not cross the bus's socket, and comparisons ignore it.
    #[serde(skip)]
    pub(crate) source: Option<Arc<dyn std::error::Error + Send + Sync>>,
}

/// The kind of failure, which decides the exit status.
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
        Self { code, class: Class::Refused, message: message.into(), source: None }
    }

    pub(crate) fn bad_input(code: Code, message: impl Into<Bilingual>) -> Self {
        Self { code, class: Class::BadInput, message: message.into(), source: None }
    }

    /// Reports an argument that makes no sense, as opposed to a request that the rules forbid.
    pub(crate) fn bad_value(fault: impl Into<AnyFault>) -> Self {
        let fault: AnyFault = fault.into();
        Self::bad_input(Code::BadValue, fault.bilingual()).caused_by(fault)
    }

    /// Reports a fault in a file as editors and compilers do: `file:line: cause`.
    pub(crate) fn bad_file(file: impl fmt::Display, flaw: impl Into<Flaw>) -> Self {
        let Flaw { line, cause: fault } = flaw.into();
        let cause = fault.bilingual();
        let message = match line {
            Some(line) => say!("fault-on-line", file = file, line = line, cause = cause),
            None => say!("fault-in-file", file = file, cause = cause),
        };
        Self::bad_input(Code::BadFile, message).caused_by(fault)
    }

    pub(crate) fn caused_by(self, source: AnyError) -> Self {
        Self { source: Some(source.into()), ..self }
    }
}

/// Makes a refusal from its [`Code`] and its message: `refused!(TooLate, "key", blank = value)`.
macro_rules! refused {
    ($code:ident, $($message:tt)+) => {
        $crate::support::error::Error::refused(
            $crate::support::error::Code::$code,
            $crate::support::text::say!($($message)+),
        )
    };
}

pub(crate) use refused;

impl PartialEq for Error {
    fn eq(&self, other: &Self) -> bool {
        (self.code, self.class, &self.message) == (other.code, other.class, &other.message)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.source.as_deref()?)
    }
}

impl Fault for Error {
    fn sentence(&self, language: Language) -> String {
        self.message.get(language).to_owned()
    }
}

/// A fault with its line, from a parser that does not know the file's name.
#[derive(Debug)]
pub(crate) struct Flaw {
    pub line: Option<usize>,
    pub cause: AnyFault,
}

impl Flaw {
    pub fn on_line(line: usize, fault: impl Into<AnyFault>) -> Self {
        Self { line: Some(line), cause: fault.into() }
    }

    pub fn at_byte(text: &[u8], offset: usize, fault: impl Into<AnyFault>) -> Self {
        let breaks = text.iter().take(offset).filter(|byte| **byte == b'\n').count();
        Self::on_line(breaks + 1, fault)
    }
}

impl<F: Into<AnyFault>> From<F> for Flaw {
    fn from(fault: F) -> Self {
        Self { line: None, cause: fault.into() }
    }
}

/// Turns a library's error into ours by saying what could not be done.
pub(crate) trait Context<T> {
    fn cannot(self, action: impl fmt::Display) -> Result<T>;
}

impl<T, E: Into<AnyError>> Context<T> for Result<T, E> {
    fn cannot(self, action: impl fmt::Display) -> Result<T> {
        self.map_err(|cause| {
            let cause: AnyError = cause.into();
            Error::refused(Code::Failed, format!("cannot {action}: {cause}")).caused_by(cause)
        })
    }
}

/// Returns the message of the innermost error of a chain, which says what really happened.
pub(crate) fn root_cause(error: &dyn std::error::Error) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}

#[cfg(test)]
mod tests {
    use std::error::Error as _;
    use std::io;

    use super::*;

    #[test]
    fn an_error_keeps_its_source_and_leaves_it_out_of_its_json() {
        let error = Err::<(), _>(io::Error::other("no room")).cannot("write").unwrap_err();
        assert!(error.source().unwrap().is::<io::Error>());
        let json = serde_json::to_string(&error).unwrap();
        let message = r#"{"hu":"cannot write: no room","en":"cannot write: no room"}"#;
        assert_eq!(json, format!(r#"{{"code":"failed","class":"refused","message":{message}}}"#));
        assert_eq!(serde_json::from_str::<Error>(&json).unwrap(), error);
    }
}

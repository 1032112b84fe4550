//! Typed errors, which are put into Hungarian or English only when they are shown.

use std::convert::Infallible;
use std::error::Error;
use std::num::{IntErrorKind, ParseIntError};

use derive_more::Display;

use super::{Bilingual, Language, word};

/// An error that has a sentence in each language. [`faults!`] declares an enum of them.
pub(crate) trait Fault: Error + Send + Sync + 'static {
    fn sentence(&self, language: Language) -> String;

    /// Returns both sentences. Fill a message's blank with this, since `Display` is English only.
    fn bilingual(&self) -> Bilingual {
        Bilingual::from_fn(|language| self.sentence(language))
    }
}

/// A fault of any parser.
pub(crate) type AnyFault = Box<dyn Fault>;

/// An error of any library, which has English words only.
pub(crate) type AnyError = Box<dyn Error + Send + Sync>;

/// Declares an enum of faults, each variant with the key of its message in `faults.ftl`:
///
/// ```text
/// faults! {
///     LineFault {
///         NotAName(text: Quoted, most: usize) = "fault-not-a-line",
///     }
/// }
/// ```
///
/// Each field fills the blank of its name. A field named `cause` holds another fault, and is put
/// into the same language. `#[source]` and `#[from]` are thiserror's.
macro_rules! faults {
    ($(#[$attribute:meta])* $name:ident {
        $($variant:ident $(($($(#[$role:meta])* $field:ident: $type:ty),+))? = $key:literal),+ $(,)?
    }) => {
        $(#[$attribute])*
        #[derive(Debug, thiserror::Error)]
        pub(crate) enum $name {
            $($variant $(($($(#[$role])* $type),+))?),+
        }

        impl $crate::support::text::Fault for $name {
            fn sentence(&self, language: $crate::support::text::Language) -> String {
                match self {
                    $(Self::$variant $(($($field),+))? => $crate::support::text::word!(
                        language,
                        $key $($(, $field = $crate::support::text::faults!(@$field $field language))+)?
                    )),+
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let english = $crate::support::text::Language::En;
                formatter.write_str(&$crate::support::text::Fault::sentence(self, english))
            }
        }
    };
    (@cause $fault:ident $language:ident) => { $crate::support::text::Fault::sentence($fault, $language) };
    (@$other:ident $value:ident $language:ident) => { *$value };
}

pub(crate) use faults;

impl<F: Fault> From<F> for AnyFault {
    fn from(fault: F) -> Self {
        Box::new(fault)
    }
}

impl Fault for ParseIntError {
    fn sentence(&self, language: Language) -> String {
        match self.kind() {
            IntErrorKind::InvalidDigit => word!(language, "fault-not-an-integer"),
            IntErrorKind::PosOverflow => word!(language, "fault-integer-too-large"),
            _ => self.to_string(),
        }
    }
}

impl Fault for Infallible {
    fn sentence(&self, _: Language) -> String {
        match *self {}
    }
}

/// The text that a parser refused. It is shown in quotes, with control characters escaped.
#[derive(Clone, Debug, PartialEq, Display)]
#[display("{_0:?}")]
pub(crate) struct Quoted(String);

impl From<&str> for Quoted {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}

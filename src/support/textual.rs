//! Types that are stored, printed and read as text.

use std::cell::Cell;

use crate::support::text::{AnyFault, Quoted, faults};

faults! {
    #[derive(PartialEq)]
    KeywordFault {
        NotOneOf(text: Quoted, choices: String) = "fault-not-one-of",
    }
}

thread_local! {
    /// The fault behind the last error that [`serde_error`] made on this thread.
    static LAST_FAULT: Cell<Option<AnyFault>> = const { Cell::new(None) };
}

/// Turns a fault into a deserializer's error. serde carries only the English sentence, so the
/// fault itself is left where [`fault_behind`] finds it.
pub(crate) fn serde_error<E: serde::de::Error>(fault: impl Into<AnyFault>) -> E {
    let fault: AnyFault = fault.into();
    let error = E::custom(&fault);
    LAST_FAULT.set(Some(fault));
    error
}

/// Returns the fault that a deserializer's message was made from, if it was one of ours.
pub(crate) fn fault_behind(message: &str) -> Option<AnyFault> {
    LAST_FAULT.take().filter(|fault| fault.to_string() == message)
}

/// Stores a type as the text that `Display` writes and `FromStr` reads. In a file that a person
/// edits, a whole number may stand without its quotes.
macro_rules! serde_as_text {
    ($type:ty) => {
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $crate::support::textual::from_text(deserializer, str::parse)
            }
        }
    };
}

pub(crate) use serde_as_text;

/// Deserializes a string or a whole number through `parse`.
pub(crate) fn from_text<'de, D: serde::Deserializer<'de>, T, F: Into<AnyFault>>(
    deserializer: D,
    parse: fn(&str) -> Result<T, F>,
) -> Result<T, D::Error> {
    struct Visitor<T, F>(fn(&str) -> Result<T, F>);

    impl<T, F: Into<AnyFault>> serde::de::Visitor<'_> for Visitor<T, F> {
        type Value = T;

        fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            formatter.write_str("a whole number, or a value in quotes")
        }

        fn visit_str<E: serde::de::Error>(self, text: &str) -> Result<T, E> {
            self.0(text).map_err(serde_error)
        }

        fn visit_i64<E: serde::de::Error>(self, number: i64) -> Result<T, E> {
            self.visit_str(&number.to_string())
        }

        fn visit_u64<E: serde::de::Error>(self, number: u64) -> Result<T, E> {
            self.visit_str(&number.to_string())
        }
    }

    if deserializer.is_human_readable() {
        deserializer.deserialize_any(Visitor(parse))
    } else {
        deserializer.deserialize_str(Visitor(parse))
    }
}

/// Declares a short identifier of letters, digits, `-` and `_`, which is safe in a file name, a
/// receipt number and a barcode. `$refuse` makes the fault from the text and the longest length.
macro_rules! identifier {
    ($(#[$doc:meta])* $name:ident, $longest:expr, $fault:ty, $refuse:expr) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(String);

        impl $name {
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl std::str::FromStr for $name {
            type Err = $fault;

            fn from_str(text: &str) -> Result<Self, $fault> {
                let text = text.trim();
                let allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-_".contains(&byte);
                if (1..=$longest).contains(&text.len()) && text.bytes().all(allowed) {
                    return Ok(Self(text.to_owned()));
                }
                Err($refuse($crate::support::text::Quoted::from(text), $longest))
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad(self.as_str())
            }
        }

        $crate::support::textual::serde_as_text!($name);
    };
}

pub(crate) use identifier;

/// Declares an enum whose variants are stored, printed and read as fixed words. With `worded`,
/// each also has the message whose key is that prefix and its word.
macro_rules! keywords {
    ($(#[$doc:meta])* $name:ident, worded $prefix:literal {
        $($(#[$about:meta])* $variant:ident = $word:literal),+ $(,)?
    }) => {
        $crate::support::textual::keywords! {
            $(#[$doc])* $name { $($(#[$about])* $variant = $word),+ }
        }

        impl $name {
            pub fn phrase(self) -> $crate::support::text::Phrase {
                match self {
                    $(Self::$variant => $crate::support::text::phrase!(concat!($prefix, $word))),+
                }
            }
        }
    };
    ($(#[$doc:meta])* $name:ident { $($(#[$about:meta])* $variant:ident = $word:literal),+ $(,)? }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub(crate) enum $name {
            $($(#[$about])* $variant),+
        }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            pub const fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $word),+
                }
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::support::textual::KeywordFault;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                let mut all = Self::ALL.iter().copied();
                all.find(|known| known.as_str().eq_ignore_ascii_case(text.trim())).ok_or_else(|| {
                    Self::Err::NotOneOf(text.into(), $crate::support::text::listed(Self::ALL))
                })
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad(self.as_str())
            }
        }

        $crate::support::textual::serde_as_text!($name);
    };
}

pub(crate) use keywords;

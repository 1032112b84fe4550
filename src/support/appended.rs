//! Adding fields to the end of a postcard format, whose released readers stop at its old end.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

/// A field after which only other appended fields may follow. An older reader passes over it.
/// Where an older writer's bytes end before it, it has its default; bytes that are there must be
/// whole and sound. So cut off any signature or padding before decoding.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(bound(deserialize = "T: Deserialize<'de> + Default"))]
pub(crate) struct Appended<T>(#[serde(deserialize_with = "appended")] pub T);

/// Reads a plain field as [`Appended`] is read: `#[serde(deserialize_with = "appended")]`.
pub(crate) fn appended<'de, D: Deserializer<'de>, T: Deserialize<'de> + Default>(
    deserializer: D,
) -> Result<T, D::Error> {
    // A tuple of one has no bytes of its own, and lets its visitor ask whether any are left.
    deserializer.deserialize_tuple(1, Tail(PhantomData))
}

struct Tail<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de> + Default> Visitor<'de> for Tail<T> {
    type Value = T;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an appended field in postcard")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut tuple: A) -> Result<T, A::Error> {
        // postcard gives no size hint when fewer bytes are left than the tuple has fields.
        if tuple.size_hint().is_none() {
            return Ok(T::default());
        }
        Ok(tuple.next_element()?.unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A byte, then an appended pair whose second half was appended later, then an appended flag.
    type Message = (u8, Appended<(String, Appended<Option<u8>>)>, Appended<bool>);

    fn read(bytes: &[u8]) -> Option<(String, Option<u8>, bool)> {
        let (_, Appended((text, Appended(number))), Appended(flag)): Message =
            postcard::from_bytes(bytes).ok()?;
        Some((text, number, flag))
    }

    #[test]
    fn an_absent_tail_is_a_default_and_a_longer_one_is_passed_over() {
        assert_eq!(read(b"\x07"), Some((String::new(), None, false)));
        assert_eq!(read(b"\x07\x02ab"), Some(("ab".into(), None, false)));
        assert_eq!(read(b"\x07\x02ab\x01\x09"), Some(("ab".into(), Some(9), false)));
        assert_eq!(read(b"\x07\x02ab\x01\x09\x01"), Some(("ab".into(), Some(9), true)));
        assert_eq!(read(b"\x07\x02ab\x01\x09\x01newer"), Some(("ab".into(), Some(9), true)));
    }

    #[test]
    fn a_tail_that_is_cut_short_or_malformed_is_an_error() {
        let cut_short: [&[u8]; 3] = [b"\x07\x02", b"\x07\x02a", b"\x07\x02ab\x01"];
        let malformed: [&[u8]; 3] = [b"\x07\x01\xFF", b"\x07\x02ab\x02", b"\x07\x02ab\x00\x02"];
        for bytes in cut_short.into_iter().chain(malformed) {
            assert_eq!(read(bytes), None, "{bytes:?}");
        }
    }
}

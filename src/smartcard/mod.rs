//! NTAG 424 DNA cards through a PN532 on a serial port. Buses read them, and the depot writes them.

mod frames;
mod pn532;
mod reading;
mod writing;

use std::io;

use ntag424::SessionError;

pub(crate) use self::pn532::{Field, Pn532};
pub(crate) use self::reading::read;
pub(crate) use self::writing::{is_closed, prepare, write};

/// Why a card could not be read or written.
#[derive(Debug, thiserror::Error)]
pub(crate) enum CardFault {
    #[error("the card left too soon")]
    Left,
    #[error("it is another kind of card")]
    Foreign,
    /// The card is blank, another operator's, or a copy.
    #[error("the card does not have our keys")]
    WrongKeys,
    #[error(transparent)]
    Reader(#[from] io::Error),
}

impl From<SessionError<Self>> for CardFault {
    fn from(error: SessionError<Self>) -> Self {
        use ntag424::types::ResponseStatus::{
            AuthenticationDelay, AuthenticationError, CommandAborted, IntegrityError, MemoryError,
            PermissionDenied,
        };
        match error {
            SessionError::Transport(mishap) => mishap,
            // A card at the edge of the field may run short of power, or be misheard.
            SessionError::ErrorResponse(
                AuthenticationDelay | CommandAborted | IntegrityError | MemoryError,
            )
            | SessionError::UnexpectedLength { .. }
            | SessionError::ResponseMacMismatch => Self::Left,
            SessionError::ErrorResponse(AuthenticationError | PermissionDenied)
            | SessionError::AuthenticationMismatch => Self::WrongKeys,
            _ => Self::Foreign,
        }
    }
}

#[cfg(any(test, fuzzing))]
pub(crate) fn fuzz(bytes: &[u8]) {
    let mut received = bytes.to_vec();
    assert!(std::iter::from_fn(|| frames::take(&mut received)).nth(bytes.len()).is_none());
}

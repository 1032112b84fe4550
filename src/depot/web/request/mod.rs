//! Handling a logged-in member's request: its address, its form, and the answer to it.

mod address;
pub mod dispatch;
pub mod form;
mod page_request;
mod session_state;

pub use self::address::Address;
pub use self::form::Form;
pub use self::page_request::{Contents, Outcome, PageRequest};
pub use self::session_state::{Download, PendingForm, Question, SessionState, ToPrint};

//! The people who work at the depot.

use crate::fare::Moment;
use crate::support::text::{Bilingual, say};
use crate::support::textual::keywords;

/// The ending of a command-line user's stored name. No login name can contain a space, so such a
/// user is never taken for a member of staff.
const COMMAND_LINE: &str = " (command line)";

keywords! {
    /// What a member of staff may do. Each role includes the roles above it.
    Role, worded "role-" {
        Viewer = "viewer",
        Cashier = "cashier",
        Administrator = "administrator",
    }
}

/// Who makes a change, and when.
#[derive(Clone, Debug)]
pub(crate) struct Author {
    pub name: String,
    pub now: Moment,
}

impl Author {
    pub fn on_command_line(user: &str, now: Moment) -> Self {
        Self { name: format!("{user}{COMMAND_LINE}"), now }
    }

    /// The author of what the program does by itself.
    pub fn program(now: Moment) -> Self {
        Self { name: "kalauz".to_owned(), now }
    }

    /// Returns an author's stored name as people are shown it.
    pub fn shown(name: &str) -> Bilingual {
        match name.strip_suffix(COMMAND_LINE) {
            Some(user) => say!("author-on-command-line", user = user),
            None => name.into(),
        }
    }
}

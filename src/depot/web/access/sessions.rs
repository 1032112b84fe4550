//! Who is logged in. Sessions live in memory, so a restart ends them all.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use crate::depot::supply::Member;
use crate::depot::web::request::SessionState;
use crate::support::error::Result;
use crate::support::secret;

const LIFETIME: Duration = Duration::from_secs(12 * 3600);
const MOST_SESSIONS: usize = 1_000;

pub struct Session {
    pub member: Mutex<Member>,
    /// The secret that every form carries, which another site cannot know.
    pub form_token: blake3::Hash,
    began: Instant,
    pub state: Mutex<SessionState>,
    /// The lock that makes a session's forms act one at a time, so that the second click of a
    /// double click finds the result of the first.
    pub turn: Arc<tokio::sync::Mutex<()>>,
}

/// The sessions by their cookies' hashes, so that the time of a look-up gives no cookie away.
#[derive(Default)]
pub struct Sessions(Mutex<HashMap<blake3::Hash, Arc<Session>>>);

impl Sessions {
    /// Begins a session and returns the value for its cookie.
    pub fn begin(&self, member: Member, state: SessionState) -> Result<String> {
        let cookie = hex::encode(secret::random_bytes::<32>()?);
        let session = Session {
            member: Mutex::new(member),
            form_token: secret::random_bytes()?.into(),
            began: Instant::now(),
            state: Mutex::new(state),
            turn: Arc::default(),
        };
        let mut all = self.0.lock();
        let oldest = all.values().map(|it| it.began).min().filter(|_| all.len() >= MOST_SESSIONS);
        all.retain(|_, it| it.began.elapsed() < LIFETIME && Some(it.began) != oldest);
        all.insert(blake3::hash(cookie.as_bytes()), Arc::new(session));
        Ok(cookie)
    }

    pub fn find(&self, cookie: &str) -> Option<Arc<Session>> {
        let session = self.0.lock().get(&blake3::hash(cookie.as_bytes())).cloned();
        session.filter(|it| it.began.elapsed() < LIFETIME)
    }

    pub fn end(&self, session: &Session) {
        self.0.lock().retain(|_, it| it.form_token != session.form_token);
    }
}

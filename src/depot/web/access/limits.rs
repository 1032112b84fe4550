//! Limits on how often and how much anyone may ask. Each refusal comes before the work it spares.

use std::collections::HashMap;
use std::hash::Hash;
use std::net::IpAddr;
use std::time::{Duration, Instant};

use axum::body::Bytes;
use axum::extract::Request;
use axum::http::{StatusCode, header};
use parking_lot::Mutex;

use crate::support::error::{Code, Error, Result, refused};
use crate::support::input::{SizeFault, SizeLimit};
use crate::support::text::{Fault, say};

/// A batch of the largest size takes this long on a poor mobile link.
pub const BODY_TIME: Duration = Duration::from_secs(120);
const KEYS_KEPT: usize = 50_000;

pub struct RateLimits {
    /// This limit is generous, because a whole fleet may share one address.
    pub uploads: RateLimit<IpAddr>,
    pub pages: RateLimit<IpAddr>,
    pub logins_from: RateLimit<IpAddr>,
    pub logins_as: RateLimit<String>,
}

impl Default for RateLimits {
    fn default() -> Self {
        Self {
            uploads: RateLimit::new(1_000, Duration::from_millis(5)),
            pages: RateLimit::new(200, Duration::from_millis(50)),
            logins_from: RateLimit::new(20, Duration::from_secs(15)),
            logins_as: RateLimit::new(5, Duration::from_secs(60)),
        }
    }
}

/// Lets each key have `burst` turns at once, and then one every `interval`.
pub struct RateLimit<K> {
    burst: u32,
    interval: Duration,
    /// When each key will have its whole burst again.
    rested_at: Mutex<HashMap<K, Instant>>,
}

impl<K: Hash + Eq> RateLimit<K> {
    fn new(burst: u32, interval: Duration) -> Self {
        Self { burst, interval, rested_at: Mutex::default() }
    }

    pub fn take_turn(&self, key: K, now: Instant) -> Result<()> {
        let mut all = self.rested_at.lock();
        if all.len() >= KEYS_KEPT {
            all.retain(|_, rested| *rested > now);
        }
        let rested = all.get(&key).map_or(now, |rested| now.max(*rested)) + self.interval;
        if rested > now + self.interval * self.burst
            || (all.len() >= KEYS_KEPT && !all.contains_key(&key))
        {
            return Err(refused!(TooManyRequests, "too-many-requests"));
        }
        all.insert(key, rested);
        Ok(())
    }

    /// Gives a turn back to `key`, so that a login that succeeds does not count.
    pub fn give_back(&self, key: &K) {
        if let Some(rested) = self.rested_at.lock().get_mut(key) {
            *rested -= self.interval;
        }
    }
}

pub fn check_length(request: &Request, limit: SizeLimit) -> Result<()> {
    let declared: Option<u64> =
        request.headers().get(header::CONTENT_LENGTH).and_then(|it| it.to_str().ok()?.parse().ok());
    limit.admit(declared.unwrap_or(0)).map_err(too_large)
}

pub fn too_large(fault: SizeFault) -> Error {
    Error::refused(Code::TooLarge, fault.bilingual()).caused_by(fault.into())
}

pub async fn read_body(request: Request, limit: SizeLimit) -> Result<Bytes> {
    check_length(&request, limit)?;
    let reading = axum::body::to_bytes(request.into_body(), limit.bytes as usize);
    let not_whole = || refused!(TooLarge, "fault-not-whole", what = say!(limit.what));
    let body = tokio::time::timeout(BODY_TIME, reading).await;
    body.map_err(|late| not_whole().caused_by(late.into()))?
        .map_err(|cause| not_whole().caused_by(cause.into()))
}

/// Answers a program, not a person, with an error's status and its message as plain text.
pub fn as_text(error: Error) -> (StatusCode, String) {
    (status_of(&error), error.to_string())
}

pub fn status_of(error: &Error) -> StatusCode {
    match error.code {
        Code::TooManyRequests => StatusCode::TOO_MANY_REQUESTS,
        Code::TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
        Code::WrongLogin => StatusCode::UNAUTHORIZED,
        Code::Forbidden
        | Code::CrossSite
        | Code::UnknownUnit
        | Code::RevokedUnit
        | Code::BadSignature => StatusCode::FORBIDDEN,
        Code::NotFound => StatusCode::NOT_FOUND,
        Code::Failed | Code::Database | Code::Damaged => StatusCode::INTERNAL_SERVER_ERROR,
        _ => StatusCode::BAD_REQUEST,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_gets_its_burst_and_then_one_turn_an_interval() {
        let rate = RateLimit::new(2, Duration::from_secs(10));
        let start = Instant::now();
        let turns = [("a", 0), ("a", 0), ("a", 0), ("b", 0), ("a", 9), ("a", 10), ("a", 10)];
        let allowed = turns
            .map(|(key, second)| rate.take_turn(key, start + Duration::from_secs(second)).is_ok());
        assert_eq!(allowed, [true, true, false, true, false, true, false]);
    }
}

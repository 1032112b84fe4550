//! One HTTPS call to the depot.

use std::time::Duration;

use reqwest::{Client, RequestBuilder, StatusCode, Url};
use tokio::time::{Instant, timeout};

use super::sizing::{CallSize, CallTimeout};
use crate::bus::service::config::DepotSettings;
use crate::bus::service::{pinned, speedup};
use crate::exchange::{Bundle, Signed};
use crate::support::error::{Code, Context, Error, Result, root_cause};
use crate::support::input::SizeFault;

pub(crate) struct DepotClient {
    client: Client,
    depot: Url,
    timeout: CallTimeout,
}

pub(super) struct Answered {
    pub bytes: Vec<u8>,
    pub took: Duration,
}

#[derive(Debug, thiserror::Error)]
enum CallFailure {
    #[error("no answer in {} s", .0.as_secs())]
    Silence(Duration),
    #[error(transparent)]
    Error(reqwest::Error),
    #[error("its reply is {0}")]
    TooLarge(SizeFault),
}

impl DepotClient {
    pub fn new(depot: &DepotSettings) -> Result<Self> {
        let client = Client::builder()
            .tls_backend_preconfigured(pinned::tls_config(&depot.certificate)?)
            .https_only(true)
            .no_proxy()
            // The calls keep the connection alive, and probes would double the data used.
            .tcp_keepalive(None)
            .redirect(reqwest::redirect::Policy::none())
            .build()
            .cannot("set up HTTPS")?;
        Ok(Self { client, depot: depot.url.clone(), timeout: CallTimeout::default() })
    }

    /// Makes a call whose size is not adapted: a POST if there is a `body`, or else a GET.
    pub async fn call_once(&mut self, route: &str, body: Option<Vec<u8>>) -> Result<Vec<u8>> {
        self.call(route, body, &mut CallSize::new(1, 1..=1)).await.map(|it| it.bytes)
    }

    /// Makes a call, and shrinks `call_size` if the call breaks off.
    pub(super) async fn call(
        &mut self,
        route: &str,
        body: Option<Vec<u8>>,
        call_size: &mut CallSize,
    ) -> Result<Answered> {
        let url = self.depot.join(route).cannot("make the depot's address")?;
        let request = match body {
            Some(body) => self.client.post(url).body(body),
            None => self.client.get(url),
        };
        let begun = Instant::now();
        let answer = answer_to(request, self.timeout.limit()).await;
        let (status, bytes) = answer.map_err(|cause| self.broken(cause, call_size))?;
        if status.is_success() {
            self.timeout.went_through(begun.elapsed());
            return Ok(Answered { bytes, took: speedup::elapsed(begun) });
        }
        let cause: String = String::from_utf8_lossy(&bytes).chars().take(300).collect();
        Err(Error::refused(Code::DepotRefused, format!("the depot refused ({status}): {cause}")))
    }

    fn broken(&mut self, cause: CallFailure, call_size: &mut CallSize) -> Error {
        if !matches!(&cause, CallFailure::Error(error) if error.is_connect()) {
            call_size.broke_off();
        }
        if matches!(cause, CallFailure::Silence(_)) {
            self.timeout.ran_out();
        }
        let origin = self.depot.origin().ascii_serialization();
        let message = format!("cannot reach the depot at {origin}: {}", root_cause(&cause));
        Error::refused(Code::DepotUnreachable, message).caused_by(cause.into())
    }
}

/// Reads the whole answer. `limit` bounds each silence, not the total time.
async fn answer_to(
    request: RequestBuilder,
    limit: Duration,
) -> Result<(StatusCode, Vec<u8>), CallFailure> {
    let mut response = within(limit, request.send()).await?;
    let mut bytes: Vec<u8> = Vec::new();
    while let Some(chunk) = within(limit, response.chunk()).await? {
        bytes.extend(chunk);
        Bundle::LIMIT.admit(bytes.len() as u64).map_err(CallFailure::TooLarge)?;
    }
    Ok((response.status(), bytes))
}

async fn within<T>(
    limit: Duration,
    step: impl Future<Output = reqwest::Result<T>>,
) -> Result<T, CallFailure> {
    timeout(limit, step).await.map_err(|_| CallFailure::Silence(limit))?.map_err(CallFailure::Error)
}

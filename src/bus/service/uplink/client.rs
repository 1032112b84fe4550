//! One HTTPS call to the depot.

use std::time::Duration;

use reqwest::{Client, RequestBuilder, StatusCode, Url};
use tokio::time::{Instant, timeout};

use super::sizing::{Patience, Portion};
use crate::bus::service::config::DepotSettings;
use crate::bus::service::pinned;
use crate::exchange::{Bundle, Signed};
use crate::support::error::{Code, Context, Error, Result, root_cause};

pub(crate) struct Wire {
    client: Client,
    depot: Url,
    patience: Patience,
}

pub(super) struct Answered {
    pub bytes: Vec<u8>,
    pub took: Duration,
}

enum Break {
    Silence(Duration),
    Error(reqwest::Error),
    TooLarge(String),
}

impl Wire {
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
        Ok(Self { client, depot: depot.url.clone(), patience: Patience::default() })
    }

    /// Makes a call whose size is not adapted: a POST if there is a `body`, or else a GET.
    pub async fn call_once(&mut self, route: &str, body: Option<Vec<u8>>) -> Result<Vec<u8>> {
        self.call(route, body, &mut Portion::new(1, 1..=1)).await.map(|it| it.bytes)
    }

    /// Makes a call, and shrinks `portion` if the call breaks off.
    pub(super) async fn call(
        &mut self,
        route: &str,
        body: Option<Vec<u8>>,
        portion: &mut Portion,
    ) -> Result<Answered> {
        let url = self.depot.join(route).cannot("make the depot's address")?;
        let request = match body {
            Some(body) => self.client.post(url).body(body),
            None => self.client.get(url),
        };
        let begun = Instant::now();
        let (status, bytes) = match answer_to(request, self.patience.limit()).await {
            Ok(answer) => answer,
            Err(cause) => return Err(self.broken(cause, portion)),
        };
        if status.is_success() {
            self.patience.went_through(begun.elapsed());
            return Ok(Answered { bytes, took: begun.elapsed() });
        }
        let cause: String = String::from_utf8_lossy(&bytes).chars().take(300).collect();
        Err(Error::refused(Code::DepotRefused, format!("the depot refused ({status}): {cause}")))
    }

    fn broken(&mut self, cause: Break, portion: &mut Portion) -> Error {
        if !matches!(&cause, Break::Error(error) if error.is_connect()) {
            portion.broke_off();
        }
        let cause = match cause {
            Break::Silence(limit) => {
                self.patience.ran_out();
                format!("no answer in {} s", limit.as_secs())
            }
            Break::Error(error) => root_cause(&error),
            Break::TooLarge(cause) => format!("its reply is {cause}"),
        };
        let origin = self.depot.origin().ascii_serialization();
        Error::refused(
            Code::DepotUnreachable,
            format!("cannot reach the depot at {origin}: {cause}"),
        )
    }
}

/// Reads the whole answer. `limit` bounds each silence, not the total time.
async fn answer_to(
    request: RequestBuilder,
    limit: Duration,
) -> Result<(StatusCode, Vec<u8>), Break> {
    let mut response = within(limit, request.send()).await?;
    let mut bytes: Vec<u8> = Vec::new();
    while let Some(chunk) = within(limit, response.chunk()).await? {
        bytes.extend(chunk);
        Bundle::LIMIT.check(bytes.len() as u64).map_err(Break::TooLarge)?;
    }
    Ok((response.status(), bytes))
}

async fn within<T>(
    limit: Duration,
    step: impl Future<Output = reqwest::Result<T>>,
) -> Result<T, Break> {
    timeout(limit, step).await.map_err(|_| Break::Silence(limit))?.map_err(Break::Error)
}

//! Calls to NAV, for one taxpayer.

use std::time::Duration;

use chrono::{NaiveDate, Utc};
use reqwest::StatusCode;
use reqwest::header::CONTENT_TYPE;
use reqwest::redirect::Policy;
use tokio::runtime::{Builder, Runtime};

use super::Access;
use super::messages::{self, Answer, ListedReport, NavRefusal};
use crate::support::error::{Code, Context, Error, Result, root_cause};
use crate::support::input::SizeLimit;
use crate::support::text::{phrase, say};

const PATIENCE: Duration = Duration::from_secs(60);
const ANSWER_LIMIT: SizeLimit = SizeLimit::mib(phrase!("limit-answer"), 4);
const MOST_PAGES: u32 = 1_000;

pub(super) struct Client<'a> {
    pub taxpayer: String,
    access: &'a Access,
    runtime: Runtime,
    http: reqwest::Client,
    token: Option<String>,
}

impl<'a> Client<'a> {
    /// Logs in, and registers the software's name if NAV does not have it.
    pub fn connect(access: &'a Access, taxpayer: String) -> Result<Self> {
        let runtime =
            Builder::new_current_thread().enable_all().build().cannot("start the runtime")?;
        let mut builder = reqwest::Client::builder().timeout(PATIENCE).redirect(Policy::none());
        if access.url.starts_with("http:") {
            // Plain HTTP is allowed only to this machine.
            builder = builder.no_proxy().tls_certs_only([]);
        }
        let mut client = Self {
            taxpayer,
            access,
            runtime,
            http: builder.build().cannot("set up HTTPS")?,
            token: None,
        };
        client.log_in()?;
        let list = messages::list_software(&client.taxpayer, Utc::now())?;
        if !client.call("issuing-software/list", &list)?.knows_the_software {
            let create = messages::register_software(&client.taxpayer, Utc::now())?;
            client.call("issuing-software/create", &create)?;
        }
        Ok(client)
    }

    /// Returns the day's reports that NAV holds and that have not been invalidated.
    pub fn list(&mut self, day: NaiveDate) -> Result<Vec<ListedReport>> {
        let mut all: Vec<ListedReport> = Vec::new();
        for page in 1..=MOST_PAGES {
            let message = messages::list(&self.taxpayer, day, page, Utc::now())?;
            let listed = self.call("receipt/list", &message)?.listed;
            let is_last = listed.len() < messages::PAGE_SIZE;
            all.extend(listed.into_iter().filter(|it| it.stands));
            if is_last {
                return Ok(all);
            }
        }
        Err(unreachable("its list has no end"))
    }

    /// A message is sent again only after a 401, which shows that NAV did not take it.
    pub fn call(&mut self, route: &str, message: &str) -> Result<Answer> {
        let mut answer = self.post(route, message)?;
        if answer.0 == StatusCode::UNAUTHORIZED {
            self.log_in()?;
            answer = self.post(route, message)?;
        }
        understood(answer)
    }

    fn log_in(&mut self) -> Result<()> {
        self.token = None;
        let message = messages::token(self.access, &self.taxpayer, Utc::now())?;
        let token = understood(self.post("auth/token", &message)?)?.token;
        self.token = Some(token.ok_or_else(|| unreachable("its answer has no token"))?);
        Ok(())
    }

    fn post(&self, route: &str, message: &str) -> Result<(StatusCode, Option<Answer>)> {
        let mut request = (self.http.post(format!("{}/{route}", self.access.url)))
            .header(CONTENT_TYPE, "application/xml")
            .body(message.to_owned());
        if let Some(token) = &self.token {
            request = request.bearer_auth(token);
        }
        let broken = |error: reqwest::Error| unreachable(&root_cause(&error));
        self.runtime.block_on(async {
            let (mut response, mut bytes) = (request.send().await.map_err(broken)?, Vec::new());
            while let Some(chunk) = response.chunk().await.map_err(broken)? {
                bytes.extend(chunk);
                let size = ANSWER_LIMIT.admit(bytes.len() as u64);
                size.map_err(|it| unreachable(&it.to_string()))?;
            }
            Ok((response.status(), Answer::read(&String::from_utf8_lossy(&bytes))))
        })
    }
}

fn understood((status, answer): (StatusCode, Option<Answer>)) -> Result<Answer> {
    let refused =
        |cause: &str| Error::refused(Code::NavRefused, say!("nav-refused", cause = cause));
    match answer {
        Some(Answer { fault: Some(NavRefusal { is_technical: true, cause }), .. }) => {
            Err(unreachable(&cause))
        }
        Some(Answer { fault: Some(NavRefusal { cause, .. }), .. }) => Err(refused(&cause)),
        Some(answer) if status.is_success() => Ok(answer),
        _ if status == StatusCode::UNAUTHORIZED => Err(refused(status.as_str())),
        _ => Err(unreachable(&format!("its answer ({status}) cannot be understood"))),
    }
}

pub(super) fn unreachable(cause: &str) -> Error {
    Error::refused(Code::NavUnreachable, say!("nav-unreachable", cause = cause))
}

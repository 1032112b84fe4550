//! The other end of the socket, for `ctl` and the screens. It blocks.

use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::de::DeserializeOwned;

use super::protocol::at_socket;
use super::{Audience, Request, View};
use crate::bus::unit::{Answer, Command};
use crate::support::error::{Code, Context, Error, Result};
use crate::support::text::{Bilingual, say};

/// The service sends a view every second, so this much silence means that it has hung.
const VIEW_TIMEOUT: Duration = Duration::from_secs(5);

#[derive(Clone)]
pub(crate) struct Client(PathBuf);

impl Client {
    pub fn new(socket: &Path) -> Self {
        Self(socket.to_owned())
    }

    pub fn ask<T: DeserializeOwned>(&self, request: &Request) -> Result<T> {
        self.post(request)?()
    }

    /// Sends at once, so that requests keep their order. The returned closure awaits the answer.
    pub fn post<T: DeserializeOwned>(
        &self,
        request: &Request,
    ) -> Result<impl FnOnce() -> Result<T> + use<T>> {
        let mut answers: BufReader<UnixStream> = self.send(request)?;
        Ok(move || next_answer(&mut answers))
    }

    pub fn obey(&self, command: Command) -> Result<Answer> {
        self.ask(&Request::Obey(command))
    }

    /// Yields each view as it comes, until the connection fails.
    pub fn watch(&self, audience: Audience) -> Result<impl Iterator<Item = View> + use<>> {
        let mut answers: BufReader<UnixStream> = self.send(&Request::Watch(audience))?;
        answers.get_ref().set_read_timeout(Some(VIEW_TIMEOUT)).cannot("set a time-out")?;
        Ok(std::iter::from_fn(move || next_answer(&mut answers).ok()))
    }

    fn send(&self, request: &Request) -> Result<BufReader<UnixStream>> {
        let line = serde_json::to_string(request).cannot("encode the request")? + "\n";
        let connect = |path: &Path| -> io::Result<UnixStream> {
            let mut stream = UnixStream::connect(path)?;
            stream.write_all(line.as_bytes()).map(|()| stream)
        };
        at_socket(&self.0, connect).map(BufReader::new).map_err(|error| {
            let hint = match error.kind() {
                io::ErrorKind::PermissionDenied => "is this user in the service's group?",
                _ => "is the service running (`kalauz run`)?",
            };
            let en = format!("cannot reach the service at {}: {error}; {hint}", self.0.display());
            Error::refused(Code::ServiceDown, Bilingual { en, ..say!("service-down") })
                .caused_by(error.into())
        })
    }
}

fn next_answer<T: DeserializeOwned>(answers: &mut BufReader<UnixStream>) -> Result<T> {
    let mut line = String::new();
    if answers.read_line(&mut line).is_err() || !line.ends_with('\n') {
        return Err(Error::refused(Code::NoAnswer, say!("no-answer")));
    }
    serde_json::from_str::<Result<T>>(&line)
        .cannot("understand the service, which may be of another version")?
}

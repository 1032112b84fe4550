//! The socket that the console, the display and `ctl` talk to. Each client has a task of its own,
//! so one that stalls holds up nobody else.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::{FileTypeExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use serde::Serialize;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{UnixListener, UnixStream};
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use super::enquiry::Enquiry;
use super::hub::Hub;
use super::protocol::{LONGEST_REQUEST, at_socket};
use super::uplink::Uplink;
use super::{Audience, Request, Snapshot, stick};
use crate::bus::unit::{Answer, Input};
use crate::support::error::{Code, Context, Error, Result};
use crate::support::files;

/// Further clients wait their turn in the kernel's queue.
const MOST_CLIENTS: usize = 256;
/// A client that neither asks nor reads for this long is dropped. The console reconnects.
const PATIENCE: Duration = Duration::from_secs(10);
/// However fast things change, a screen is sent no more than this often.
const FRAME_TIME: Duration = Duration::from_millis(25);
/// Only the service's user and its group may connect.
const MODE: u32 = 0o660;

pub(super) struct Socket {
    listener: UnixListener,
    path: PathBuf,
}

impl Socket {
    pub fn bind(path: &Path) -> Result<Self> {
        if at_socket(path, |path| std::os::unix::net::UnixStream::connect(path)).is_ok() {
            let cause = format!("another service is already listening at {}", path.display());
            return Err(Error::refused(Code::AlreadyRunning, cause));
        }
        files::create_folder(files::folder_of(path))?;
        let bind = || -> io::Result<UnixListener> {
            if fs::symlink_metadata(path).is_ok_and(|left| left.file_type().is_socket()) {
                fs::remove_file(path)?;
            }
            let listener = at_socket(path, |path| UnixListener::bind(path))?;
            fs::set_permissions(path, Permissions::from_mode(MODE)).map(|()| listener)
        };
        let listener = bind().cannot(format_args!("listen at {}", path.display()))?;
        Ok(Self { listener, path: path.to_owned() })
    }

    pub async fn serve(self, hub: Rc<Hub>, uplink: Rc<Uplink>) {
        let mut clients: JoinSet<io::Result<()>> = JoinSet::new();
        loop {
            tokio::select! {
                accepted = self.listener.accept(), if clients.len() < MOST_CLIENTS => match accepted {
                    Ok((stream, _)) => drop(clients.spawn_local(converse(stream, Rc::clone(&hub), Rc::clone(&uplink)))),
                    Err(_) => sleep(FRAME_TIME).await,
                },
                Some(ended) = clients.join_next() => if let Err(panic) = ended {
                    std::panic::resume_unwind(panic.into_panic());
                },
            }
        }
    }
}

impl Drop for Socket {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

/// Serves one request, to its end even if the client has gone, so a killed console loses nothing.
async fn converse(stream: UnixStream, hub: Rc<Hub>, uplink: Rc<Uplink>) -> io::Result<()> {
    let mut client = BufReader::new(stream);
    let mut line: Vec<u8> = Vec::new();
    timeout(PATIENCE, (&mut client).take(LONGEST_REQUEST as u64 + 1).read_until(b'\n', &mut line))
        .await??;
    let client: &mut UnixStream = client.get_mut();
    match Request::parse(&line) {
        Err(error) => send(client, Err::<(), Error>(error)).await,
        Ok(Request::Status) => send(client, hub.snapshot().map(without_verdicts)).await,
        Ok(Request::Watch(audience)) => watch(client, &hub, audience).await,
        Ok(Request::RoadChoices) => enquire(client, &hub, Enquiry::road_choices).await,
        Ok(Request::Journeys(filter)) => {
            enquire(client, &hub, move |it| it.journeys(&filter)).await
        }
        Ok(Request::SignOn { id, pin, role }) => {
            send(client, hub.sign_on(id, pin, role).await).await
        }
        Ok(Request::Obey(command)) => send(client, hub.obey(command).await).await,
        Ok(Request::Scan(code)) => {
            hub.tell(&Input::Read(code.into_bytes()));
            send(client, Ok(Answer::Noted)).await
        }
        Ok(Request::Quote(bill)) => {
            hub.show_bill(bill);
            send(client, Ok(Answer::Noted)).await
        }
        Ok(Request::Sync) => send(client, uplink.sync(&hub).await).await,
        Ok(Request::Collect(folder)) => send(client, stick::collect(&hub, &folder).await).await,
    }
}

async fn watch(client: &mut UnixStream, hub: &Hub, audience: Audience) -> io::Result<()> {
    let mut changes: watch::Receiver<()> = hub.changes();
    loop {
        let mut view = hub.view();
        if audience == Audience::Passenger
            && let Ok(view) = &mut view
        {
            view.snapshot.status.verdicts.iter_mut().for_each(|shown| shown.document = None);
        }
        send(client, view).await?;
        sleep(FRAME_TIME).await;
        changes.changed().await.map_err(io::Error::other)?;
    }
}

/// Removes the verdicts, whose document numbers must not reach a script's logs.
fn without_verdicts(mut snapshot: Snapshot) -> Snapshot {
    snapshot.status.verdicts.clear();
    snapshot
}

async fn send(client: &mut UnixStream, answer: Result<impl Serialize>) -> io::Result<()> {
    send_line(client, serde_json::to_vec(&answer)?).await
}

async fn send_line(client: &mut UnixStream, mut line: Vec<u8>) -> io::Result<()> {
    line.push(b'\n');
    timeout(PATIENCE, client.write_all(&line)).await?
}

async fn enquire<T: Serialize>(
    client: &mut UnixStream,
    hub: &Hub,
    ask: impl FnOnce(&Enquiry) -> Result<T> + Send + 'static,
) -> io::Result<()> {
    let enquiry = hub.enquiry();
    let encode = |answer: Result<T>| (serde_json::to_vec(&answer), answer.err());
    let (line, failure) = tokio::task::spawn_blocking(move || encode(ask(&enquiry))).await?;
    if let Some(failure) = failure {
        hub.report_bundle_failure(&failure);
    }
    let outcome = send_line(client, line?).await;
    super::heap::give_back();
    outcome
}

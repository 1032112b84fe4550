//! Floors: what the unavoidable steps of a scan or a sale cost by themselves, outside kalauz.

use std::io::{Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::time::Duration;

use ed25519_dalek::{Signer, SigningKey};
use kalauz::internal::Pty;
use rusqlite::Connection;

use crate::rig::{Rig, Timings, timed};

const SAMPLES: usize = 2_000;

/// The median time of each step.
pub struct Floors {
    pub signature: Duration,
    pub signature_check: Duration,
    pub pty_round_trip: Duration,
    pub socket_round_trip: Duration,
}

fn database(rig: &Rig, name: &str) -> Connection {
    let database = Connection::open(rig.path(name)).unwrap();
    let setup = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE rows (key INTEGER PRIMARY KEY, body TEXT)";
    database.execute_batch(setup).map(|()| database).unwrap()
}

impl Floors {
    /// Times each step. `pause` is the idle time before a sample, like that between passengers.
    pub fn measure(rig: &Rig, pause: Duration) -> Self {
        let median = |work: &mut dyn FnMut()| -> Duration {
            let sample = |_| {
                std::thread::sleep(pause);
                timed(&mut *work)
            };
            (0..SAMPLES).map(sample).collect::<Timings>().median()
        };
        let key = SigningKey::from_bytes(&[1; 32]);
        let signature = key.sign(&[0; 32]);

        let mut pty = Pty::at(&rig.path("floor")).unwrap();
        let mut port = std::fs::File::options()
            .read(true)
            .write(true)
            .custom_flags(libc::O_NOCTTY)
            .open(rig.path("floor"))
            .unwrap();
        std::thread::spawn(move || {
            while port.read(&mut [0; 256]).is_ok_and(|count| count > 0)
                && port.write_all(b"ok").is_ok()
            {}
        });
        let listener = UnixListener::bind(rig.path("floor.sock")).unwrap();
        std::thread::spawn(move || {
            listener
                .incoming()
                .flatten()
                .try_for_each(|mut it| it.read_exact(&mut [0]).and_then(|()| it.write_all(b"!")))
        });

        Self {
            signature: median(&mut || _ = std::hint::black_box(key.sign(&[0; 32]))),
            signature_check: median(&mut || {
                key.verifying_key().verify_strict(&[0; 32], &signature).unwrap()
            }),
            pty_round_trip: median(&mut || {
                assert!(pty.write(&[b'x'; 200]) > 0 && !pty.read(Duration::from_secs(5)).is_empty())
            }),
            socket_round_trip: median(&mut || {
                let mut client = UnixStream::connect(rig.path("floor.sock")).unwrap();
                client.write_all(b"?").and_then(|()| client.read_exact(&mut [0])).unwrap();
            }),
        }
    }
}

/// A database of one table with no index. Adding a row is the least that makes a record durable.
///
/// A disk's speed drifts from one second to the next, so its floor is taken between the samples.
pub struct Disk(Connection);

impl Disk {
    pub fn new(rig: &Rig) -> Self {
        Self(database(rig, "floor.db"))
    }

    pub fn commit(&self, pause: Duration) -> Duration {
        let sql = "INSERT INTO rows VALUES (NULL, printf('%300s', ''))";
        let mut insert = self.0.prepare_cached(sql).unwrap();
        std::thread::sleep(pause);
        timed(|| _ = insert.execute([]).unwrap())
    }
}

//! What the work would cost with no product around it.

use std::io::{Read, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::time::Duration;

use ed25519_dalek::{Signature, Signer, SigningKey};
use kalauz::internal::Pty;
use rusqlite::Connection;

use crate::rig::{Site, Timings, timed};

const SAMPLES: usize = 2_000;

/// Medians; for the disk, whose tail is the service's too, every sample.
pub struct Floors {
    pub signature: Duration,
    pub signature_check: Duration,
    pub commit: Timings,
    pub pty_round_trip: Duration,
    pub socket_round_trip: Duration,
}

fn database(site: &Site, name: &str) -> Connection {
    let database: Connection = Connection::open(site.path(name)).unwrap();
    let setup: &str = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE rows (key INTEGER NOT NULL UNIQUE, body TEXT)";
    database.execute_batch(setup).map(|()| database).unwrap()
}

impl Floors {
    /// `pause` is the quiet before each sample, as the service has between passengers.
    pub fn measure(site: &Site, pause: Duration) -> Self {
        let timings = |work: &mut dyn FnMut()| -> Timings {
            let sample = |_| {
                std::thread::sleep(pause);
                timed(&mut *work)
            };
            (0..SAMPLES).map(sample).collect()
        };
        let median = |work: &mut dyn FnMut()| -> Duration { timings(work).median() };
        let (key, database): (SigningKey, Connection) =
            (SigningKey::from_bytes(&[1; 32]), database(site, "floor.db"));
        let signature: Signature = key.sign(&[0; 32]);
        let mut insert: rusqlite::Statement =
            database.prepare("INSERT INTO rows VALUES (?1, printf('%300s', ''))").unwrap();
        let mut next: i64 = 0;

        let mut pty: Pty = Pty::at(&site.path("floor")).unwrap();
        let mut port: std::fs::File =
            std::fs::File::options().read(true).write(true).open(site.path("floor")).unwrap();
        std::thread::spawn(move || {
            while port.read(&mut [0; 256]).is_ok_and(|count| count > 0)
                && port.write_all(b"ok").is_ok()
            {}
        });
        let listener: UnixListener = UnixListener::bind(site.path("floor.sock")).unwrap();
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
            commit: timings(&mut || next += insert.execute([next]).unwrap() as i64),
            pty_round_trip: median(&mut || {
                assert!(pty.write(&[b'x'; 200]) > 0 && !pty.read(Duration::from_secs(5)).is_empty())
            }),
            socket_round_trip: median(&mut || {
                let mut client: UnixStream = UnixStream::connect(site.path("floor.sock")).unwrap();
                client.write_all(b"?").and_then(|()| client.read_exact(&mut [0])).unwrap();
            }),
        }
    }
}

/// Rows a second: records of the ledger's size, with one unique key, in order, in one transaction.
pub fn bulk_insert(site: &Site, rows: usize) -> f64 {
    let (database, body): (Connection, String) = (database(site, "bulk.db"), "x".repeat(350));
    let time: Duration = timed(|| {
        database.execute_batch("BEGIN").unwrap();
        let mut insert: rusqlite::Statement =
            database.prepare("INSERT INTO rows VALUES (?1, ?2)").unwrap();
        (0..rows as i64).for_each(|key| _ = insert.execute((key, &body)).unwrap());
        database.execute_batch("COMMIT").unwrap();
    });
    rows as f64 / time.as_secs_f64()
}

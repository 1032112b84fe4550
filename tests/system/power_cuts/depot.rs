//! The depot loses power while it takes batches in, sells, closes days, compacts, backs up, and
//! while it upgrades an older ledger.

use std::collections::{BTreeMap, VecDeque};

use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use chrono::{Days, NaiveDate, Utc};
use kalauz::internal::load::{Day, Fleet};
use serde_json::Value;

use super::{Disk, cuts_and_choices};
use crate::rig::{Depot, copy_folder, released, text, upload};

/// After this many cuts a new ledger is begun, so that checking it after each cut stays quick.
const CUTS_A_LEDGER: u64 = 10;
const BUSES: usize = 4;
const OLDER_RECORDS: i64 = 11_000;

/// What the depot has told the world, and so must not forget.
#[derive(Default)]
struct Promised {
    records: usize,
    passes: Vec<String>,
    closed: Option<NaiveDate>,
    /// The passes that had been sold when the last finished backup began.
    backed_up: Option<usize>,
}

/// How often each kind of work was finished, and how often it was cut off.
#[derive(Debug, Default)]
struct Counts(Mutex<BTreeMap<&'static str, [usize; 2]>>);

impl Counts {
    fn note<T>(&self, work: &'static str, outcome: Option<T>) -> Option<T> {
        self.0.lock().unwrap().entry(work).or_default()[usize::from(outcome.is_none())] += 1;
        outcome
    }
}

#[test]
#[ignore = "needs root, to mount a loop device"]
fn nothing_that_was_promised_is_lost_in_a_power_cut() {
    let (cuts, mut random) = cuts_and_choices();
    let (day, counts) = (Day::simulate().unwrap(), Counts::default());
    for _ in 0..cuts.div_ceil(CUTS_A_LEDGER) {
        let mut depot = Depot::new();
        let mut disk = move_onto_a_disk(&depot);
        let mut fleet = Fleet::enrol(&day, &depot.path("depot"), BUSES).unwrap();
        let (mut unanswered, mut promised) = (VecDeque::new(), Promised::default());
        for cut in 1..CUTS_A_LEDGER {
            while unanswered.len() < 25 * BUSES {
                let count = random.choice([3, 3, 3, 10, 10, 140]).unwrap();
                unanswered
                    .extend(fleet.few_records(count).unwrap().into_iter().map(|it| (count, it)));
            }
            // Some rounds are long, so that even a slow machine finishes some of each kind of work.
            let time =
                Duration::from_micros(random.u64(..if cut == 5 { 3_000_000 } else { 600_000 }));
            work_until_killed(&mut depot, &mut unanswered, &mut promised, time, &counts);
            disk = disk.cut_power();
            check(&depot, &promised);
        }
        upgrade_until_killed(&depot, disk, random.f64(), &counts);
    }
    let counts = counts.0.into_inner().unwrap();
    println!("{cuts} cuts; finished and cut off: {counts:?}");
    let was_hit =
        |(work, [done, cut]): (&&str, &[usize; 2])| *cut > 0 && (*done > 0 || *work == "upgrade");
    assert!(cuts < 100 || counts.iter().all(was_hit), "some work was never hit");
}

fn move_onto_a_disk(depot: &Depot) -> Disk {
    let disk = Disk::at(depot.path("disk"));
    copy_folder(&depot.path("depot"), &depot.path("disk/depot"));
    std::fs::remove_dir_all(depot.path("depot")).unwrap();
    std::os::unix::fs::symlink("disk/depot", depot.path("depot")).unwrap();
    sync(depot);
    disk
}

fn sync(depot: &Depot) {
    rustix::fs::syncfs(std::fs::File::open(depot.path("disk")).unwrap()).unwrap();
}

/// Runs a command, kills it at `cut` if it has not ended, and returns any answer that it gave.
fn run_until(mut command: Command, arguments: &[&str], cut: Instant) -> Option<Value> {
    let mut child = command.args(arguments).arg("--json").stdout(Stdio::piped()).spawn().unwrap();
    while child.try_wait().unwrap().is_none() && Instant::now() < cut {
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().unwrap();
    let answer: Value = serde_json::from_slice(&child.wait_with_output().unwrap().stdout).ok()?;
    assert!(answer.get("error").is_none(), "{arguments:?}: {answer}");
    Some(answer)
}

fn work_until_killed(
    depot: &mut Depot,
    unanswered: &mut VecDeque<(usize, Vec<u8>)>,
    promised: &mut Promised,
    time: Duration,
    counts: &Counts,
) {
    let address = depot.serve();
    let (server, cut, backup) =
        (depot.server.take(), Instant::now() + time, depot.path("disk/backup"));
    let (sold_before, Promised { records, passes, closed, backed_up }) =
        (promised.passes.len(), promised);
    let run = |work: &'static str, arguments: &[&str]| {
        (Instant::now() < cut)
            .then(|| counts.note(work, run_until(depot.command(), arguments, cut)))?
    };
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while let Some((count, batch)) = unanswered.front()
                && counts.note("ingest", upload(address, batch)).is_some()
            {
                *records += count;
                unanswered.pop_front();
            }
        });
        scope.spawn(|| {
            while let Some(sale) = run("sell", &["issue", "day"]) {
                passes.push(text(&sale["tickets"][0]["serial"]).to_owned());
                let day = closed.unwrap_or(Utc::now().date_naive() - Days::new(900)) + Days::new(1);
                *closed = run("close", &["close", &day.to_string()]).map(|_| day).or(*closed);
            }
        });
        scope.spawn(|| {
            while run("compact", &["compact"]).is_some()
                && run("back up", &["backup", "--update", backup.to_str().unwrap()]).is_some()
            {
                *backed_up = Some(sold_before);
            }
        });
        std::thread::sleep(time);
        drop(server);
    });
}

/// Checks the promises. Batches go in order, so a whole chain that is long enough has them all.
fn check(depot: &Depot, promised: &Promised) {
    let held = depot.run(&["verify"]).ok()["records"].as_u64().unwrap() as usize;
    assert!(held >= promised.records, "an acknowledged record is lost");
    let has_passes = |folder: &str, serials: &[String]| {
        let sold = depot.run(&["passes", "--depot", depot.path(folder).to_str().unwrap()]).all();
        serials.iter().all(|serial| sold.iter().any(|it| it["serial"] == *serial))
    };
    assert!(has_passes("depot", &promised.passes), "a printed pass is lost");
    if let Some(day) = promised.closed.map(|day| day.to_string()) {
        assert_eq!(depot.run(&["books", "--from", &day, "--to", &day]).ok()["closed"], true);
    }
    if let Some(count) = promised.backed_up {
        assert!(has_passes("disk/backup", &promised.passes[..count]), "a finished backup is lost");
    }
}

/// Cuts the power during an upgrade, after `share` of one and a half times its usual duration.
fn upgrade_until_killed(depot: &Depot, disk: Disk, share: f64, counts: &Counts) {
    let (older, whole) = (depot.path("disk/depot"), depot.path("whole"));
    copy_folder(&released("v1/depot"), &older);
    lengthen(&rusqlite::Connection::open(older.join("ledger.db")).unwrap());
    copy_folder(&older, &whole);
    sync(depot);
    let on_the_copy = |job| depot.run(&[job, "--depot", whole.to_str().unwrap()]).all();
    let (begun, owed) = (Instant::now(), on_the_copy("owed"));
    let cut = Instant::now() + begun.elapsed().mul_f64(1.5 * share);
    counts.note("upgrade", run_until(depot.command(), &["compact"], cut));
    let _disk = disk.cut_power();
    assert_eq!(depot.run(&["owed"]).all(), owed);
    assert_eq!(depot.run(&["verify"]).all(), on_the_copy("verify"));
}

/// Adds a long series to a ledger of format 1.
fn lengthen(ledger: &rusqlite::Connection) {
    let series = format!(
        "BEGIN; INSERT INTO series (id, unit, name, last_made) VALUES (9, '101', 'A000', {OLDER_RECORDS});
         INSERT INTO spans VALUES (9, 1, {OLDER_RECORDS})"
    );
    ledger.execute_batch(&series).unwrap();
    (1..=OLDER_RECORDS).fold([0; 32], |previous, seq| {
        let body = format!(
            r#"{{"v":1,"unit":"101","series":"A000","seq":{seq},"at":"2026-12-18T08:00:00+01:00","kind":"unlock"}}"#
        );
        let hash: [u8; 32] = blake3::hash(&[&previous, body.as_bytes()].concat()).into();
        let sql = "INSERT INTO records VALUES (NULL, 9, ?1, 1797577200, ?2, ?3, ?4)";
        ledger.execute(sql, (seq, previous, hash, body)).map(|_| hash).unwrap()
    });
    ledger.execute_batch("COMMIT").unwrap();
}

//! The service on pseudo-terminals, with a full journal and a full deny list.

use std::io::{Read, Write};
use std::os::unix::net::{UnixDatagram, UnixStream};
use std::process::{Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use kalauz::internal::load::{self, Day, Fleet};
use kalauz::internal::{Device, Gps, Model, Plug, Printer, Pty, Reader, Stampers};

use crate::feed;
use crate::floors::{Disk, Floors};
use crate::rig::{Process, Rig, Timings, timed};

const SCANS: usize = 2_000;
const PASSENGERS_A_TRIP: usize = 100;
const SALES: usize = 1_000;
const PAUSE: Duration = Duration::from_millis(2);
const REST: Duration = Duration::from_secs(30);
/// The target for the service's anonymous memory at rest. The rest of its resident memory is mapped
/// files, mostly the program itself, whose pages the kernel can drop.
const MOST_ANONYMOUS_MB: f64 = 8.0;
const SELL: &[u8] =
    br#"{"obey":{"command":"sell","product":"single-onboard","count":1,"payment":"cash"}}
"#;

/// A printer that reports when each ticket's first byte arrives.
struct Stopwatch(Printer, std::sync::mpsc::Sender<Instant>);

impl Device for Stopwatch {
    fn turn(&mut self, received: &[u8]) -> Vec<u8> {
        if received.starts_with(b"\x1B@") {
            self.1.send(Instant::now()).unwrap();
        }
        self.0.turn(received)
    }
}

struct Scanner {
    pty: Pty,
    reader: Reader,
    codes: Vec<String>,
}

impl Scanner {
    fn scan(&mut self) -> Duration {
        std::thread::sleep(PAUSE);
        self.reader.scan(&self.codes.pop().unwrap());
        let mut outgoing = self.reader.turn(&self.pty.read(Duration::ZERO));
        let time = timed(|| {
            while self.reader.beeps.is_empty() {
                self.pty.write(&outgoing);
                outgoing = self.reader.turn(&self.pty.read(Duration::from_secs(1)));
            }
        });
        self.pty.write(&outgoing);
        assert_ne!(self.reader.beeps.pop(), Some(0x0F));
        time
    }
}

fn start(rig: &Rig) -> (Process, Duration) {
    let _ = std::fs::remove_file(rig.path("notify"));
    let systemd = UnixDatagram::bind(rig.path("notify")).unwrap();
    let mut command = rig.command(
        "run --printer printer --reader reader --reader-protocol ssi --stampers stampers --gps gps",
    );
    let begun = Instant::now();
    let service = Process(command.env("NOTIFY_SOCKET", rig.path("notify")).spawn().unwrap());
    systemd.recv(&mut [0; 32]).unwrap();
    (service, begun.elapsed())
}

fn sell(rig: &Rig, first_bytes: &Receiver<Instant>) -> Duration {
    std::thread::sleep(PAUSE);
    let begun = Instant::now();
    let mut client = UnixStream::connect(rig.path("unit/kalauz.sock")).unwrap();
    let mut answer = String::new();
    client.write_all(SELL).and_then(|()| client.read_to_string(&mut answer)).unwrap();
    assert!(answer.contains("\"printed\""), "{answer}");
    first_bytes.recv().unwrap() - begun
}

/// Measures the service. With `stop_times` above 0 it has a timetable of that size, and follows
/// GPS.
pub fn measure(day: &Day, million: usize, stop_times: usize) {
    let rig = Rig::new();
    if stop_times > 0 {
        feed::write(&rig, stop_times);
        rig.run("depot network import feed");
    }
    let mut others = Fleet::enrol(day, &rig.path("depot"), 1).unwrap();
    others.fill_deny_list(&rig.path("depot"), million).unwrap();
    rig.run("depot unit add 101 --out unit");
    let config = std::fs::read_to_string(rig.path("unit/unit.toml")).unwrap();
    // The journal holds two years of work. Keep it all, or the service would prune and never rest.
    let config = config.replacen("keep_days = 90", "keep_days = 1000", 1);
    std::fs::write(rig.path("unit/unit.toml"), config.replacen("baud = 9600", "baud = 115200", 1))
        .unwrap();
    day.fill_journal(&rig.path("unit"), million).unwrap();
    let [passes, tickets] = ["monthly", "book-20"]
        .map(|product| load::issue(&rig.path("depot"), product, 4 * SCANS).unwrap());

    let (sender, first_bytes) = channel::<Instant>();
    let printer =
        Plug::new(rig.path("printer"), Stopwatch(Printer::new(Model::GOOD), sender)).unwrap();
    let _stampers = Plug::new(rig.path("stampers"), Stampers::at(&[1])).unwrap();
    let gps = Plug::new(rig.path("gps"), Gps::default()).unwrap();
    let codes: Vec<String> =
        passes.into_iter().zip(tickets).flat_map(<[String; 2]>::from).collect();
    let mut scanner =
        Scanner { pty: Pty::at(&rig.path("reader")).unwrap(), reader: Reader::ssi(), codes };

    println!("first start, taking in {million} denials: {:.0?}", start(&rig).1);
    println!("start to ready: {}", (0..20).map(|_| start(&rig).1).collect::<Timings>());
    let (service, _): (Process, Duration) = start(&rig);
    rig.command("ctl sign-off --counted 0").status().unwrap();
    rig.run("ctl sign-on 7");
    let first: Option<serde_json::Value> = (stop_times > 0).then(|| {
        serde_json::from_str(rig.run("ctl journeys --line 8").lines().next().unwrap()).unwrap()
    });
    let journey =
        first.as_ref().map(|it| format!("ctl journey {}", it["journey"].as_str().unwrap()));
    let begin_a_trip = || drop(rig.run(journey.as_deref().unwrap_or("ctl trip 8")));
    if let Some(first) = &first {
        rig.run(&format!("ctl block {}", first["block"].as_str().unwrap()));

        gps.device().position =
            Some(feed::position(first["stops"][0].as_str().unwrap()[1..].parse().unwrap()));
    }
    begin_a_trip();
    // Wait until the check of the journal, which follows each start, has ended with its thread.
    rustix::fs::sync();
    std::thread::sleep(Duration::from_secs(20));
    first_bytes.try_iter().for_each(drop);

    let Floors { signature, signature_check, pty_round_trip, socket_round_trip } =
        Floors::measure(&rig, PAUSE);
    println!(
        "floors: signature {signature:.0?}, check {signature_check:.0?}, pty {pty_round_trip:.0?}, socket {socket_round_trip:.0?}"
    );
    let disk = Disk::new(&rig);
    let scan_floor = signature_check + pty_round_trip;
    let passengers = |count: usize| {
        (1..=count).inspect(|number| {
            if number % PASSENGERS_A_TRIP == 0 {
                begin_a_trip();
            }
        })
    };
    compare("scan to beep", passengers(SCANS).map(|_| scanner.scan()), &disk, scan_floor);
    let sales = passengers(SALES).map(|_| sell(&rig, &first_bytes));
    compare("sale to first byte", sales, &disk, signature + socket_round_trip + pty_round_trip);
    println!("ticket on the wire: {} bytes", printer.device().0.slips.last().unwrap().bytes);
    count_syncs("scan", &service, || _ = scanner.scan());
    count_syncs("sale", &service, || _ = sell(&rig, &first_bytes));

    let _depot: (Process, tempfile::TempDir) = rig.serve_as_if_remote();
    let mut draining = Process(rig.command("ctl sync").spawn().unwrap());
    let drained = timed(|| {
        let scans = std::iter::from_fn(|| {
            let goes_on = draining.0.try_wait().unwrap().is_none() && !scanner.codes.is_empty();
            goes_on.then(|| scanner.scan())
        });
        compare("scan to beep while the backlog drains", scans, &disk, scan_floor);
        assert!(draining.0.wait().unwrap().success());
    });
    println!("the backlog drained in {drained:.1?}");
    rig.run("ctl sync");
    measure_rest(&service);
    measure_one_block(&rig);
}

/// Prints the samples beside their floor: a durable commit, timed after each sample, plus `rest`.
fn compare(what: &str, samples: impl Iterator<Item = Duration>, disk: &Disk, rest: Duration) {
    let pairs: Vec<(Duration, Duration)> =
        samples.map(|it| (it, disk.commit(PAUSE) + rest)).collect();
    let own: Timings = pairs.iter().map(|(own, _)| *own).collect();
    let floor: Timings = pairs.iter().map(|(_, floor)| *floor).collect();
    println!(
        "{what}: {own}; {:.2} × the floor's median of {:.2?}, and {:.2} × its p99 of {:.2?}",
        own.median().div_duration_f64(floor.median()),
        floor.median(),
        own.p99().div_duration_f64(floor.p99()),
        floor.p99()
    );
}

/// Prints how many disk syncs `work` causes. A checkpoint makes three (the log, the database and
/// the log's new header), and is recognised by the one that names the database.
fn count_syncs(what: &str, service: &Process, mut work: impl FnMut()) {
    const TIMES: usize = 200;
    let log = tempfile::NamedTempFile::new().unwrap();
    let mut strace = Command::new("strace");
    strace
        .args(["-f", "-y", "-e", "trace=fsync,fdatasync", "-p", &service.0.id().to_string(), "-o"])
        .arg(log.path());
    let Ok(mut tracer) = strace.stderr(Stdio::null()).spawn() else {
        return println!("syncs a {what}: needs strace");
    };
    std::thread::sleep(Duration::from_secs(1));
    (0..TIMES).for_each(|_| work());
    rustix::process::kill_process(
        rustix::process::Pid::from_child(&tracer),
        rustix::process::Signal::INT,
    )
    .unwrap();
    tracer.wait().unwrap();
    let trace = std::fs::read_to_string(log.path()).unwrap();
    let all = trace.matches("sync(").count();
    let checkpoints = trace.matches("journal.db>").count();
    println!(
        "syncs for {TIMES} {what}s: {all}, of which {} in {checkpoints} checkpoints",
        3 * checkpoints
    );
}

fn measure_rest(service: &Process) {
    std::thread::sleep(Duration::from_secs(15));
    let before = crate::rig::cpu_time(service.0.id());
    std::thread::sleep(REST);
    let share = (crate::rig::cpu_time(service.0.id()) - before).div_duration_f64(REST);
    let memory = service.megabytes("RssAnon").unwrap();
    println!(
        "at rest, after all that: {memory:.1} MB of anonymous memory ({} the target of at most \
         {MOST_ANONYMOUS_MB} MB), {:.2}% of a core",
        if memory <= MOST_ANONYMOUS_MB { "within" } else { "MISSED" },
        100.0 * share
    );
}

fn measure_one_block(rig: &Rig) {
    let before = load::changes_since(&rig.path("depot"), &[]).unwrap();
    load::fill_deny_list(&rig.path("depot"), 1).unwrap();
    let change = load::changes_since(&rig.path("depot"), &before).unwrap();
    println!(
        "the whole bundle: {} bytes; after one more block: {} bytes",
        before.len(),
        change.len()
    );
}

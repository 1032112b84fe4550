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
use crate::rig::{Process, Site, Timings, timed};

const SCANS: usize = 2_000;
const PASSENGERS_A_TRIP: usize = 100;
const SALES: usize = 1_000;
const PAUSE: Duration = Duration::from_millis(2);
const REST: Duration = Duration::from_secs(30);
const SELL: &[u8] =
    br#"{"obey":{"command":"sell","product":"single-onboard","count":1,"payment":"cash"}}
"#;

/// Tells when each ticket's first byte arrives.
struct Stopwatch(Printer, std::sync::mpsc::Sender<Instant>);

impl Device for Stopwatch {
    fn turn(&mut self, received: &[u8]) -> Vec<u8> {
        if received.starts_with(b"\x1B@") {
            self.1.send(Instant::now()).unwrap();
        }
        self.0.turn(received)
    }
}

struct Door {
    pty: Pty,
    reader: Reader,
    codes: Vec<String>,
}

impl Door {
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

fn start(site: &Site) -> (Process, Duration) {
    let _ = std::fs::remove_file(site.path("notify"));
    let systemd = UnixDatagram::bind(site.path("notify")).unwrap();
    let mut command = site.command(
        "run --printer printer --reader reader --reader-protocol ssi --stampers stampers --gps gps",
    );
    let begun = Instant::now();
    let service = Process(command.env("NOTIFY_SOCKET", site.path("notify")).spawn().unwrap());
    systemd.recv(&mut [0; 32]).unwrap();
    (service, begun.elapsed())
}

fn sell(site: &Site, first_bytes: &Receiver<Instant>) -> Duration {
    std::thread::sleep(PAUSE);
    let begun = Instant::now();
    let mut client = UnixStream::connect(site.path("unit/kalauz.sock")).unwrap();
    let mut answer = String::new();
    client.write_all(SELL).and_then(|()| client.read_to_string(&mut answer)).unwrap();
    assert!(answer.contains("\"printed\""), "{answer}");
    first_bytes.recv().unwrap() - begun
}

/// With a timetable of that many `stop_times`, if any, the bus drives a journey by GPS.
pub fn measure(day: &Day, million: usize, stop_times: usize) {
    let site = Site::new();
    if stop_times > 0 {
        feed::write(&site, stop_times);
        site.run("depot network import feed");
    }
    let mut others = Fleet::enrol(day, &site.path("depot"), 1).unwrap();
    others.fill_deny_list(&site.path("depot"), million).unwrap();
    site.run("depot unit add 101 --out unit");
    let config = std::fs::read_to_string(site.path("unit/unit.toml")).unwrap();
    // The journal is two years of work. With less kept, the service would be pruning and not at rest.
    let config = config.replacen("keep_days = 90", "keep_days = 1000", 1);
    std::fs::write(site.path("unit/unit.toml"), config.replacen("baud = 9600", "baud = 115200", 1))
        .unwrap();
    day.fill_journal(&site.path("unit"), million).unwrap();
    let [passes, tickets] = ["monthly", "book-20"]
        .map(|product| load::issue(&site.path("depot"), product, 4 * SCANS).unwrap());

    let (sender, first_bytes) = channel::<Instant>();
    let printer =
        Plug::new(site.path("printer"), Stopwatch(Printer::new(Model::GOOD), sender)).unwrap();
    let _stampers = Plug::new(site.path("stampers"), Stampers::at(&[1])).unwrap();
    let gps = Plug::new(site.path("gps"), Gps::default()).unwrap();
    let codes: Vec<String> =
        passes.into_iter().zip(tickets).flat_map(<[String; 2]>::from).collect();
    let mut door =
        Door { pty: Pty::at(&site.path("reader")).unwrap(), reader: Reader::ssi(), codes };

    println!("first start, taking in {million} denials: {:.0?}", start(&site).1);
    println!("start to ready: {}", (0..20).map(|_| start(&site).1).collect::<Timings>());
    let (service, _): (Process, Duration) = start(&site);
    site.command("ctl sign-off --counted 0").status().unwrap();
    site.run("ctl sign-on 7");
    let first: Option<serde_json::Value> = (stop_times > 0).then(|| {
        serde_json::from_str(site.run("ctl journeys --line 8").lines().next().unwrap()).unwrap()
    });
    let journey =
        first.as_ref().map(|it| format!("ctl journey {}", it["journey"].as_str().unwrap()));
    let begin_a_trip = || drop(site.run(journey.as_deref().unwrap_or("ctl trip 8")));
    if let Some(first) = &first {
        site.run(&format!("ctl block {}", first["block"].as_str().unwrap()));

        gps.device().position =
            Some(feed::position(first["stops"][0].as_str().unwrap()[1..].parse().unwrap()));
    }
    begin_a_trip();
    // The look over the journal, which follows each start, ends and its thread goes.
    rustix::fs::sync();
    std::thread::sleep(Duration::from_secs(20));
    first_bytes.try_iter().for_each(drop);

    let Floors { signature, signature_check, pty_round_trip, socket_round_trip } =
        Floors::measure(&site, PAUSE);
    println!(
        "floors: signature {signature:.0?}, check {signature_check:.0?}, pty {pty_round_trip:.0?}, socket {socket_round_trip:.0?}"
    );
    let disk = Disk::new(&site);
    let scan_floor = signature_check + pty_round_trip;
    let passengers = |count: usize| {
        (1..=count).inspect(|number| {
            if number % PASSENGERS_A_TRIP == 0 {
                begin_a_trip();
            }
        })
    };
    compare("scan to beep", passengers(SCANS).map(|_| door.scan()), &disk, scan_floor);
    let sales = passengers(SALES).map(|_| sell(&site, &first_bytes));
    compare("sale to first byte", sales, &disk, signature + socket_round_trip + pty_round_trip);
    println!("ticket on the wire: {} bytes", printer.device().0.slips.last().unwrap().bytes);
    count_syncs("scan", &service, || _ = door.scan());
    count_syncs("sale", &service, || _ = sell(&site, &first_bytes));

    let _depot: (Process, tempfile::TempDir) = site.serve_from_afar();
    let mut draining = Process(site.command("ctl sync").spawn().unwrap());
    let drained = timed(|| {
        let scans = std::iter::from_fn(|| {
            let goes_on = draining.0.try_wait().unwrap().is_none() && !door.codes.is_empty();
            goes_on.then(|| door.scan())
        });
        compare("scan to beep while the backlog drains", scans, &disk, scan_floor);
        assert!(draining.0.wait().unwrap().success());
    });
    println!("the backlog drained in {drained:.1?}");
    site.run("ctl sync");
    measure_rest(&service);
    measure_one_block(&site);
}

/// Takes turns between the samples and their floor, which is a durable commit and the `rest`.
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

/// A checkpoint syncs the log, the database and the log's new header: three syncs, of which one
/// names the database.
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
    println!(
        "at rest, after all that: {:.1} MB resident, {:.2}% of a core",
        service.megabytes("VmRSS").unwrap(),
        100.0 * share
    );
}

fn measure_one_block(site: &Site) {
    let before = load::changes_since(&site.path("depot"), &[]).unwrap();
    load::fill_deny_list(&site.path("depot"), 1).unwrap();
    let change = load::changes_since(&site.path("depot"), &before).unwrap();
    println!(
        "the whole bundle: {} bytes; after one more block: {} bytes",
        before.len(),
        change.len()
    );
}

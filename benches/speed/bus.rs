//! The service on pseudo-terminals, with a full journal and a full deny list.

use std::io::{Read, Write};
use std::os::unix::net::{UnixDatagram, UnixStream};
use std::process::{Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use kalauz::internal::load::{self, Day};
use kalauz::internal::{Device, Gps, Model, Plug, Printer, Pty, Reader, Stampers};

use crate::floors::Floors;
use crate::rig::{Process, Site, Timings, timed};

const SCANS: usize = 2_000;
const SALES: usize = 300;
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
        let mut outgoing: Vec<u8> = self.reader.turn(&self.pty.read(Duration::ZERO));
        let time: Duration = timed(|| {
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
    let systemd: UnixDatagram = UnixDatagram::bind(site.path("notify")).unwrap();
    let mut command: Command = site.command(
        "run --printer printer --reader reader --reader-protocol ssi --stampers stampers --gps gps",
    );
    let begun: Instant = Instant::now();
    let service: Process =
        Process(command.env("NOTIFY_SOCKET", site.path("notify")).spawn().unwrap());
    systemd.recv(&mut [0; 32]).unwrap();
    (service, begun.elapsed())
}

fn sell(site: &Site, first_bytes: &Receiver<Instant>) -> Duration {
    std::thread::sleep(PAUSE);
    let begun: Instant = Instant::now();
    let mut client: UnixStream = UnixStream::connect(site.path("unit/kalauz.sock")).unwrap();
    let mut answer: String = String::new();
    client.write_all(SELL).and_then(|()| client.read_to_string(&mut answer)).unwrap();
    assert!(answer.contains("\"printed\""), "{answer}");
    first_bytes.recv().unwrap() - begun
}

pub fn measure(day: &Day, million: usize) {
    let site: Site = Site::new();
    load::fill_deny_list(&site.path("depot"), million).unwrap();
    site.run("depot unit add 101 --out unit");
    let config: String = std::fs::read_to_string(site.path("unit/unit.toml")).unwrap();
    std::fs::write(site.path("unit/unit.toml"), config.replacen("baud = 9600", "baud = 115200", 1))
        .unwrap();
    day.fill_journal(&site.path("unit"), million).unwrap();
    let [passes, tickets] = ["monthly", "book-20"]
        .map(|product| load::issue(&site.path("depot"), product, 4 * SCANS).unwrap());

    let (sender, first_bytes) = channel::<Instant>();
    let printer: Plug<Stopwatch> =
        Plug::new(site.path("printer"), Stopwatch(Printer::new(Model::GOOD), sender)).unwrap();
    let _stampers: Plug<Stampers> = Plug::new(site.path("stampers"), Stampers::at(&[1])).unwrap();
    let _gps: Plug<Gps> = Plug::new(site.path("gps"), Gps::default()).unwrap();
    let codes: Vec<String> =
        passes.into_iter().zip(tickets).flat_map(<[String; 2]>::from).collect();
    let mut door: Door =
        Door { pty: Pty::at(&site.path("reader")).unwrap(), reader: Reader::ssi(), codes };

    println!("first start, taking in {million} denials: {:.0?}", start(&site).1);
    println!("start to ready: {}", (0..20).map(|_| start(&site).1).collect::<Timings>());
    let (service, _): (Process, Duration) = start(&site);
    site.command("ctl sign-off --counted 0").status().unwrap();
    site.run("ctl sign-on 7");
    site.run("ctl trip 8");
    // The look over the journal, which follows each start, ends and its thread goes.
    std::thread::sleep(Duration::from_secs(20));
    first_bytes.try_iter().for_each(drop);

    let Floors { signature, signature_check, commit, pty_round_trip, socket_round_trip } =
        Floors::measure(&site, PAUSE);
    println!(
        "floors: signature {signature:.0?}, check {signature_check:.0?}, pty {pty_round_trip:.0?}, socket {socket_round_trip:.0?}"
    );
    println!("floor of a durable commit: {commit}");
    let commit: Duration = commit.median();
    let against = |timings: Timings, floor: Duration| {
        format!(
            "{timings}; {:.2} × the floor of {floor:.0?}",
            timings.median().div_duration_f64(floor)
        )
    };
    println!(
        "scan to beep: {}",
        against(
            (0..SCANS).map(|_| door.scan()).collect(),
            signature_check + commit + pty_round_trip
        )
    );
    let sales: Timings = (0..SALES).map(|_| sell(&site, &first_bytes)).collect();
    println!(
        "sale to first byte: {}",
        against(sales, signature + commit + socket_round_trip + pty_round_trip)
    );
    println!("ticket on the wire: {} bytes", printer.device().0.slips.last().unwrap().bytes);
    count_syncs("scan", &service, || _ = door.scan());
    count_syncs("sale", &service, || _ = sell(&site, &first_bytes));

    let _depot: (Process, tempfile::TempDir) = site.serve_from_afar();
    let mut draining: Process = Process(site.command("ctl sync").spawn().unwrap());
    let mut scans: Vec<Duration> = Vec::new();
    let drained: Duration = timed(|| {
        while draining.0.try_wait().unwrap().is_none() && !door.codes.is_empty() {
            scans.push(door.scan());
        }
        assert!(draining.0.wait().unwrap().success());
    });
    println!(
        "scan to beep while the backlog drains in {drained:.1?}: {}",
        scans.into_iter().collect::<Timings>()
    );
    site.run("ctl sync");
    measure_rest(&service);
    measure_one_block(&site);
}

/// A checkpoint syncs the log, the database and the log's new header: three syncs, of which one
/// names the database.
fn count_syncs(what: &str, service: &Process, mut work: impl FnMut()) {
    const TIMES: usize = 200;
    let log: tempfile::NamedTempFile = tempfile::NamedTempFile::new().unwrap();
    let mut strace: Command = Command::new("strace");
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
    let trace: String = std::fs::read_to_string(log.path()).unwrap();
    let (all, checkpoints): (usize, usize) =
        (trace.matches("sync(").count(), trace.matches("journal.db>").count());
    println!(
        "syncs for {TIMES} {what}s: {all}, of which {} in {checkpoints} checkpoints",
        3 * checkpoints
    );
}

fn measure_rest(service: &Process) {
    std::thread::sleep(Duration::from_secs(15));
    let before: Duration = service.cpu_time();
    std::thread::sleep(REST);
    let share: f64 = service.cpu_time().saturating_sub(before).div_duration_f64(REST);
    println!(
        "at rest, after all that: {:.1} MB resident, {:.2}% of a core",
        service.megabytes("VmRSS").unwrap(),
        100.0 * share
    );
}

fn measure_one_block(site: &Site) {
    let before: Vec<u8> = load::changes_since(&site.path("depot"), &[]).unwrap();
    load::fill_deny_list(&site.path("depot"), 1).unwrap();
    let change: Vec<u8> = load::changes_since(&site.path("depot"), &before).unwrap();
    println!(
        "the whole bundle: {} bytes; after one more block: {} bytes",
        before.len(),
        change.len()
    );
}

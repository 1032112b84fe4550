//! A depot and buses in a temporary folder, and the means to run the binary on them.

use std::fs::{self, File};
use std::io::Write;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Output, Stdio};
use std::time::{Duration, Instant};

use kalauz::internal::{Coverage, Model, Plug, Printer, Reader};
use serde_json::Value;
use tempfile::TempDir;

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(40);
pub const PIN: &str = "1234\n";

pub fn tariff(name: &str) -> String {
    format!("{}/config/tariffs/{name}.toml", env!("CARGO_MANIFEST_DIR"))
}

pub fn kalauz() -> Command {
    let mut command: Command = Command::new(env!("CARGO_BIN_EXE_kalauz"));
    command.env("KALAUZ_LANG", "en").env_remove("KALAUZ_CONFIG").env_remove("KALAUZ_DEPOT");
    command
}

#[track_caller]
pub fn until<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let deadline: Instant = Instant::now() + PATIENCE;
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(Instant::now() < deadline, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(25));
    }
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is not text"))
}

pub fn copy_folder(from: &Path, to: &Path) {
    let _ = fs::remove_dir_all(to);
    assert!(Command::new("cp").arg("-a").args([from, to]).status().unwrap().success());
}

/// What a command printed with `--json`.
#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub lines: Vec<Value>,
    pub stderr: String,
}

impl Ran {
    pub fn of(mut command: Command, arguments: &[&str], input: &str) -> Self {
        command
            .args(arguments)
            .arg("--json")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child: Child = command.spawn().unwrap();
        let _may_not_read_it = child.stdin.take().unwrap().write_all(input.as_bytes());
        let Output { status, stdout, stderr } = child.wait_with_output().unwrap();
        let lines: Vec<Value> = String::from_utf8(stdout)
            .unwrap()
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect();
        Self {
            status: status.code().unwrap(),
            lines,
            stderr: String::from_utf8_lossy(&stderr).into_owned(),
        }
    }

    #[track_caller]
    pub fn all(self) -> Vec<Value> {
        assert_eq!(self.status, 0, "{:?} {}", self.lines, self.stderr);
        self.lines
    }

    #[track_caller]
    pub fn ok(self) -> Value {
        self.all().remove(0)
    }

    /// The exit status and the error's code.
    #[track_caller]
    pub fn failure(&self) -> (i32, &str) {
        assert!(self.status != 0 && !self.message().is_empty(), "{self:?}");
        (self.status, text(&self.lines[0]["error"]))
    }

    pub fn message(&self) -> &str {
        text(&self.lines[0]["message"])
    }
}

/// Killed when dropped.
pub struct Process(pub Child);

impl Process {
    pub fn terminate(&mut self) -> ExitStatus {
        rustix::process::kill_process(
            rustix::process::Pid::from_child(&self.0),
            rustix::process::Signal::TERM,
        )
        .unwrap();
        self.0.wait().unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

pub struct Depot {
    server: Option<Process>,
    pub coverage: Coverage,
    pub home: TempDir,
}

impl Depot {
    /// With the Veszprém tariff and driver 7. It does not serve yet.
    pub fn new() -> Self {
        Self::with_tariff(&tariff("veszprem-2021"))
    }

    pub fn with_tariff(file: &str) -> Self {
        let depot: Self = Self {
            server: None,
            coverage: Coverage::new().unwrap(),
            home: tempfile::tempdir().unwrap(),
        };
        depot.run(&["init", "--tariff", file, "--url", &depot.coverage.url()]).ok();
        depot.typing(&["driver", "add", "7", "--name", "Teszt Vezető"], PIN).ok();
        depot
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    /// Makes a file or, with no text, a folder, and gives its path.
    pub fn make(&self, name: &str, contents: Option<&[u8]>) -> String {
        contents
            .map_or_else(
                || fs::create_dir_all(self.path(name)),
                |bytes| fs::write(self.path(name), bytes),
            )
            .unwrap();
        self.path(name).display().to_string()
    }

    fn command(&self) -> Command {
        let mut command: Command = kalauz();
        command.env("KALAUZ_DEPOT", self.path("depot")).arg("depot");
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        self.typing(arguments, "")
    }

    pub fn typing(&self, arguments: &[&str], input: &str) -> Ran {
        Ran::of(self.command(), arguments, input)
    }

    pub fn serve(&mut self) -> SocketAddr {
        self.serve_with(&[])
    }

    pub fn serve_with(&mut self, flags: &[&str]) -> SocketAddr {
        let log: PathBuf = self.path("depot.log");
        let mut command: Command = self.command();
        command
            .args(["serve", "--listen", "127.0.0.1:0"])
            .args(flags)
            .stderr(File::create(&log).unwrap());
        self.server = Some(Process(command.spawn().unwrap()));
        let address: SocketAddr = until("the depot", || {
            fs::read_to_string(&log)
                .ok()?
                .split_once("https://")?
                .1
                .split_once('\n')?
                .0
                .parse()
                .ok()
        });
        self.coverage.lead_to(address);
        address
    }

    pub fn stop(&mut self) {
        self.server = None;
    }

    /// The serial and barcode of the first ticket.
    pub fn issue(&self, product: &str) -> (String, String) {
        let ticket: Value =
            self.run(&["issue", product, "--document", "123456AB"]).ok()["tickets"][0].clone();
        (text(&ticket["serial"]).to_owned(), text(&ticket["barcode"]).to_owned())
    }

    pub fn records(&self) -> Vec<Value> {
        self.run(&["records"]).all()
    }

    /// A new unit with a good printer and an SSI reader, not yet started.
    pub fn bus(&self, id: &str) -> Bus {
        self.run(&["unit", "add", id, "--out", &self.path(id).display().to_string()]).ok();
        Bus::in_folder(self.path(id))
    }

    /// Started, signed on with a float of 1000, and on line 8.
    pub fn working_bus(&self, id: &str) -> Bus {
        let mut bus: Bus = self.bus(id);
        bus.begin_work();
        bus
    }
}

pub struct Bus {
    pub service: Option<Process>,
    pub folder: PathBuf,
    pub printer: Plug<Printer>,
    pub reader: Plug<Reader>,
    /// More flags for `run`, and more of its environment.
    pub flags: Vec<String>,
    pub environment: Vec<(&'static str, String)>,
    pub ports: TempDir,
}

impl Bus {
    pub fn in_folder(folder: PathBuf) -> Self {
        let ports: TempDir = tempfile::tempdir().unwrap();
        let bus: Self = Self {
            service: None,
            printer: Plug::new(ports.path().join("printer"), Printer::new(Model::GOOD)).unwrap(),
            reader: Plug::new(ports.path().join("reader"), Reader::ssi()).unwrap(),
            flags: vec!["--reader-protocol".into(), "ssi".into()],
            environment: Vec::new(),
            folder,
            ports,
        };
        bus.configure("baud = 9600", "baud = 115200");
        bus
    }

    /// Replaces the first such text in `unit.toml`.
    pub fn configure(&self, old: &str, new: &str) {
        let path: PathBuf = self.folder.join("unit.toml");
        fs::write(&path, fs::read_to_string(&path).unwrap().replacen(old, new, 1)).unwrap();
    }

    pub fn add_port(&mut self, flag: &str) -> PathBuf {
        let port: PathBuf = self.ports.path().join(format!("{flag}-{}", self.flags.len()));
        self.flags.extend([format!("--{flag}"), port.display().to_string()]);
        port
    }

    pub fn command(&self) -> Command {
        let mut command: Command = kalauz();
        command.env("KALAUZ_CONFIG", self.folder.join("unit.toml"));
        command
    }

    /// `run` or `doctor`, with the ports.
    pub fn with_ports(&self, verb: &str) -> Command {
        let mut command: Command = self.command();
        command
            .arg(verb)
            .arg("--printer")
            .arg(self.printer.path())
            .arg("--reader")
            .arg(self.reader.path())
            .args(&self.flags);
        command.envs(self.environment.clone());
        command
    }

    /// Kills the service if it runs, and starts it.
    pub fn start(&mut self) {
        self.service = None;
        let log: File =
            File::options().create(true).append(true).open(self.ports.path().join("log")).unwrap();
        let mut service: Process = Process(self.with_ports("run").stderr(log).spawn().unwrap());
        until("the service", || {
            assert_eq!(service.0.try_wait().unwrap(), None, "{}", self.log());
            (self.ctl(&["status"]).status == 0).then_some(())
        });
        self.service = Some(service);
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.ports.path().join("log")).unwrap()
    }

    pub fn begin_work(&mut self) {
        self.start();
        Ran::of(self.command(), &["ctl", "sign-on", "7", "--float", "1000"], PIN).ok();
        self.ctl(&["trip", "8"]).ok();
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        Ran::of(self.command(), arguments, "")
    }

    pub fn ctl(&self, arguments: &[&str]) -> Ran {
        self.run(&[&["ctl"], arguments].concat())
    }

    pub fn status(&self) -> Value {
        self.ctl(&["status"]).ok()
    }

    /// Waits until the status has this value at this JSON pointer.
    #[track_caller]
    pub fn await_status(&self, pointer: &str, value: impl Into<Value>) {
        let value: Value = value.into();
        until(&format!("{pointer} to be {value}"), || {
            (self.status().pointer(pointer) == Some(&value)).then_some(())
        });
    }

    /// The one ticket's part of the answer.
    #[track_caller]
    pub fn sell(&self) -> Value {
        self.ctl(&["sell", "single-onboard"]).ok()["tickets"][0].clone()
    }

    pub fn journal(&self) -> Vec<Value> {
        self.run(&["journal", "list"]).all()
    }

    pub fn records_of(&self, kind: &str) -> Vec<Value> {
        self.journal().into_iter().filter(|record| record["kind"] == kind).collect()
    }

    /// Each validation's reason, or else its verdict.
    pub fn outcomes(&self) -> Vec<String> {
        let outcome = |record: &Value| {
            record["reason"].as_str().unwrap_or_else(|| text(&record["verdict"])).to_owned()
        };
        self.records_of("validation").iter().map(outcome).collect()
    }

    #[track_caller]
    pub fn beep_for(&self, barcode: &str) -> u8 {
        let before: usize = self.reader.device().beeps.len();
        self.reader.device().scan(barcode);
        until("a beep", || self.reader.device().beeps.get(before).copied())
    }

    #[track_caller]
    pub fn scan(&self, barcode: &str) -> String {
        self.beep_for(barcode);
        self.outcomes().pop().unwrap()
    }

    /// The texts of the slips that show this receipt number and a QR code.
    pub fn tickets_numbered(&self, receipt: &Value) -> Vec<String> {
        let printer = self.printer.device();
        printer
            .slips
            .iter()
            .filter(|slip| slip.qr.is_some())
            .map(|slip| slip.text())
            .filter(|slip| slip.contains(text(receipt)))
            .collect()
    }
}

/// A file system of one's own, which needs root. It is unmounted when dropped.
pub struct Mount(pub PathBuf);

impl Mount {
    pub fn new(arguments: &[&str], at: PathBuf) -> Self {
        fs::create_dir_all(&at).unwrap();
        assert!(
            Command::new("mount").args(arguments).arg(&at).status().unwrap().success(),
            "this test needs root"
        );
        Self(at)
    }
}

impl Drop for Mount {
    fn drop(&mut self) {
        let _ = Command::new("umount").arg(&self.0).status();
    }
}

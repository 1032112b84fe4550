//! The means to run the binary, on a depot and buses of its own.

mod bus;
mod depot;

use std::fs;
use std::io::Write;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Output, Stdio};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use kalauz::internal::load::Day;
use serde_json::Value;

pub use self::bus::Bus;
pub use self::depot::Depot;

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(120);
const SPEEDUP: &str = "KALAUZ_TEST_SPEEDUP";
pub const PIN: &str = "1234\n";

/// A bus's working day. Simulating it takes seconds, so the tests share one.
pub static DAY: LazyLock<Day> = LazyLock::new(|| Day::simulate().unwrap());

pub fn tariff(name: &str) -> String {
    format!("{}/config/tariffs/{name}.toml", env!("CARGO_MANIFEST_DIR"))
}

/// Returns the path of a file that a released version made.
pub fn released(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released").join(name)
}

/// Returns a command for the binary that was just built, or the one that `KALAUZ_BINARY` names.
pub fn kalauz() -> Command {
    let binary = std::env::var_os("KALAUZ_BINARY");
    let mut command = Command::new(binary.unwrap_or(env!("CARGO_BIN_EXE_kalauz").into()));
    command.env("KALAUZ_LANG", "en").env_remove("KALAUZ_CONFIG").env_remove("KALAUZ_DEPOT");
    command.env_remove(SPEEDUP);
    command
}

/// Runs each case on a thread of its own, so that cases which wait for devices wait together.
pub fn side_by_side<T: Send>(cases: impl IntoIterator<Item = T>, run: impl Fn(T) + Sync) {
    let run = &run;
    std::thread::scope(|scope| {
        for case in cases {
            scope.spawn(move || run(case));
        }
    });
}

/// Flips `bit` in the first byte of `text`, wherever that stands in the file.
pub fn flip(file: &Path, text: &str, bit: u8) {
    let mut bytes = fs::read(file).unwrap();
    let places: Vec<usize> =
        (0..bytes.len()).filter(|at| bytes[*at..].starts_with(text.as_bytes())).collect();
    assert!(!places.is_empty(), "{text} is not in {}", file.display());
    places.into_iter().for_each(|at| bytes[at] ^= bit);
    fs::write(file, bytes).unwrap();
}

/// Polls until `look` finds something, and returns that.
#[track_caller]
pub fn until<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + PATIENCE;
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(Instant::now() < deadline, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(25));
    }
}

/// Posts a batch as a bus would, and returns the reply, or `None` if the call breaks off.
pub fn upload(depot: SocketAddr, batch: &[u8]) -> Option<Vec<u8>> {
    let client = reqwest::Client::builder()
        .tls_danger_accept_invalid_certs(true)
        .no_proxy()
        .build()
        .unwrap();
    let request = client.post(format!("https://{depot}/v1/batches")).body(batch.to_vec());
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let reply = async { request.send().await.ok()?.error_for_status().unwrap().bytes().await.ok() };
    runtime.block_on(reply).map(Vec::from)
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
        let mut child = command.spawn().unwrap();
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

/// A child process that is killed when dropped.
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
    /// A child that another test has just forked holds our open files for a moment, so this waits.
    fn drop(&mut self) {
        let is_unmounted = || Command::new("umount").arg(&self.0).status().unwrap().success();
        until("the unmounting", || (is_unmounted() || std::thread::panicking()).then_some(()));
    }
}

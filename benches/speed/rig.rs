//! Running the binary, and summing up timings.

use std::fmt;
use std::fs;
use std::io::Write;
use std::net::TcpListener;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// Returns the path of the program to measure.
fn program() -> String {
    std::env::var("KALAUZ").unwrap_or_else(|_| env!("CARGO_BIN_EXE_kalauz").to_owned())
}

pub struct Timings(Vec<Duration>);

impl FromIterator<Duration> for Timings {
    fn from_iter<I: IntoIterator<Item = Duration>>(samples: I) -> Self {
        let mut sorted: Vec<Duration> = samples.into_iter().collect();
        sorted.sort_unstable();
        Self(sorted)
    }
}

impl Timings {
    pub fn p99(&self) -> Duration {
        self.0[self.0.len() * 99 / 100]
    }

    pub fn median(&self) -> Duration {
        self.0[self.0.len() / 2]
    }
}

impl fmt::Display for Timings {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "median {:.2?}, p99 {:.2?}, of {}",
            self.median(),
            self.p99(),
            self.0.len()
        )
    }
}

pub fn timed(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

/// A child process that is killed when it is dropped.
pub struct Process(pub Child);

impl Process {
    /// Returns a memory figure from `/proc/PID/status`, in MB, or `None` once the process has
    /// ended.
    pub fn megabytes(&self, key: &str) -> Option<f64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.0.id())).ok()?;
        let line = status.lines().find(|line| line.starts_with(key))?;
        let kibibytes: f64 = line.split_whitespace().nth(1)?.parse().ok()?;
        Some(kibibytes * 1024.0 / 1e6)
    }
}

/// Returns a process's CPU time in user space and in the kernel, ended threads included.
pub fn cpu_time(process: u32) -> Duration {
    let stat = fs::read_to_string(format!("/proc/{process}/stat")).unwrap();
    let ticks = stat.split(' ').skip(13).take(2).map(|it| it.parse::<u64>().unwrap());
    Duration::from_millis(10 * ticks.sum::<u64>())
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

/// A temporary folder with a depot that has driver 7, on the disk that the build is on.
pub struct Rig {
    pub url: String,
    home: TempDir,
}

impl Rig {
    pub fn new() -> Self {
        let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let mut rig = Self {
            url: format!("https://{address}"),
            home: tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap(),
        };
        rig.home.disable_cleanup(std::env::var_os("KALAUZ_KEEP").is_some());
        rig.run(&format!("depot init --tariff veszprem-2021 --url {}", rig.url));
        rig.run("depot driver add 7 --name Bench");
        rig
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(program());
        command
            .args(words.split(' '))
            .current_dir(self.home.path())
            .env("KALAUZ_DEPOT", "depot")
            .env("KALAUZ_CONFIG", "unit");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        command
    }

    /// Runs a command and returns its JSON. It answers a prompt with a fixed password or PIN.
    pub fn run(&self, words: &str) -> String {
        let mut child = self.command(words).arg("--json").spawn().unwrap();
        let _may_not_read_it = child.stdin.take().unwrap().write_all(if words.contains("staff") {
            b"a-long-password"
        } else {
            b"1234"
        });
        let Output { status, stdout, .. } = child.wait_with_output().unwrap();
        assert!(status.success(), "{words}: {}", String::from_utf8_lossy(&stdout));
        String::from_utf8(stdout).unwrap()
    }

    /// Runs a command, and returns how long it took and its peak resident memory in MB.
    pub fn time_and_memory(&self, words: &str) -> (Duration, f64) {
        let start = Instant::now();
        let mut process = Process(self.command(words).spawn().unwrap());
        let mut peak = 0.0;
        while let Some(now) = process.megabytes("VmHWM") {
            peak = now;
            std::thread::sleep(Duration::from_millis(2));
        }
        assert!(process.0.wait().unwrap().success(), "{words}");
        (start.elapsed(), peak)
    }

    pub fn serve(&self) -> Process {
        self.serve_by(self.command("depot serve"))
    }

    /// Serves a copy of the depot so that it disturbs the bus as little as one computer allows:
    /// from memory and not the bus's disk, and at idle priority.
    pub fn serve_as_if_remote(&self) -> (Process, tempfile::TempDir) {
        let memory: tempfile::TempDir = tempfile::tempdir_in("/dev/shm").unwrap();
        let copy = memory.path().join("depot");
        self.run(&format!("depot backup {}", copy.display()));
        let mut server = Command::new("chrt");
        server.args(["--idle", "0", &program(), "depot", "serve", "--depot"]);
        server.arg(copy).stdout(Stdio::null()).stderr(Stdio::null());
        (self.serve_by(server), memory)
    }

    fn serve_by(&self, mut command: Command) -> Process {
        let server = Process(command.spawn().unwrap());
        while std::net::TcpStream::connect(&self.url["https://".len()..]).is_err() {
            std::thread::sleep(Duration::from_millis(10));
        }
        server
    }
}

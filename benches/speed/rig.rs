//! Running the binary, and summing up timings.

use std::fmt;
use std::fs;
use std::io::Write;
use std::net::TcpListener;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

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

/// Killed when dropped.
pub struct Process(pub Child);

impl Process {
    /// A figure in kB from `/proc/PID/status`, in MB.
    pub fn megabytes(&self, key: &str) -> Option<f64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.0.id())).ok()?;
        Some(
            status
                .lines()
                .find(|line| line.starts_with(key))?
                .split_whitespace()
                .nth(1)?
                .parse::<f64>()
                .ok()?
                * 1024.0
                / 1e6,
        )
    }
}

/// In user space and in the kernel, threads that have ended included.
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

/// A depot with driver 7, on the disk that the build is on.
pub struct Site {
    pub url: String,
    home: TempDir,
}

impl Site {
    pub fn new() -> Self {
        let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let mut site = Self {
            url: format!("https://{address}"),
            home: tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap(),
        };
        site.home.disable_cleanup(std::env::var_os("KALAUZ_KEEP").is_some());
        site.run(&format!("depot init --tariff veszprem-2021 --url {}", site.url));
        site.run("depot driver add 7 --name Bench");
        site
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_kalauz"));
        command
            .args(words.split(' '))
            .current_dir(self.home.path())
            .env("KALAUZ_DEPOT", "depot")
            .env("KALAUZ_CONFIG", "unit");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        command
    }

    /// Whatever asks for a secret gets the same one.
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

    /// How long a command takes, and the most memory that it had, in MB.
    pub fn watch(&self, words: &str) -> (Duration, f64) {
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

    /// As near to another computer as this one allows: off the bus's disk, and last in line for
    /// the processor.
    pub fn serve_from_afar(&self) -> (Process, tempfile::TempDir) {
        let memory: tempfile::TempDir = tempfile::tempdir_in("/dev/shm").unwrap();
        let copy = memory.path().join("depot");
        self.run(&format!("depot backup {}", copy.display()));
        let mut server = Command::new("chrt");
        server.args(["--idle", "0", env!("CARGO_BIN_EXE_kalauz"), "depot", "serve", "--depot"]);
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

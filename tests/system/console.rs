//! The console in a terminal, with the real service behind it.

use std::fs::File;
use std::time::Duration;

use kalauz::internal::Pty;
use serde_json::json;

use crate::rig::{Bus, Depot, Process, until};

struct Terminal {
    _console: Process,
    pty: Pty,
    seen: String,
}

impl Terminal {
    fn with(bus: &Bus, screen: &str) -> Self {
        let path = bus.ports.path().join(screen);
        let (pty, tty) =
            (Pty::at(&path).unwrap(), File::options().read(true).write(true).open(&path).unwrap());
        let size = rustix::termios::Winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 };
        rustix::termios::tcsetwinsize(&tty, size).unwrap();
        // In a session of its own, it cannot find the terminal that the tests were started from.
        let mut command = std::process::Command::new("setsid");
        command
            .args([env!("CARGO_BIN_EXE_kalauz"), screen, "--lang", "en", "--config"])
            .arg(&bus.folder);
        let console = Process(command.stdin(tty.try_clone().unwrap()).stdout(tty).spawn().unwrap());
        Self { _console: console, pty, seen: String::new() }
    }

    /// Types, and waits until a word is drawn.
    #[track_caller]
    fn typing(&mut self, keys: &str, word: &str) {
        self.seen.clear();
        self.pty.write(keys.as_bytes());
        until(word, || {
            self.seen += &String::from_utf8_lossy(&self.pty.read(Duration::from_millis(20)));
            self.seen.contains(word).then_some(())
        });
    }
}

#[test]
fn keys_typed_ahead_a_keypad_with_num_lock_off_and_a_reader_that_types_each_do_their_own() {
    let depot = Depot::new();
    depot
        .run(&[
            "network",
            "import",
            &format!("{}/tests/cases/gtfs/branch", env!("CARGO_MANIFEST_DIR")),
        ])
        .ok();
    let mut bus = depot.bus("101");
    bus.start();
    let [mut console, mut display] =
        ["console", "display"].map(|screen| Terminal::with(&bus, screen));
    console.typing("", "Sign");
    console.typing("7\r1234\n5000\x1BOM1\r23", "Alma");
    bus.await_status("/stop", "Barack");
    assert_eq!(bus.records_of("sign-on")[0]["float"], "5000");

    let (_, barcode) = depot.issue("day");
    console.typing(&format!("\x1B[F\x1B[B\x1B[E{barcode}\r\n\x03"), "VALID:");
    display.typing("", "340");
    assert_eq!((bus.outcomes(), bus.records_of("sale").len()), (vec!["accept".to_owned()], 0));
    // An Enter that follows a read at once would be taken for the reader's line end.
    std::thread::sleep(Duration::from_millis(300));
    console.pty.write(b"\x1BOM");
    let sales = until("the sale", || Some(bus.records_of("sale")).filter(|it| !it.is_empty()));
    assert_eq!(
        json!([sales[0]["product"], sales[1]["basket"]["tendered"]]),
        json!(["single-onboard", "1000"])
    );
}

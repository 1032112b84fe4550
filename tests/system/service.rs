//! The service among its neighbours: systemd, a second service, rude clients, the installer.

use std::fs;
use std::io::{Read, Write};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::os::unix::net::{UnixDatagram, UnixStream};
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use kalauz::internal::Pty;

use crate::rig::{Bus, Depot, Process, Ran, kalauz, until};

fn mode(path: &Path) -> u32 {
    fs::metadata(path).unwrap().permissions().mode() & 0o777
}

#[test]
fn systemd_hears_ready_the_watchdog_and_stopping() {
    let depot = Depot::new();
    let mut bus = depot.bus("101");
    let systemd = UnixDatagram::bind(depot.path("notify")).unwrap();
    systemd.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
    let mut service = std::process::Command::new("sh");
    service
        .args(["-c", "WATCHDOG_PID=$$ exec \"$0\" run", env!("CARGO_BIN_EXE_kalauz")])
        .stderr(Stdio::null());
    service
        .env("KALAUZ_CONFIG", &bus.folder)
        .env("NOTIFY_SOCKET", depot.path("notify"))
        .env("WATCHDOG_USEC", "600000");
    bus.service = Some(Process(service.spawn().unwrap()));
    let mut heard = std::iter::repeat_with(|| {
        let mut message: [u8; 64] = [0; 64];
        let length = systemd.recv(&mut message).unwrap();
        String::from_utf8_lossy(&message[..length]).trim().to_owned()
    });
    assert_eq!(
        heard.by_ref().take(3).collect::<Vec<String>>(),
        ["READY=1", "WATCHDOG=1", "WATCHDOG=1"]
    );
    assert_eq!(bus.status()["printer"], "offline");
    bus.stop();
    assert_eq!(heard.find(|message| message != "WATCHDOG=1").unwrap(), "STOPPING=1");
}

#[test]
fn sigterm_finishes_the_print_in_hand() {
    let depot = Depot::new();
    let mut bus = depot.bus("101");
    bus.configure("baud = 115200", "baud = 9600");
    bus.begin_work();
    let client = bus
        .command()
        .args(["ctl", "sell", "single-onboard", "--count", "2"])
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    until("the print to begin", || (!bus.printer.device().uncut.lines.is_empty()).then_some(()));
    bus.stop();
    let answer = client.wait_with_output().unwrap();
    assert_eq!(
        (
            String::from_utf8_lossy(&answer.stdout).matches("printed").count(),
            bus.printer.device().slips.len()
        ),
        (2, 2)
    );
    assert_eq!(bus.records_of("print")[0]["printed"].as_array().unwrap().len(), 2);
}

#[test]
fn a_second_service_and_a_bad_configuration_are_refused() {
    let depot = Depot::new();
    let bus = depot.working_bus("101");
    assert_eq!(bus.run(&["run"]).failure(), (1, "already-running"));
    assert_eq!(bus.sell()["print"], "printed");
    bus.configure("cutter", "cuter");
    assert_eq!(bus.run(&["run"]).failure(), (2, "bad-file"));
}

#[test]
fn clients_that_stall_or_talk_nonsense_hold_nobody_up() {
    let depot = Depot::new();
    let bus = depot.working_bus("101");
    let connect = |bytes: &[u8]| {
        let mut stream = UnixStream::connect(bus.folder.join("kalauz.sock")).unwrap();
        let _may_be_cut_off = stream.write_all(bytes);
        stream
    };
    let _stalled: Vec<UnixStream> =
        (0..40).flat_map(|_| [connect(b""), connect(b"{\"watch\":\"driver\"}\n")]).collect();
    for (request, code) in [(&b"\xFF\xFE\n"[..], "bad-request"), (&[b'['; 20_000], "too-large")] {
        let mut answer: [u8; 40] = [0; 40];
        connect(request).read_exact(&mut answer).unwrap();
        assert!(String::from_utf8_lossy(&answer).contains(code));
    }
    assert_eq!(
        (bus.sell()["print"].as_str(), bus.scan(&depot.issue("day").1).as_str()),
        (Some("printed"), "accept")
    );
}

#[test]
fn the_console_sells_by_keys_restores_its_terminal_and_ends_when_that_goes() {
    let depot = Depot::new();
    let bus = depot.working_bus("101");
    let open = |name: &str| -> (Pty, Process) {
        let terminal = Pty::at(&depot.path(name)).unwrap();
        let end = || {
            fs::File::options()
                .read(true)
                .write(true)
                .custom_flags(libc::O_NOCTTY)
                .open(depot.path(name))
                .unwrap()
        };
        rustix::termios::tcsetwinsize(
            end(),
            rustix::termios::Winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 },
        )
        .unwrap();
        let mut console = std::process::Command::new("setsid");
        console
            .args([env!("CARGO_BIN_EXE_kalauz"), "console", "--lang", "hu"])
            .env("KALAUZ_CONFIG", &bus.folder);
        (terminal, Process(console.stdin(end()).stdout(end()).stderr(end()).spawn().unwrap()))
    };
    let await_text = |terminal: &mut Pty, wanted: &str| {
        let mut shown: Vec<u8> = Vec::new();
        until(wanted, || {
            shown.extend(terminal.read(Duration::ZERO));
            String::from_utf8_lossy(&shown).contains(wanted).then_some(())
        });
    };

    let (mut terminal, mut console) = open("first");
    await_text(&mut terminal, "Kutyajegy");
    terminal.write(b"11\r\r\r");
    await_text(&mut terminal, "Eladva");
    assert!(console.terminate().success());
    await_text(&mut terminal, "\x1B[?1049l");
    until("the sale", || (bus.records_of("print").len() == 1).then_some(()));
    assert_eq!(bus.records_of("sale").len(), 1);

    let (mut terminal, mut console) = open("second");
    await_text(&mut terminal, "Kutyajegy");
    drop(terminal);
    until("the console to end", || console.0.try_wait().unwrap());
}

#[test]
fn a_unit_runs_from_a_path_too_long_for_a_socket() {
    let depot = Depot::new();
    let folder = depot.path(&"deep/".repeat(30));
    depot.run(&["unit", "add", "101", "--out", folder.to_str().unwrap()]).ok();
    let mut bus = Bus::in_folder(folder);
    bus.begin_work();
    assert_eq!(bus.status()["line"], "8");
}

#[test]
fn keys_are_for_their_owner_and_the_socket_for_one_group() {
    let depot = Depot::new();
    let bus = depot.working_bus("101");
    for secret in
        ["depot/depot.key", "depot/tls.key", "depot/ledger.db", "101/unit.key", "101/bundle.kzu"]
    {
        assert_eq!(mode(&depot.path(secret)), 0o600, "{secret}");
    }
    assert_eq!(mode(&bus.folder.join("kalauz.sock")), 0o660);
}

#[test]
fn install_uses_the_systems_paths_and_never_replaces_a_key() {
    let depot = Depot::new();
    let root = depot.make("root", None);
    let install = |bus: &Bus| {
        Ran::of(kalauz(), &["install", bus.folder.to_str().unwrap(), "--root", &root], "")
    };
    let (first, second) = (depot.bus("101"), depot.bus("102"));
    install(&first).ok();
    install(&first).ok();
    assert_eq!(install(&second).failure(), (1, "already-installed"));
    assert_eq!(
        fs::read(depot.path("root/etc/kalauz/unit.key")).unwrap(),
        fs::read(first.folder.join("unit.key")).unwrap()
    );
    assert!(
        fs::read_to_string(depot.path("root/etc/kalauz/unit.toml"))
            .unwrap()
            .contains("data = \"/var/lib/kalauz\"")
    );
}

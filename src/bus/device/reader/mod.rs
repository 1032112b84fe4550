//! The drivers of the readers at the door.

mod cards;
mod keyboard;
mod ssi;
mod ssi_commands;
mod text_mode;

use std::convert::Infallible;
use std::io;
use std::path::Path;
use std::time::Duration;

use evdev::{EventStream, EventSummary};
use tokio::time::{Instant, sleep, timeout};

pub(crate) use self::keyboard::Keyboard;
use self::ssi::{Ssi, Step};
use self::ssi_commands::{Commands, Outgoing};
use self::text_mode::{TextMode, barcodes_in};
use super::link::keep_open;
use super::port::{Framing, Port};
use super::{ReaderProtocol, ReaderSettings, Reporter};
use crate::fare::Verdict;
use crate::record::DeviceState;
use crate::smartcard::Pn532;

/// The timeout of a read while no code is half received.
const IDLE: Duration = Duration::from_secs(3600);
/// Zebra asks for at least 10 ms between the wake-up byte and a command.
const WAKING_TIME: Duration = Duration::from_millis(25);

pub(crate) async fn run_reader(settings: ReaderSettings, reporter: Reporter) {
    let serial = |path: &Path| Port::open(path, Framing::Plain { baud: settings.baud() });
    match settings.protocol {
        ReaderProtocol::Pn532 => {
            let open = |path: &Path| Pn532::open(path, settings.baud());
            // A card that lies there while the reader is replugged is still the same tap.
            let mut presence = cards::Presence::default();
            let read = async |reader: Pn532, reporter: &mut Reporter| {
                cards::read_cards(reader, &mut presence, reporter).await
            };
            keep_open(&settings.port, open, reporter, read).await
        }
        ReaderProtocol::Text => keep_open(&settings.port, serial, reporter, read_text).await,
        ReaderProtocol::Ssi => keep_open(&settings.port, serial, reporter, read_ssi).await,
        ReaderProtocol::Keyboard => keep_open(&settings.port, grab, reporter, read_keys).await,
    }
}

async fn read_text(mut port: Port, reporter: &mut Reporter) -> io::Result<Infallible> {
    reporter.state(DeviceState::Ready);
    let mut codec = TextMode::default();
    loop {
        let pause_at = Instant::now() + codec.pause_limit().unwrap_or(IDLE);
        let reads = match port.read_by(pause_at).await? {
            [] => codec.pause(),
            bytes => codec.push(bytes),
        };
        reads.into_iter().for_each(|read| _ = reporter.ask_verdict(read));
    }
}

/// Takes the keyboard for this process alone, or it would type into the driver's console.
fn grab(path: &Path) -> io::Result<EventStream> {
    let mut device = evdev::Device::open(path)?;
    if !device.supported_keys().is_some_and(|keys| keys.contains(evdev::KeyCode::KEY_K)) {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "it has no letter keys"));
    }
    device.grab()?;
    device.into_event_stream()
}

async fn read_keys(mut events: EventStream, reporter: &mut Reporter) -> io::Result<Infallible> {
    reporter.state(DeviceState::Ready);
    let mut codec = Keyboard::default();
    loop {
        let reads = match timeout(codec.pause_limit().unwrap_or(IDLE), events.next_event()).await {
            Err(_) => codec.pause(),
            Ok(event) => match event?.destructure() {
                // 2 is the kernel's own repeat of a key that is down.
                EventSummary::Key(_, key, value @ (0 | 1)) => codec.push(key, value == 1),
                _ => Vec::new(),
            },
        };
        reads.into_iter().for_each(|read| _ = reporter.ask_verdict(read));
    }
}

async fn read_ssi(mut port: Port, reporter: &mut Reporter) -> io::Result<Infallible> {
    reporter.state(DeviceState::Ready);
    let (mut codec, mut commands) = (Ssi::default(), Commands::new(Instant::now()));
    let mut last_verdict: Option<(Vec<u8>, Verdict)> = None;
    let mut last_bytes = Instant::now();
    loop {
        send(&mut port, commands.due(Instant::now())).await?;
        reporter.ready_if(!commands.has_gone_silent());
        let pause_at = last_bytes + codec.pause_limit().unwrap_or(IDLE);
        let bytes = port.read_by(pause_at.min(commands.next_due())).await?;
        if !bytes.is_empty() {
            last_bytes = Instant::now();
        } else if Instant::now() >= pause_at {
            codec.pause();
            last_bytes = Instant::now();
        }
        for step in codec.push(bytes) {
            match step {
                Step::Send(packet) => port.write(&packet).await?,
                Step::Answer(answer) => {
                    if let Some(diagnostic) = commands.hear(answer, Instant::now()) {
                        reporter.diagnostic(diagnostic);
                    }
                }
                Step::Read(read) => {
                    // The barcode may follow an AIM prefix, or the start of an abandoned read.
                    let read = barcodes_in(&read).0.pop().unwrap_or(read);
                    let repeated =
                        last_verdict.as_ref().filter(|(last, _)| *last == read).map(|it| it.1);
                    let verdict = reporter.ask_verdict(read.clone());
                    last_verdict = verdict.map(|verdict| (read, verdict)).or(last_verdict);
                    send(&mut port, commands.after_read(verdict, repeated, Instant::now())).await?;
                }
            }
        }
    }
}

async fn send(port: &mut Port, outgoing: Option<Outgoing>) -> io::Result<()> {
    let Some(Outgoing { packet, may_be_asleep }) = outgoing else { return Ok(()) };
    if !may_be_asleep {
        return port.write(&[&[ssi::WAKE_UP], packet.as_slice()].concat()).await;
    }
    port.write(&[ssi::WAKE_UP]).await?;
    sleep(WAKING_TIME).await;
    port.write(&packet).await
}

#[cfg(any(test, fuzzing))]
pub(super) fn fuzz(bytes: &[u8]) {
    let (mut text, mut ssi) = (text_mode::TextMode::default(), ssi::Ssi::default());
    for piece in bytes.chunks(1 + usize::from(bytes.first().copied().unwrap_or(0))) {
        let _ = (text.push(piece), text.pause_limit(), ssi.push(piece), ssi.pause_limit());
    }
    text.pause();
    (0..2).for_each(|_| ssi.pause());
    assert_eq!((text.pause_limit(), ssi.pause_limit()), (None, None));
    let mut keyboard = keyboard::Keyboard::default();
    for byte in bytes {
        keyboard.push(evdev::KeyCode::new((byte & 0x7F).into()), *byte < 0x80);
    }
    let _ = (keyboard.pause_limit(), keyboard.pause());
}

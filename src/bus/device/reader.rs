//! The barcode reader's driver.

use std::convert::Infallible;
use std::io;
use std::time::Duration;

use tokio::time::Instant;

use super::link::{Framing, Port, keep_open};
use super::ssi::{self, Ssi, Step};
use super::text_mode::{TextMode, barcodes_in};
use super::{ReaderProtocol, ReaderSettings, Reporter};
use crate::record::DeviceState;

/// With nothing in hand there is nothing to time out.
const IDLE: Duration = Duration::from_secs(3600);

pub(crate) async fn run_reader(settings: ReaderSettings, reporter: Reporter) {
    let framing = Framing::Plain { baud: settings.baud.get() };
    keep_open(&settings.port, framing, reporter, async |port, reporter| {
        reporter.state(DeviceState::Ready);
        match settings.protocol {
            ReaderProtocol::Text => read_text(port, reporter).await,
            ReaderProtocol::Ssi => read_ssi(port, reporter).await,
        }
    })
    .await;
}

async fn read_text(mut port: Port, reporter: &Reporter) -> io::Result<Infallible> {
    let mut codec = TextMode::default();
    loop {
        let reads = match port.read_by(Instant::now() + codec.patience().unwrap_or(IDLE)).await? {
            [] => codec.pause(),
            bytes => codec.push(bytes),
        };
        for read in reads {
            reporter.ask_verdict(read);
        }
    }
}

async fn read_ssi(mut port: Port, reporter: &Reporter) -> io::Result<Infallible> {
    let mut codec = Ssi::default();
    port.write(&ssi::enable_scanning()).await?;
    loop {
        let bytes = port.read_by(Instant::now() + codec.patience().unwrap_or(IDLE)).await?;
        if bytes.is_empty() {
            codec.pause();
        }
        for step in codec.push(bytes) {
            match step {
                Step::Send(packet) => port.write(&packet).await?,
                Step::Read(read) => {
                    // The barcode may be behind an AIM prefix, or the first part of an abandoned read.
                    let read = barcodes_in(&read).0.pop().unwrap_or(read);
                    if let Some(verdict) = reporter.ask_verdict(read) {
                        port.write(&ssi::beep(verdict)).await?;
                    }
                }
            }
        }
    }
}

//! One serial port, and the habit of opening it again when it goes away.

use std::io;
use std::path::Path;
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::{Instant, sleep, timeout, timeout_at};
use tokio_serial::{
    ClearBuffer, DataBits, FlowControl, Parity, SerialPort, SerialStream, StopBits,
};

use super::Reporter;
use crate::record::DeviceState;

pub(super) const REOPEN_DELAY: Duration = Duration::from_millis(400);
/// A port that takes no byte for this long has stalled.
const WRITE_TIMEOUT: Duration = Duration::from_secs(2);

#[derive(Clone, Copy)]
pub(super) enum Framing {
    /// 8N1. XON and XOFF are left to us: the kernel would hold back status queries too.
    Plain {
        baud: u32,
    },
    RtsCts {
        baud: u32,
    },
    /// 1200 baud, 7E2.
    Ibis,
}

impl Framing {
    /// How long this many bytes are on the wire.
    pub fn wire_time(self, bytes: usize) -> Duration {
        let (bits, baud) = match self {
            Self::Plain { baud } | Self::RtsCts { baud } => (10, baud),
            Self::Ibis => (11, 1200),
        };
        Duration::from_secs(bytes as u64) * bits / baud
    }
}

pub(super) struct Port {
    stream: SerialStream,
    buffer: [u8; 512],
    has_just_read: bool,
}

impl Port {
    pub fn open(path: &Path, framing: Framing) -> io::Result<Self> {
        let at = |baud: u32| tokio_serial::new(path.to_string_lossy(), baud);
        let builder = match framing {
            Framing::Plain { baud } => at(baud),
            Framing::RtsCts { baud } => at(baud).flow_control(FlowControl::Hardware),
            Framing::Ibis => {
                at(1200).data_bits(DataBits::Seven).parity(Parity::Even).stop_bits(StopBits::Two)
            }
        };
        // An exclusive port stays busy after a kill. The lock on the data keeps a second service out.
        Ok(Self {
            stream: SerialStream::open(&builder.exclusive(false))?,
            buffer: [0; 512],
            has_just_read: false,
        })
    }

    /// Some bytes, or none if `deadline` comes first. Safe to cancel.
    pub async fn read_by(&mut self, deadline: Instant) -> io::Result<&[u8]> {
        // A port that always has more to read would otherwise keep the others, and the sales, waiting.
        if std::mem::take(&mut self.has_just_read) {
            tokio::task::yield_now().await;
        }
        match timeout_at(deadline, self.stream.read(&mut self.buffer)).await {
            // After a hang-up every read returns nothing, for ever.
            Ok(Ok(0)) => Err(io::ErrorKind::UnexpectedEof.into()),
            Ok(count) => {
                self.has_just_read = true;
                Ok(&self.buffer[..count?])
            }
            Err(_) => Ok(&[]),
        }
    }

    /// What has already arrived.
    pub fn read_now(&mut self) -> io::Result<&[u8]> {
        match self.stream.try_read(&mut self.buffer) {
            Err(error)
                if matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut) =>
            {
                Ok(&[])
            }
            count => Ok(&self.buffer[..count?]),
        }
    }

    /// Never flushes, which would block the whole service on a stalled port.
    pub async fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        timeout(WRITE_TIMEOUT, self.stream.write_all(bytes)).await?
    }
}

impl Drop for Port {
    /// Closing a port waits for its output to drain, so what a stalled one holds is thrown away.
    fn drop(&mut self) {
        if self.stream.bytes_to_write().is_ok_and(|waiting| waiting > 0) {
            let _ = self.stream.clear(ClearBuffer::Output);
        }
    }
}

/// Runs `session` on the port each time that it is there. It never returns.
pub(super) async fn keep_open(
    path: &Path,
    framing: Framing,
    mut reporter: Reporter,
    mut session: impl AsyncFnMut(Port, &mut Reporter) -> io::Result<std::convert::Infallible>,
) {
    loop {
        let Err(error) = match Port::open(path, framing) {
            Ok(port) => session(port, &mut reporter).await,
            Err(error) => Err(error),
        };
        reporter.lost(path, &error);
        sleep(REOPEN_DELAY).await;
    }
}

impl Reporter {
    pub(super) fn lost(&mut self, path: &Path, error: &io::Error) {
        if self.state != Some(DeviceState::Offline) {
            tracing::warn!("{}: {}: {error}", self.device, path.display());
        }
        self.state(DeviceState::Offline);
    }
}

/// What a technician should check if the port cannot be opened at all.
pub(crate) fn why_it_does_not_open(path: &Path) -> Option<String> {
    let error = Port::open(path, Framing::Plain { baud: 9600 }).err()?;
    let advice = match error.kind() {
        io::ErrorKind::PermissionDenied => "this user must be in the port's group, usually dialout",
        _ if !path.exists() => "check the plug and the name; /dev/serial/by-id lists USB adapters",
        _ => "check that it is a serial port, and that no other program has it open",
    };
    Some(format!("{} does not open ({error}): {advice}", path.display()))
}

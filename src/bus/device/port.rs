//! The wire to one device: a serial port or, for a printer, USB or TCP.

use std::fs::File;
use std::io::ErrorKind::{TimedOut, UnexpectedEof, WouldBlock};
use std::io::{self, IsTerminal};
use std::os::fd::AsFd;
use std::os::unix::fs::FileTypeExt;
use std::path::Path;
use std::time::Duration;

use rustix::fs::{Mode, OFlags};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::net::unix::pipe;
use tokio::time::{Instant, sleep, timeout, timeout_at};
use tokio_serial::{
    ClearBuffer, DataBits, FlowControl, Parity, SerialPort, SerialStream, StopBits,
};

use super::Address;

/// A port that takes no byte for this long has stalled.
const WRITE_TIMEOUT: Duration = Duration::from_secs(2);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(1);
/// A USB printer with nothing to say answers each read with no bytes.
const EMPTY_READ_PAUSE: Duration = Duration::from_millis(15);

#[derive(Clone, Copy)]
pub(super) enum Framing {
    /// 8N1. The driver handles XON and XOFF, since the kernel would hold back status queries too.
    Plain { baud: u32 },
    /// 8N1, with the hardware handshake.
    RtsCts { baud: u32 },
    /// 1200 baud, 7E2.
    Ibis,
}

pub(super) struct Port {
    stream: Stream,
    buffer: [u8; 512],
    has_just_read: bool,
}

enum Stream {
    Serial(SerialStream, Framing),
    /// Both ends are the same device file, which tokio polls as it would a pipe.
    Usb(pipe::Receiver, pipe::Sender),
    Tcp(TcpStream),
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
        // An exclusive port stays busy after a kill. The data folder's lock keeps others out.
        Ok(Self::of(Stream::Serial(SerialStream::open(&builder.exclusive(false))?, framing)))
    }

    /// Opens a serial, USB or network printer. `framing` applies only to a serial one.
    pub async fn open_printer(address: &Address, framing: Framing) -> io::Result<Self> {
        match address {
            Address::Path(path) => {
                let flags = OFlags::RDWR | OFlags::NONBLOCK | OFlags::NOCTTY | OFlags::CLOEXEC;
                let file = File::from(rustix::fs::open(path, flags, Mode::empty())?);
                if file.is_terminal() || !file.metadata()?.file_type().is_char_device() {
                    return Self::open(path, framing);
                }
                let sender = pipe::Sender::from_file_unchecked(file.try_clone()?)?;
                Ok(Self::of(Stream::Usb(pipe::Receiver::from_file_unchecked(file)?, sender)))
            }
            Address::Tcp(host_and_port) => {
                let stream = timeout(CONNECT_TIMEOUT, TcpStream::connect(host_and_port)).await??;
                stream.set_nodelay(true)?;
                // What has not got through when we give up must not be printed later.
                rustix::net::sockopt::set_socket_linger(&stream, Some(Duration::ZERO))?;
                Ok(Self::of(Stream::Tcp(stream)))
            }
        }
    }

    fn of(stream: Stream) -> Self {
        Self { stream, buffer: [0; 512], has_just_read: false }
    }

    /// Returns how long this many bytes take to send: zero on USB and TCP, which pace themselves.
    pub fn wire_time(&self, bytes: usize) -> Duration {
        let (bits, baud) = match self.stream {
            Stream::Serial(_, Framing::Plain { baud } | Framing::RtsCts { baud }) => (10, baud),
            Stream::Serial(_, Framing::Ibis) => (11, 1200),
            Stream::Usb(..) | Stream::Tcp(_) => return Duration::ZERO,
        };
        Duration::from_secs(bytes as u64) * bits / baud
    }

    pub fn has_handshake(&self) -> bool {
        matches!(self.stream, Stream::Serial(_, Framing::RtsCts { .. }))
    }

    /// Returns whether the device holds CTS low, or `None` if CTS is unused or unreadable.
    pub fn is_held_back(&mut self) -> Option<bool> {
        match &mut self.stream {
            Stream::Serial(stream, Framing::RtsCts { .. }) => {
                stream.read_clear_to_send().ok().map(|is_clear| !is_clear)
            }
            _ => None,
        }
    }

    /// With the handshake off, bytes go out even to a device that says it is busy.
    pub fn heed_handshake(&mut self, heeds: bool) -> io::Result<()> {
        if let Stream::Serial(stream, Framing::RtsCts { .. }) = &mut self.stream {
            let flow = if heeds { FlowControl::Hardware } else { FlowControl::None };
            stream.set_flow_control(flow)?;
        }
        Ok(())
    }

    /// Reads some bytes, or none if `deadline` comes first. It is safe to cancel.
    pub async fn read_by(&mut self, deadline: Instant) -> io::Result<&[u8]> {
        // A port that always has more to read would otherwise starve the other ports and the sales.
        if std::mem::take(&mut self.has_just_read) {
            tokio::task::yield_now().await;
        }
        match timeout_at(deadline, self.stream.read(&mut self.buffer)).await {
            // After a hang-up every read returns nothing, for ever.
            Ok(Ok(0)) => Err(UnexpectedEof.into()),
            Ok(count) => {
                self.has_just_read = true;
                Ok(&self.buffer[..count?])
            }
            Err(_) => Ok(&[]),
        }
    }

    /// Returns the bytes that have already arrived, without waiting.
    pub fn read_now(&mut self) -> io::Result<&[u8]> {
        let mut read = |fd| rustix::io::read(fd, &mut self.buffer).map_err(io::Error::from);
        let count = match &mut self.stream {
            Stream::Usb(receiver, _) => read(receiver.as_fd()),
            Stream::Tcp(stream) => read(stream.as_fd()),
            Stream::Serial(stream, _) => stream.try_read(&mut self.buffer),
        };
        match count {
            Err(error) if matches!(error.kind(), WouldBlock | TimedOut) => Ok(&[]),
            count => Ok(&self.buffer[..count?]),
        }
    }

    /// Writes without flushing, since a flush would block the whole service on a stalled port.
    pub async fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        timeout(WRITE_TIMEOUT, self.stream.write_all(bytes)).await?
    }
}

impl Stream {
    async fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Serial(stream, _) => AsyncReadExt::read(stream, buffer).await,
            Self::Tcp(stream) => stream.read(buffer).await,
            Self::Usb(receiver, _) => loop {
                match receiver.read(buffer).await? {
                    0 => sleep(EMPTY_READ_PAUSE).await,
                    count => return Ok(count),
                }
            },
        }
    }

    async fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::Serial(stream, _) => AsyncWriteExt::write_all(stream, bytes).await,
            Self::Usb(_, sender) => sender.write_all(bytes).await,
            Self::Tcp(stream) => stream.write_all(bytes).await,
        }
    }
}

impl Drop for Port {
    /// Discards unsent output, for which closing a stalled port would otherwise wait.
    fn drop(&mut self) {
        if let Stream::Serial(stream, _) = &self.stream
            && stream.bytes_to_write().is_ok_and(|waiting| waiting > 0)
        {
            let _ = stream.clear(ClearBuffer::Output);
        }
    }
}

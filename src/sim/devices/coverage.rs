//! The mobile network between a bus and its depot: a relay on loopback that can be slowed, or
//! taken away.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use parking_lot::Mutex;

/// The depot's side of a TLS 1.3 handshake is its first write; all after that may be an answer.
const HANDSHAKE_WRITES: usize = 1;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Reception {
    #[default]
    Good,
    /// The rate applies in each direction.
    Slow { bytes_a_second: u32 },
    /// Calls are cut off, and both ends are told.
    None,
    /// Nothing gets through, and nobody is told.
    Silent,
    /// A batch gets through, and the depot's answer to it does not.
    LosesAnswers,
}

#[derive(Default)]
struct RelayState {
    reception: Reception,
    depot: Option<SocketAddr>,
    is_closed: bool,
    answers_lost: usize,
    bytes_moved: usize,
    /// The bytes that have gone up since the depot last sent any.
    upload: usize,
    largest_upload: usize,
    /// Reception turns silent at the piece that would take `bytes_moved` beyond this.
    ends_at: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Way {
    Up,
    Down,
}

pub struct Coverage {
    address: SocketAddr,
    link: Arc<Mutex<RelayState>>,
}

impl Coverage {
    /// Starts a relay, which reaches nothing until [`Self::lead_to`] is called.
    pub fn new() -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let link = RelayState { ends_at: usize::MAX, ..RelayState::default() };
        let coverage = Self { address: listener.local_addr()?, link: Arc::new(Mutex::new(link)) };
        let link = Arc::clone(&coverage.link);
        thread::spawn(move || {
            for bus in listener.incoming().take_while(|_| !link.lock().is_closed).flatten() {
                let _dropped_call = connect(bus, &link);
            }
        });
        Ok(coverage)
    }

    pub fn url(&self) -> String {
        format!("https://{}", self.address)
    }

    pub fn lead_to(&self, depot: SocketAddr) {
        self.link.lock().depot = Some(depot);
    }

    pub fn reception(&self) -> Reception {
        self.link.lock().reception
    }

    pub fn set(&self, reception: Reception) {
        self.set_for(reception, usize::MAX);
    }

    /// Sets the reception, which turns silent once at most `bytes` more have been moved.
    pub fn set_for(&self, reception: Reception, bytes: usize) {
        let mut link = self.link.lock();
        (link.reception, link.ends_at) = (reception, link.bytes_moved.saturating_add(bytes));
    }

    pub fn answers_lost(&self) -> usize {
        self.link.lock().answers_lost
    }

    /// Returns the most bytes that have gone up with no answer between them.
    pub fn largest_upload(&self) -> usize {
        self.link.lock().largest_upload
    }

    /// Returns the bytes moved in both directions together.
    pub fn bytes_moved(&self) -> usize {
        self.link.lock().bytes_moved
    }
}

impl Drop for Coverage {
    fn drop(&mut self) {
        self.link.lock().is_closed = true;
        let _wakes_the_listener = TcpStream::connect(self.address);
    }
}

impl RelayState {
    /// Returns how long a piece is on its way, or `None` if it is lost.
    fn carry(
        &mut self,
        direction: Way,
        earlier: usize,
        bytes: usize,
    ) -> io::Result<Option<Duration>> {
        if self.bytes_moved + bytes > self.ends_at {
            self.reception = Reception::Silent;
        }
        let is_answer = direction == Way::Down && earlier >= HANDSHAKE_WRITES;
        let time = match self.reception {
            Reception::None if direction == Way::Up => {
                return Err(io::ErrorKind::ConnectionReset.into());
            }
            Reception::Silent => return Ok(None),
            Reception::LosesAnswers if is_answer => {
                self.answers_lost += 1;
                return Ok(None);
            }
            Reception::Slow { bytes_a_second } => {
                Duration::from_secs(bytes as u64) / bytes_a_second
            }
            _ => Duration::ZERO,
        };
        self.bytes_moved += bytes;
        self.upload = if direction == Way::Up { self.upload + bytes } else { 0 };
        self.largest_upload = self.largest_upload.max(self.upload);
        Ok(Some(time))
    }
}

fn connect(bus: TcpStream, link: &Arc<Mutex<RelayState>>) -> io::Result<()> {
    let address: Option<SocketAddr> = link.lock().depot;
    let depot = TcpStream::connect(address.ok_or(io::ErrorKind::NotConnected)?)?;
    bus.set_nodelay(true).and(depot.set_nodelay(true))?;
    relay(bus.try_clone()?, depot.try_clone()?, Way::Up, Arc::clone(link));
    relay(depot, bus, Way::Down, Arc::clone(link));
    Ok(())
}

/// Relays one direction of a call. After a lost piece, nothing more gets through that way.
fn relay(mut from: TcpStream, mut to: TcpStream, direction: Way, link: Arc<Mutex<RelayState>>) {
    thread::spawn(move || {
        let (mut piece, mut is_whole) = ([0; 16_384], true);
        let _ends_with_the_call = (0..).try_for_each(|earlier: usize| {
            let count = from.read(&mut piece)?;
            if count == 0 {
                return Err(io::Error::from(io::ErrorKind::UnexpectedEof));
            }
            let time = link.lock().carry(direction, earlier, count)?.filter(|_| is_whole);
            is_whole = time.is_some();
            time.map_or(Ok(()), |time| {
                thread::sleep(time);
                to.write_all(&piece[..count])
            })
        });
        let _ = (from.shutdown(Shutdown::Both), to.shutdown(Shutdown::Both));
    });
}

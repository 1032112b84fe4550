//! The mobile network between a bus and its depot: a relay on loopback that can be slowed, or
//! taken away.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

/// The depot's side of a TLS 1.3 handshake is its first write; all after that may be an answer.
const HANDSHAKE_WRITES: usize = 1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reception {
    Good,
    /// The rate applies in each direction.
    Slow {
        bytes_a_second: u32,
    },
    /// Calls are cut off, and both ends are told.
    None,
    /// Nothing gets through, and nobody is told.
    Silent,
    /// A batch gets through, and the depot's answer to it does not.
    LosesAnswers,
}

struct Air {
    reception: Reception,
    depot: Option<SocketAddr>,
    is_closed: bool,
    answers_lost: usize,
    bytes_moved: usize,
    /// The value of `bytes_moved` at which reception turns silent.
    ends_at: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Way {
    Up,
    Down,
}

pub struct Coverage {
    address: SocketAddr,
    air: Arc<Mutex<Air>>,
}

impl Coverage {
    /// Starts a relay, which reaches nothing until [`Self::lead_to`] is called.
    pub fn new() -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let air = Air {
            reception: Reception::Good,
            depot: None,
            is_closed: false,
            answers_lost: 0,
            bytes_moved: 0,
            ends_at: usize::MAX,
        };
        let coverage = Self { address: listener.local_addr()?, air: Arc::new(Mutex::new(air)) };
        let air = Arc::clone(&coverage.air);
        thread::spawn(move || {
            for bus in listener.incoming().take_while(|_| !lock(&air).is_closed).flatten() {
                let _dropped_call = connect(bus, &air);
            }
        });
        Ok(coverage)
    }

    pub fn url(&self) -> String {
        format!("https://{}", self.address)
    }

    pub fn lead_to(&self, depot: SocketAddr) {
        lock(&self.air).depot = Some(depot);
    }

    pub fn reception(&self) -> Reception {
        lock(&self.air).reception
    }

    pub fn set(&self, reception: Reception) {
        self.set_for(reception, usize::MAX);
    }

    /// Sets the reception, which turns silent after `bytes` more have been moved.
    pub fn set_for(&self, reception: Reception, bytes: usize) {
        let mut air = lock(&self.air);
        (air.reception, air.ends_at) = (reception, air.bytes_moved.saturating_add(bytes));
    }

    pub fn answers_lost(&self) -> usize {
        lock(&self.air).answers_lost
    }

    /// Returns the bytes moved in both directions together.
    pub fn bytes_moved(&self) -> usize {
        lock(&self.air).bytes_moved
    }
}

impl Drop for Coverage {
    fn drop(&mut self) {
        lock(&self.air).is_closed = true;
        let _wakes_the_listener = TcpStream::connect(self.address);
    }
}

impl Air {
    /// Returns how long a piece is on its way, or `None` if it is lost.
    fn carry(&mut self, way: Way, earlier: usize, bytes: usize) -> io::Result<Option<Duration>> {
        if self.bytes_moved >= self.ends_at {
            self.reception = Reception::Silent;
        }
        let time = match self.reception {
            Reception::None if way == Way::Up => return Err(io::ErrorKind::ConnectionReset.into()),
            Reception::Silent => return Ok(None),
            Reception::LosesAnswers if way == Way::Down && earlier >= HANDSHAKE_WRITES => {
                self.answers_lost += 1;
                return Ok(None);
            }
            Reception::Slow { bytes_a_second } => {
                Duration::from_secs(bytes as u64) / bytes_a_second
            }
            _ => Duration::ZERO,
        };
        self.bytes_moved += bytes;
        Ok(Some(time))
    }
}

fn lock(air: &Mutex<Air>) -> MutexGuard<'_, Air> {
    air.lock().unwrap_or_else(PoisonError::into_inner)
}

fn connect(bus: TcpStream, air: &Arc<Mutex<Air>>) -> io::Result<()> {
    let address: Option<SocketAddr> = lock(air).depot;
    let depot = TcpStream::connect(address.ok_or(io::ErrorKind::NotConnected)?)?;
    bus.set_nodelay(true).and(depot.set_nodelay(true))?;
    relay(bus.try_clone()?, depot.try_clone()?, Way::Up, Arc::clone(air));
    relay(depot, bus, Way::Down, Arc::clone(air));
    Ok(())
}

/// Relays one direction of a call. After a lost piece, nothing more gets through that way.
fn relay(mut from: TcpStream, mut to: TcpStream, way: Way, air: Arc<Mutex<Air>>) {
    thread::spawn(move || {
        let (mut piece, mut is_whole) = ([0; 16_384], true);
        let _ends_with_the_call = (0..).try_for_each(|earlier: usize| {
            let count = from.read(&mut piece)?;
            if count == 0 {
                return Err(io::Error::from(io::ErrorKind::UnexpectedEof));
            }
            let time = lock(&air).carry(way, earlier, count)?.filter(|_| is_whole);
            is_whole = time.is_some();
            time.map_or(Ok(()), |time| {
                thread::sleep(time);
                to.write_all(&piece[..count])
            })
        });
        let _ = (from.shutdown(Shutdown::Both), to.shutdown(Shutdown::Both));
    });
}

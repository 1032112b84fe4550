//! The mobile network between a bus and its depot: a relay on loopback that can be taken away.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;

/// The depot's side of a TLS 1.3 handshake is its first write; all after that may be an answer.
const HANDSHAKE_WRITES: usize = 1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reception {
    Good,
    None,
    /// A batch gets through, and the depot's answer to it does not.
    LosesAnswers,
}

struct Air {
    reception: Reception,
    depot: Option<SocketAddr>,
    is_closed: bool,
    answers_lost: usize,
}

pub struct Coverage {
    address: SocketAddr,
    air: Arc<Mutex<Air>>,
}

impl Coverage {
    /// It reaches nothing until [`Self::lead_to`] is called.
    pub fn new() -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let air =
            Air { reception: Reception::Good, depot: None, is_closed: false, answers_lost: 0 };
        let coverage = Self { address: listener.local_addr()?, air: Arc::new(Mutex::new(air)) };
        let air: Arc<Mutex<Air>> = Arc::clone(&coverage.air);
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
        lock(&self.air).reception = reception;
    }

    pub fn answers_lost(&self) -> usize {
        lock(&self.air).answers_lost
    }
}

impl Drop for Coverage {
    fn drop(&mut self) {
        lock(&self.air).is_closed = true;
        let _wakes_the_listener = TcpStream::connect(self.address);
    }
}

fn lock(air: &Mutex<Air>) -> MutexGuard<'_, Air> {
    air.lock().unwrap_or_else(PoisonError::into_inner)
}

fn connect(bus: TcpStream, air: &Arc<Mutex<Air>>) -> io::Result<()> {
    let address: Option<SocketAddr> = lock(air).depot;
    let depot = TcpStream::connect(address.ok_or(io::ErrorKind::NotConnected)?)?;
    bus.set_nodelay(true).and(depot.set_nodelay(true))?;
    let (up, down): (Arc<Mutex<Air>>, Arc<Mutex<Air>>) = (Arc::clone(air), Arc::clone(air));
    relay(bus.try_clone()?, depot.try_clone()?, move |_| {
        if lock(&up).reception == Reception::None {
            Err(io::ErrorKind::ConnectionReset.into())
        } else {
            Ok(true)
        }
    });
    relay(depot, bus, move |writes| {
        let mut air = lock(&down);
        let is_lost = air.reception == Reception::LosesAnswers && writes >= HANDSHAKE_WRITES;
        air.answers_lost += usize::from(is_lost);
        Ok(!is_lost)
    });
    Ok(())
}

/// `passes` is given the count of earlier pieces, and says whether this one gets through.
fn relay(
    mut from: TcpStream,
    mut to: TcpStream,
    passes: impl Fn(usize) -> io::Result<bool> + Send + 'static,
) {
    thread::spawn(move || {
        let mut piece: [u8; 16_384] = [0; 16_384];
        let _ends_with_the_call =
            (0..).try_for_each(|earlier: usize| match from.read(&mut piece)? {
                0 => Err(io::Error::from(io::ErrorKind::UnexpectedEof)),
                count if passes(earlier)? => to.write_all(&piece[..count]),
                _ => Ok(()),
            });
        let _ = (from.shutdown(Shutdown::Both), to.shutdown(Shutdown::Both));
    });
}

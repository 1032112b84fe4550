//! A device on the network: one caller at a time, on loopback.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Weak};
use std::thread;

use parking_lot::{Mutex, MutexGuard};

use super::Device;
use super::pty::TURN;

pub struct Socket<D> {
    address: SocketAddr,
    device: Arc<Mutex<D>>,
    call: Arc<Mutex<Option<TcpStream>>>,
}

impl<D: Device> Socket<D> {
    pub fn new(device: D) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        listener.set_nonblocking(true)?;
        let device = Arc::new(Mutex::new(device));
        let socket = Self { address: listener.local_addr()?, device, call: Arc::default() };
        let (device, call) = (Arc::downgrade(&socket.device), Arc::clone(&socket.call));
        thread::spawn(move || {
            while let Some(device) = Weak::upgrade(&device) {
                thread::sleep(TURN);
                let mut call = call.lock();
                let stream = call.take().or_else(|| Some(listener.accept().ok()?.0));
                *call = stream.filter(|stream| turn(stream, &mut *device.lock()).is_ok());
            }
        });
        Ok(socket)
    }

    pub fn url(&self) -> String {
        format!("tcp://{}", self.address)
    }

    pub fn device(&self) -> MutexGuard<'_, D> {
        self.device.lock()
    }

    pub fn hang_up(&self) {
        *self.call.lock() = None;
    }
}

fn turn(mut stream: &TcpStream, device: &mut impl Device) -> io::Result<()> {
    stream.set_nonblocking(true).and(stream.set_nodelay(true))?;
    let mut bytes = [0; 4096];
    let count = match stream.read(&mut bytes) {
        Ok(0) => return Err(io::ErrorKind::UnexpectedEof.into()),
        Err(error) if error.kind() == io::ErrorKind::WouldBlock => 0,
        count => count?,
    };
    stream.write_all(&device.turn(&bytes[..count]))
}

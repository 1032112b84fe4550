//! The service on the bus: it wires the unit to the journal, the devices, the socket, the depot
//! and systemd.
//!
//! All of it runs on one thread, so a scan is decided, committed and sounded with no hand-over.
//! Whatever is slow (PIN hashes, compression, bundles, sticks) goes to the blocking pool.

mod client;
mod config;
mod courier;
mod doctor;
mod enquiry;
mod heap;
mod hub;
mod install;
mod machine;
mod pinned;
mod protocol;
mod socket;
mod speedup;
mod stick;
mod system_clock;
mod uplink;

use std::fs::{File, TryLockError};
use std::rc::Rc;
use std::time::Duration;

use sd_notify::NotifyState;
use tokio::runtime::Builder;
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::watch;
use tokio::task::{JoinSet, LocalSet};
use tokio::time::MissedTickBehavior;

pub(crate) use self::client::Client;
pub(crate) use self::config::Config;
pub(crate) use self::courier::Courier;
pub(crate) use self::doctor::{Checkup, examine};
use self::hub::Hub;
pub(crate) use self::install::install;
pub(crate) use self::machine::Machine;
pub(crate) use self::protocol::*;
use self::socket::Socket;
use self::uplink::Uplink;
pub(crate) use self::uplink::{CallIn, CallInSchedule, DepotClient, Waiting};
use crate::bus::device::{self, Listener, PrintQueue, Printer, Reporter};
use crate::bus::unit::IbisData;
use crate::record::Device;
use crate::support::error::{Code, Context, Error, Result};
use crate::support::{files, secret};

const TICK: Duration = Duration::from_secs(1);

/// Runs the service until `stop` completes, and then finishes any print in progress.
pub(crate) fn run(config: &Config, stop: impl Future<Output = ()>) -> Result<()> {
    let _lock: File = lock(config)?;
    heap::keep_small();
    on_one_thread(serve(config, stop))
}

/// Completes at SIGTERM or Ctrl-C.
pub(crate) async fn stop_signal() {
    let listen = |kind: SignalKind| async move {
        let mut signals = signal(kind).ok()?;
        signals.recv().await
    };
    tokio::select! {
        Some(()) = listen(SignalKind::terminate()) => {}
        Some(()) = listen(SignalKind::interrupt()) => {}
        else => std::future::pending().await,
    }
}

async fn serve(config: &Config, stop: impl Future<Output = ()>) -> Result<()> {
    let courier = Courier::new(config)?;
    let uplink = Rc::new(Uplink::new(config)?);
    let (boot, reading) = (system_clock::boot()?, system_clock::reading());
    let machine = Machine::start(config, &courier, boot, reading, secret::random()?)?;
    let was_printing = machine.unit().state().was_printing();
    let (printer, queue) = Printer::new();
    let hub = Rc::new(Hub::new(machine, courier, printer));
    let socket = Socket::bind(&config.socket)?;

    let mut tasks: JoinSet<()> = JoinSet::new();
    spawn_devices(&mut tasks, config, hub.clone(), (queue, was_printing), hub.ibis_data());
    tasks.spawn_local(Rc::clone(&uplink).keep_uploading(Rc::clone(&hub)));
    tasks.spawn_local(Rc::clone(&hub).check_journal());
    tasks.spawn_local(socket.serve(Rc::clone(&hub), uplink));
    notify(NotifyState::Ready);
    tracing::info!("unit {} is ready at {}", config.id, config.socket.display());

    let mut ticks = tokio::time::interval(
        sd_notify::watchdog_enabled().map_or(TICK, |limit| TICK.min(limit / 3)),
    );
    ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    tokio::pin!(stop);
    loop {
        tokio::select! {
            () = &mut stop => break,
            // This thread also makes the sales, so a tick proves that they can be made.
            _ = ticks.tick() => hub.tick(),
            // A service with a dead part is better restarted than left limping.
            Some(Err(panic)) = tasks.join_next() => return Err(panic).cannot("go on"),
        }
        notify(NotifyState::Watchdog);
    }

    notify(NotifyState::Stopping);
    let _no_more_printing = hub.finish_printing().await;
    // Whoever waited for that print gets the answer before the socket goes.
    tokio::time::sleep(Duration::from_millis(20)).await;
    tasks.shutdown().await;
    hub.close()
}

fn spawn_devices(
    tasks: &mut JoinSet<()>,
    config: &Config,
    listener: Rc<dyn Listener>,
    (queue, was_printing): (PrintQueue, bool),
    ibis_data: watch::Receiver<Option<IbisData>>,
) {
    let reporter = |device: Device| Reporter::new(device, &listener);
    tasks.spawn_local(queue.serve(config.printer.clone(), reporter(Device::Printer), was_printing));
    let (stampers, signs) = (config.stampers.clone(), config.signs.clone());
    tasks.spawn_local(device::run_stampers(stampers, signs, ibis_data, reporter(Device::Stampers)));
    tasks.spawn_local(device::run_gps(config.gps.clone(), reporter(Device::Gps)));
    for (door, reader) in config.readers() {
        tasks.spawn_local(device::run_reader(reader.clone(), reporter(door)));
    }
}

fn on_one_thread<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    let runtime = Builder::new_current_thread().enable_all().build().cannot("start the runtime")?;
    let outcome: Result<T> = LocalSet::new().block_on(&runtime, work);
    // What is left in the blocking pool is safe to cut short, as a power cut would.
    runtime.shutdown_timeout(Duration::from_millis(200));
    outcome
}

/// Locks the data folder. Only the process that holds the lock may use the data and the ports.
fn lock(config: &Config) -> Result<File> {
    files::create_private_folder(&config.data)?;
    let folder = File::open(&config.data).cannot(format_args!("open {}", config.data.display()))?;
    match folder.try_lock() {
        Ok(()) => Ok(folder),
        Err(TryLockError::WouldBlock) => Err(Error::refused(
            Code::AlreadyRunning,
            format!("another kalauz service is already running on {}", config.data.display()),
        )),
        Err(TryLockError::Error(error)) => Err(error).cannot("lock the data folder"),
    }
}

fn notify(state: NotifyState) {
    if let Err(error) = sd_notify::notify(&[state]) {
        tracing::debug!("systemd was not notified: {error}");
    }
}

//! The demo's world, in a temporary folder: the real service and depot, each on a thread of this
//! process, with simulated devices and coverage between them. Dropping it ends them all.

use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use chrono::{TimeDelta, Utc};
use tempfile::TempDir;
use tokio::sync::oneshot;

use super::bus::{Bus, author, create_depot};
use super::devices::{CardReader, Coverage, Gps, Model, Ntag, Plug, Printer, Reader, Stampers};
use super::{passengers, town, week};
use crate::bus::service::{self, Client, Config, Request, Snapshot};
use crate::depot::{Depot, web};
use crate::exchange::kit;
use crate::fare::{Product, Tariff};
use crate::support::error::{Code, Context, Error, Result};
use crate::support::files::{self, Readers, TextFile};
use crate::support::text::{Language, phrase};

pub(super) const DRIVER: &str = "1";
pub(super) const PIN: &str = "1234";
/// How long the demo waits for an event. Only a fault takes this long, even on a busy machine.
const TIMEOUT: Duration = Duration::from_secs(60);

/// The fields are dropped in this order: the bus before what it talks to, and the folder last.
pub(super) struct DemoRig {
    _service: Worker,
    _server: Worker,
    pub printer: Plug<Printer>,
    pub reader: Plug<Reader>,
    pub card_reader: Plug<CardReader>,
    /// The card writer at the depot's counter.
    pub card_writer: Plug<CardReader>,
    pub stampers: Plug<Stampers>,
    pub gps: Plug<Gps>,
    pub coverage: Coverage,
    pub depot: Depot,
    pub pages: SocketAddr,
    pub tariff: Tariff,
    pub config: Config,
    pub client: Client,
    pub folder: TempDir,
}

impl DemoRig {
    pub fn start(tariff: &TextFile, language: Language) -> Result<Self> {
        let (parsed, now) = (tariff.parse(Tariff::parse)?, Utc::now());
        let folder = TempDir::with_prefix("kalauz-demo-").cannot("make a temporary folder")?;
        let at = |name: &str| -> PathBuf { folder.path().join(name) };
        let coverage = Coverage::new().cannot("listen on loopback")?;
        let founded = now - TimeDelta::days(9);
        let depot = create_depot(&at("depot"), &coverage.url(), &tariff.text, founded)?;
        town::load(&depot, &author(founded))?;
        week::add_driver(&depot, DRIVER, &language.word(phrase!("demo-driver")), PIN, founded)?;
        let config = configure(&Bus::enrol(&depot, "DEMO", folder.path(), now)?)?;

        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).cannot("listen on loopback")?;
        let pages = listener.local_addr().cannot("listen on loopback")?;
        coverage.lead_to(pages);
        let (depot_folder, unit) = (at("depot"), config.clone());
        let options = web::Options {
            is_simulated: true,
            smartcard: Some(at("card-writer")),
            positions: web::Positions::OnTheMap,
            ..web::Options::default()
        };
        let action = "make a pseudo-terminal";
        let rig = Self {
            printer: Plug::new(at("printer"), Printer::new(Model::GOOD)).cannot(action)?,
            reader: Plug::new(at("reader"), Reader::ssi()).cannot(action)?,
            card_reader: Plug::new(at("card-reader"), CardReader::default()).cannot(action)?,
            card_writer: Plug::new(at("card-writer"), CardReader::default()).cannot(action)?,
            stampers: Plug::new(at("stampers"), Stampers::at(&[1])).cannot(action)?,
            gps: Plug::new(at("gps"), Gps::default()).cannot(action)?,
            _server: Worker::start(move |stop| {
                web::serve(&depot_folder, listener, &options, async { drop(stop.await) })
            }),
            _service: Worker::start(move |stop| service::run(&unit, async { drop(stop.await) })),
            client: Client::new(&config.socket),
            tariff: parsed,
            coverage,
            depot,
            pages,
            config,
            folder,
        };
        rig.card_writer.device().cards = vec![Ntag::from_the_factory(0)];
        let status = || rig.client.ask::<Snapshot>(&Request::Status).ok();
        wait_for("the service to start", || status().filter(|it| it.status.printer.works()))?;
        Ok(rig)
    }

    /// Sells a pass on a new card, and holds that card or a clone of it to the bus's reader.
    pub fn bring_a_card(&self, product: &Product, is_a_clone: bool) -> Result<()> {
        let blank = vec![Ntag::from_the_factory(fastrand::u32(..))];
        let before = std::mem::replace(&mut self.card_writer.device().cards, blank);
        let (request, clerk) = (passengers::sale_request(product), author(Utc::now()));
        let sold = self.depot.counter().issue_on_card(&request, self.card_writer.path(), &clerk);
        let cards = std::mem::replace(&mut self.card_writer.device().cards, before);
        let brought =
            |card: Ntag| if is_a_clone { card.cloned_onto(fastrand::u32(..)) } else { card };
        sold.map(|_| self.card_reader.device().cards = cards.into_iter().map(brought).collect())
    }
}

/// Edits the unit's configuration to use the simulated ports and 58 mm paper, and loads it.
fn configure(unit: &Path) -> Result<Config> {
    let path = unit.join(kit::CONFIG);
    let text = std::fs::read_to_string(&path)
        .cannot("read the demo's configuration")?
        .replace("paper_mm = 80", "paper_mm = 58\nport = \"../printer\"")
        .replace("[stampers]\n", "[[reader]]\nport = \"../reader\"\nprotocol = \"ssi\"\n[stampers]\nport = \"../stampers\"\n")
        .replace("[gps]\n", "[[reader]]\nport = \"../card-reader\"\nprotocol = \"pn532\"\n[gps]\nport = \"../gps\"\n")
        .replace("# \"8A\"", "\"8A\"");
    files::write(&path, text.as_bytes(), Readers::Anyone)?;
    Config::load(&path)
}

pub(super) fn wait_for<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> Result<T> {
    let deadline = Instant::now() + TIMEOUT;
    while Instant::now() < deadline {
        match look() {
            Some(found) => return Ok(found),
            None => thread::sleep(Duration::from_millis(15)),
        }
    }
    Err(Error::refused(Code::Failed, format!("the demo gave up waiting for {what}")))
}

struct Worker(Option<(oneshot::Sender<()>, JoinHandle<()>)>);

impl Worker {
    fn start(work: impl FnOnce(oneshot::Receiver<()>) -> Result<()> + Send + 'static) -> Self {
        let (stop, stopped) = oneshot::channel::<()>();
        let run = move || work(stopped).unwrap_or_else(|error| eprintln!("kalauz: {error}"));
        Self(Some((stop, thread::spawn(run))))
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

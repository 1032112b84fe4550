//! A depot and a bus that last from one input to the next.

use std::cell::RefCell;

use tempfile::TempDir;

use crate::depot::{Author, Depot};
use crate::fare::SHIPPED_TARIFFS;
use crate::sim::bus::{Bus, author, create_depot};
use crate::sim::town;

pub(super) struct Stage {
    pub depot: Depot,
    pub clerk: Author,
    pub bus: RefCell<Bus>,
    pub folder: TempDir,
}

thread_local! {
    pub(super) static STAGE: Stage = Stage::new();
}

impl Stage {
    fn new() -> Self {
        let folder = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
        let now = "2026-12-18T20:00:00Z".parse().unwrap();
        let (url, tariff) = ("https://localhost:1", SHIPPED_TARIFFS[0].1);
        let depot = create_depot(&folder.path().join("depot"), url, tariff, now).unwrap();
        town::load(&depot, &author(now)).unwrap();
        let bus =
            Bus::start(&Bus::enrol(&depot, "101", folder.path(), now).unwrap(), now, 1).unwrap();
        Self { depot, clerk: author(now), bus: RefCell::new(bus), folder }
    }
}

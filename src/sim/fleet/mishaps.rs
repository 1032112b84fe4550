//! What the power, the clocks, the disks and the office do.

use std::fs;
use std::path::Path;

use chrono::TimeDelta;

use super::World;
use crate::bus::journal::Cursor;
use crate::bus::unit::{Command, Input};
use crate::depot::Depot;
use crate::exchange::{Segment, Signed};
use crate::fare::SHIPPED_TARIFFS;
use crate::record::{Link, Record};
use crate::sim::bus::{Bus, author};
use crate::support::files::TextFile;

pub(super) const OLD_PRICE: i64 = 330;
pub(super) const NEW_PRICE: i64 = 333;
pub(super) const NEW_PRICE_FROM: &str = "2021-10-30";

fn copy_folder(from: &Path, to: &Path) {
    let _ = fs::remove_dir_all(to);
    fs::create_dir_all(to).unwrap();
    let entries = fs::read_dir(from).unwrap().map(Result::unwrap);
    for entry in entries.filter(|entry| entry.file_name() != "reserve") {
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()));
        } else {
            fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

impl World {
    pub(super) fn mishap(&mut self, at: usize) {
        let image = self.folder.path().join(format!("image-{at}"));
        let backup = self.folder.path().join("backup");
        match self.random.u8(..100) {
            ..25 => self.restart(at),
            25..35 => self.rest(at),
            35..50 => {
                let skew =
                    TimeDelta::hours(self.random.choice([0, 0, 3, -3, -454_000, 175_000]).unwrap());
                let jump = skew - std::mem::replace(&mut self.vehicles[at].skew, skew);
                self.bus(at).reading.system += jump;
                self.bus(at).handle(&Input::Tick).1.unwrap();
            }
            50..58 => self.mistype_the_time(at),
            58..70 => {
                let told = [
                    Input::DepotTime(self.now),
                    Input::Command(Command::ConfirmTime { time: Some(self.now.to_rfc3339()) }),
                ];
                let which = self.random.usize(..2);
                self.bus(at).handle(&told[which]).1.unwrap();
            }
            70..78 => {
                copy_folder(&self.vehicles[at].folder, &image);
                self.vehicles[at].image = Some(self.vehicles[at].cashbox.clone());
            }
            78..83 if image.exists() => self.restore_bus(at, &image),
            83..89 => {
                // A backup also packs the ledger.
                self.depot().upkeep().update_backup(&backup, &author(self.now)).unwrap();
                self.office_in_backup = self.office.clone();
            }
            89..93 if backup.exists() => {
                self.office = self.office_in_backup.clone();
                self.depot = None;
                copy_folder(&backup, &self.folder.path().join("depot"));
                self.depot = Some(Depot::open(&self.folder.path().join("depot")).unwrap());
            }
            93.. => {
                let text = SHIPPED_TARIFFS[0].1.replace("2021-01-01", NEW_PRICE_FROM);
                let text = text.replace(&format!("= {OLD_PRICE}"), &format!("= {NEW_PRICE}"));
                let file = TextFile { name: "new".into(), text };
                self.depot().supply().add_tariff(&file, &author(self.now)).unwrap();
            }
            _ => {}
        }
    }

    /// Restarts the bus without shutting it down, so that whatever is not committed is lost.
    pub(super) fn restart(&mut self, at: usize) {
        let vehicle = &mut self.vehicles[at];
        vehicle.bus = None;
        let (system, seed) = (self.now + vehicle.skew, self.random.u64(..));
        vehicle.bus =
            Some(Bus::boot(&vehicle.folder, system, vehicle.has_battery_clock, seed).unwrap());
    }

    /// Switches the bus off for a while. Without a battery its clock stands meanwhile.
    fn rest(&mut self, at: usize) {
        let time = TimeDelta::minutes(self.random.i64(1..120));
        self.pass_time(time.to_std().unwrap());
        if !self.vehicles[at].has_battery_clock {
            self.vehicles[at].skew -= time;
        }
        self.restart(at);
    }

    /// Restores the bus's disk from an image. The old disk's records are saved first, because no
    /// software could recover records that nobody has a copy of.
    fn restore_bus(&mut self, at: usize, image: &Path) {
        let bus = self.vehicles[at].bus.take().unwrap();
        let mut batch = bus.next_batch(&mut Cursor::default()).unwrap();
        let links = bus.links().unwrap();
        let last_made =
            |series| batch.segments.iter().find(|it| it.series == series).unwrap().last_made;
        let whole = |links: &[Link]| {
            let series = Record::parse(&links[0].body).unwrap().series;
            let previous = links[0].previous;
            let bodies = links.iter().map(|it| it.body.clone()).collect();
            Segment { series, first: 1, previous, bodies, last_made: last_made(series) }
        };
        batch.segments = links.chunk_by(|_, next| next.seq > 1).map(whole).collect();
        self.judge.restored_units.insert(batch.unit.to_string());
        self.salvaged.push(batch.seal(&bus.courier.identity().key).unwrap());
        drop(bus);

        copy_folder(image, &self.vehicles[at].folder);
        self.vehicles[at].cashbox = self.vehicles[at].image.clone().unwrap();
        if self.vehicles[at].cashbox.shift.is_some() {
            self.judge.shift(&self.vehicles[at].cashbox).may_be_split = true;
        }
        self.restart(at);
    }
}

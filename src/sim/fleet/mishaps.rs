//! What the network, the clocks, the disks and the office do, and the reckoning at the end.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use chrono::TimeDelta;
use serde_json::Value;

use super::{BUSES, Message, World};
use crate::depot::report::{Period, Table};
use crate::depot::{Depot, Dimension, Route};
use crate::exchange::{Batch, Reply, Segment, Signed};
use crate::fare::{SHIPPED_TARIFFS, Verdict};
use crate::files::TextFile;
use crate::journal::Cursor;
use crate::record::{Finding, Hash, Link, Problem, Record, Seq};
use crate::sim::bus::{Bus, author};
use crate::unit::{Command, Input};

pub(super) const OLD_PRICE: i64 = 330;
pub(super) const NEW_PRICE: i64 = 333;
pub(super) const NEW_PRICE_FROM: &str = "2021-10-30";

fn copy_folder(from: &Path, to: &Path) {
    let _ = fs::remove_dir_all(to);
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from)
        .unwrap()
        .map(Result::unwrap)
        .filter(|entry| entry.file_name() != "reserve")
    {
        match entry.path().is_dir() {
            true => copy_folder(&entry.path(), &to.join(entry.file_name())),
            false => _ = fs::copy(entry.path(), to.join(entry.file_name())).unwrap(),
        }
    }
}

fn journal_of(bus: &Bus) -> Vec<Link> {
    let mut links: Vec<Link> = Vec::new();
    let keep = |link: Link| {
        links.push(link);
        Ok(())
    };
    bus.courier.journal().unwrap().each_link(keep).unwrap();
    links
}

impl World {
    pub(super) fn exchange(&mut self, at: usize) {
        if self.air.is_empty() || self.random.u8(..3) == 0 {
            let batch: Vec<u8> = self.bus(at).sealed_batch().unwrap();
            return self.air.push(Message::Up(at, batch));
        }
        let message: Message = self.air.swap_remove(self.random.usize(..self.air.len()));
        match (&message, self.random.u8(..10)) {
            (_, 0) => return,
            (Message::Up(at, batch), _) => {
                let reply: Reply = self.answer(batch);
                self.air.push(Message::Down(*at, reply));
            }
            (Message::Down(at, reply), _) => self.deliver(*at, reply),
        }
        self.air.extend((self.random.u8(..5) == 0).then_some(message));
    }

    fn answer(&self, batch: &[u8]) -> Reply {
        self.depot()
            .reply(&self.depot().receive(batch, Route::Https, self.now).unwrap(), self.now)
            .unwrap()
    }

    fn deliver(&mut self, at: usize, reply: &Reply) {
        let bus: &mut Bus = self.bus(at);
        // A bus that was restored may get changes to a bundle that it no longer has.
        assert!(bus.take_reply(reply).err().is_none_or(|error| error.code == "bundle-gap"));
        self.vehicles[at].till.knows_new_price =
            bus.machine.unit().reference().tariffs.all().len() > 1;
    }

    pub(super) fn mishap(&mut self, at: usize) {
        let (image, backup): (PathBuf, PathBuf) =
            (self.folder.path().join(format!("image-{at}")), self.folder.path().join("backup"));
        match self.random.u8(..100) {
            ..35 => self.restart(at),
            35..50 => {
                let skew: TimeDelta =
                    TimeDelta::hours(self.random.choice([0, 0, 3, -3, -454_000, 175_000]).unwrap());
                let jump: TimeDelta = skew - std::mem::replace(&mut self.vehicles[at].skew, skew);
                self.bus(at).reading.system += jump;
            }
            50..70 => {
                let told: [Input; 2] = [
                    Input::DepotTime(self.now),
                    Input::Command(Command::ConfirmTime { time: Some(self.now.to_rfc3339()) }),
                ];
                let which: usize = self.random.usize(..2);
                self.bus(at).handle(&told[which]).1.unwrap();
            }
            70..78 => {
                copy_folder(&self.vehicles[at].folder, &image);
                self.vehicles[at].image = Some(self.vehicles[at].till.clone());
            }
            78..83 if image.exists() => self.restore_bus(at, &image),
            83..89 => {
                let _ = fs::remove_dir_all(&backup);
                self.depot().back_up(&backup, &author(self.now)).unwrap();
            }
            89..93 if backup.exists() => {
                self.depot = None;
                copy_folder(&backup, &self.folder.path().join("depot"));
                self.depot = Some(Depot::open(&self.folder.path().join("depot")).unwrap());
            }
            93.. => {
                let text: String = SHIPPED_TARIFFS[0]
                    .1
                    .replace("2021-01-01", NEW_PRICE_FROM)
                    .replace(&format!("= {OLD_PRICE}"), &format!("= {NEW_PRICE}"));
                self.depot()
                    .add_tariff(&TextFile { name: "new".into(), text }, &author(self.now))
                    .unwrap();
            }
            _ => {}
        }
    }

    /// Nothing is shut down: what is not committed is gone.
    pub(super) fn restart(&mut self, at: usize) {
        let vehicle: &mut super::Vehicle = &mut self.vehicles[at];
        vehicle.bus = None;
        vehicle.bus = Some(
            Bus::start(&vehicle.folder, self.now + vehicle.skew, self.random.u64(..)).unwrap(),
        );
    }

    /// The old disk is read out first. Records that nobody has a copy of are beyond any software.
    fn restore_bus(&mut self, at: usize, image: &Path) {
        let bus: Bus = self.vehicles[at].bus.take().unwrap();
        let mut batch: Batch = bus.next_batch(&mut Cursor::default()).unwrap();
        let links: Vec<Link> = journal_of(&bus);
        let last_made =
            |series| batch.segments.iter().find(|it| it.series == series).unwrap().last_made;
        let whole = |run: &[Link]| {
            let series = Record::parse(&run[0].body).unwrap().series;
            Segment {
                series,
                first: 1,
                previous: run[0].previous,
                bodies: run.iter().map(|it| it.body.clone()).collect(),
                last_made: last_made(series),
            }
        };
        batch.segments = links.chunk_by(|_, next| next.seq > 1).map(whole).collect();
        self.drawer.push(batch.seal(&bus.courier.identity().key).unwrap());
        drop(bus);

        copy_folder(image, &self.vehicles[at].folder);
        self.vehicles[at].till = self.vehicles[at].image.clone().unwrap();
        self.judge.has_restored_a_bus = true;
        self.restart(at);
    }

    /// Everything calms down, and then the books must be right.
    pub(super) fn settle(&mut self) {
        self.now += TimeDelta::hours(1);
        self.drawer.iter().for_each(|batch| drop(self.answer(batch)));
        (0..BUSES).for_each(|at| self.sign_off(at));
        let mut made: Vec<Link> = Vec::new();
        for at in (0..BUSES).chain(0..BUSES) {
            let is_drained: bool = (0..500).any(|_| {
                let batch: Vec<u8> = self.bus(at).sealed_batch().unwrap();
                self.deliver(at, &self.answer(&batch));
                self.bus(at).machine.pending() == Ok(0)
            });
            assert!(is_drained, "a bus never finished uploading");
            made.extend(journal_of(self.bus(at)));
        }

        let mut held: Vec<Link> = Vec::new();
        self.depot()
            .each_link(None, |_, _, link| {
                held.push(link);
                Ok(())
            })
            .unwrap();
        // Two branches can have the same text under one number, so it is the hash that counts.
        let distinct: BTreeSet<[u8; 32]> = held.iter().map(|link| link.hash.0).collect();
        let lost: Vec<&String> = made
            .iter()
            .filter(|link| !distinct.contains(&link.hash.0))
            .map(|link| &link.body)
            .collect();
        assert!(lost.is_empty(), "these never reached the ledger: {lost:#?}");
        assert_eq!(distinct.len(), held.len(), "a record is in the ledger twice");
        let findings: Vec<Finding> = self.depot().verify().unwrap().1;
        assert!(
            findings.iter().all(|it| it.problem == Problem::Fork && self.judge.has_restored_a_bus),
            "{findings:?}"
        );

        let always: Period =
            Period { from: "1900-01-01".parse().unwrap(), to: "2199-01-01".parse().unwrap() };
        let report: Table = self.depot().takings(Dimension::Line, always).unwrap();
        let takings: i64 = report
            .rows
            .iter()
            .flat_map(|row| {
                ["takings", "rounding"].map(|column| report.cell(row, column).number().unwrap())
            })
            .sum();
        let records: Vec<Value> =
            held.iter().map(|link| serde_json::from_str(&link.body).unwrap()).collect();
        self.judge.check_ledger(&records, takings);
        self.check_stamps_have_spread();
    }

    fn check_stamps_have_spread(&mut self) {
        for at in 0..BUSES {
            self.bus(at).sign_on(&"1".parse().unwrap(), Default::default()).unwrap();
            self.bus(at)
                .obey(Command::Trip { line: "8".into(), direction: None, position: None })
                .unwrap();
            for ticket in self.judge.stamped.clone() {
                assert_eq!(
                    self.scan(at, self.tickets[ticket].clone()),
                    Verdict::Refuse,
                    "a stamp did not reach every bus"
                );
            }
        }
    }
}

#[test]
fn a_gap_that_another_branch_covers_is_still_asked_for() {
    let mut world: World = World::new(0);
    let bus: Bus = world.vehicles[0].bus.take().unwrap();
    let send = |first: Seq, previous: Hash, bodies: &[&str]| -> Vec<(Seq, Seq)> {
        let mut batch: Batch = bus.next_batch(&mut Cursor::default()).unwrap();
        let bodies: Vec<String> = bodies.iter().map(ToString::to_string).collect();
        let series = batch.segments[0].series;
        batch.segments = vec![Segment { series, first, previous, bodies, last_made: 3 }];
        let reply: Reply = world.answer(&batch.seal(&bus.courier.identity().key).unwrap());
        bus.courier.open_acknowledgement(&reply.acknowledgement).unwrap().held[0].missing.clone()
    };
    let second: Hash = Hash::ORIGIN.followed_by(b"shared").followed_by(b"ours");
    send(3, second, &["last"]);
    send(1, Hash::ORIGIN, &["shared", "theirs"]);
    assert_eq!(send(4, second.followed_by(b"last"), &[]), [(2, 2)]);
    send(1, Hash::ORIGIN, &["shared", "ours"]);
    assert_eq!(send(4, second.followed_by(b"last"), &[]), []);
}

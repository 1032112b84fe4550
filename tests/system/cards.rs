//! Passes on smart cards, from the counter to the door.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::process::Command;

use kalauz::internal::{CardReader, Ntag, Plug};

use crate::rig::{Bus, Depot, Ran, flip, side_by_side, text, until};

const PASS: &str = "connecting-annual-bearer";

struct Counter {
    depot: Depot,
    reader: Plug<CardReader>,
}

impl Counter {
    fn new() -> Self {
        let depot = Depot::new();
        Self { reader: Plug::new(depot.path("writer"), CardReader::default()).unwrap(), depot }
    }

    fn run(&self, card: &mut Ntag, arguments: &[&str]) -> Ran {
        self.reader.device().cards = vec![card.clone()];
        let ran = self
            .depot
            .run(&[arguments, &["--smartcard", self.reader.path().to_str().unwrap()]].concat());
        let mut reader = self.reader.device();
        *card = reader.pulled.pop().or_else(|| reader.cards.pop()).unwrap();
        ran
    }

    fn card_with(&self, number: u32, product: &str) -> (Ntag, String) {
        let mut card = Ntag::from_the_factory(number);
        let issue = self.run(&mut card, &["issue", product]).ok();
        assert_eq!(issue["tickets"][0].get("barcode"), None);
        (card, text(&issue["tickets"][0]["serial"]).to_owned())
    }
}

struct Door {
    bus: Bus,
    reader: Plug<CardReader>,
}

impl Door {
    fn of(mut bus: Bus) -> Self {
        let reader = Plug::new(bus.ports.path().join("cards"), CardReader::default()).unwrap();
        let readers =
            format!("[[reader]]\nport = {:?}\nprotocol = \"pn532\"\n[stampers]\n", reader.path());
        bus.configure("[stampers]\n", &readers);
        bus.reader_port = reader.path().to_owned();
        bus.flags.clear();
        bus.begin_work();
        Self { bus, reader }
    }

    fn await_looks(&self, count: usize) {
        let before = self.reader.device().looks;
        until("the reader to look", || {
            (self.reader.device().looks >= before + count).then_some(())
        });
    }

    /// Lays the cards on the reader for a while, and returns the outcomes that were recorded.
    fn tap(&self, cards: &[&Ntag]) -> Vec<String> {
        let before = self.bus.outcomes().len();
        self.reader.device().cards = cards.iter().copied().cloned().collect();
        self.await_looks(7);
        self.reader.device().cards.clear();
        self.bus.outcomes().split_off(before)
    }

    fn latest_words(&self) -> String {
        let mut socket = UnixStream::connect(self.bus.folder.join("kalauz.sock")).unwrap();
        socket.write_all(b"{\"watch\":\"passenger\"}\n").unwrap();
        let view = BufReader::new(socket).lines().next().unwrap().unwrap();
        serde_json::from_str::<serde_json::Value>(&view).unwrap()["Ok"]["snapshot"]["verdicts"][0]
            .to_string()
    }
}

#[test]
fn a_card_rides_under_the_rules_of_a_barcode_and_its_clone_does_not() {
    let mut counter = Counter::new();
    counter.depot.serve();
    let bus = counter.depot.bus("101");
    bus.configure("same_read_s = 3", "same_read_s = 0");
    let door = Door::of(bus);
    let ((card, _), (blocked, serial)) = (counter.card_with(1, PASS), counter.card_with(2, PASS));
    assert!(
        card.keys
            .iter()
            .all(|(key, _)| *key != [0; 16] && !blocked.keys.iter().any(|it| it.0 == *key))
    );
    assert_eq!([card.files[1].rights, card.files[2].rights], [[1, 2, 2, 0]; 2]);
    assert_eq!(counter.depot.run(&["reprint", &serial]).failure(), (1, "on-a-smartcard"));
    counter.depot.run(&["block", &serial]).ok();
    door.bus.ctl(&["sync"]).ok();

    assert_eq!(door.tap(&[&card]), ["accept"]);
    assert_eq!(door.bus.records_of("validation")[0]["medium"], "smartcard");
    assert_eq!(door.tap(&[&blocked]), ["blocked"]);
    // A thief with a bus's secret can give another card the keys that fit it.
    let mut rekeyed = counter.card_with(3, PASS).0;
    rekeyed.files = card.files.clone();
    assert_eq!([door.tap(&[&card.cloned_onto(4)]), door.tap(&[&rekeyed])], [["forged"]; 2]);

    door.reader.device().cards = vec![Ntag::from_the_factory(5)];
    door.await_looks(15);
    assert_eq!(door.reader.device().cards[0].failed_authentications, 1);
    assert!(door.tap(&[&card, &blocked]).is_empty() && door.latest_words().contains("one card"));
    door.reader.device().has_a_phone = true;
    assert!(door.tap(&[]).is_empty() && door.latest_words().contains("not a pass"));
    door.reader.device().has_a_phone = false;

    assert_eq!(door.tap(&[&card]), ["passback"]);
}

#[test]
fn a_card_still_rides_on_an_offline_bus_whose_bundle_store_was_damaged() {
    let counter = Counter::new();
    let mut door = Door::of(counter.depot.bus("101"));
    let (card, stick) = (counter.card_with(1, PASS).0, counter.depot.make("stick", None));
    // The block makes the store newer than the installed bundle, which then cannot refill it.
    counter.depot.run(&["block", &counter.depot.issue("day").0]).ok();
    door.bus.ctl(&["collect", &stick]).ok();
    counter.depot.run(&["import", &stick]).ok();
    assert_eq!(door.bus.ctl(&["collect", &stick]).ok()["bundle"], "applied");
    door.bus.service = None;
    flip(&door.bus.folder.join("data/bundle/bundle.db"), "expires INTEGER", 0x01);

    door.bus.start();
    assert!(door.bus.folder.join("data/damaged-bundle-1").exists());
    assert_eq!(door.tap(&[&card]), ["accept"]);
}

#[test]
fn a_card_holds_this_period_and_the_next_and_the_bus_picks_the_good_one() {
    let counter = Counter::new();
    counter.depot.add_next_years_tariff("veszprem-2021");
    let door = Door::of(counter.depot.bus("101"));
    let later = (chrono::Utc::now() + chrono::Days::new(2)).date_naive().to_string();
    let mut card = Ntag::from_the_factory(1);
    counter.run(&mut card, &["issue", "day", "--start", &later]).ok();
    assert_eq!(
        counter.run(&mut card, &["issue", "day", "--start", &later]).failure(),
        (1, "already-exists")
    );
    let good =
        counter.run(&mut card, &["issue", "monthly", "--document", "123456AB"]).ok()["tickets"][0]
            ["serial"]
            .clone();
    assert_eq!(counter.run(&mut card, &["issue", PASS]).failure(), (1, "smartcard-full"));
    assert_eq!(counter.run(&mut card, &["issue", "book-20"]).failure(), (1, "not-for-a-smartcard"));
    assert_eq!(counter.run(&mut card, &["smartcard", "read"]).all().len(), 2);
    assert_eq!(
        (door.tap(&[&card]), &door.bus.records_of("validation")[0]["serial"]),
        (vec!["show".to_owned()], &good)
    );

    let new = counter.depot.run(&["exchange", text(&good), "--document", "1A"]).ok()["tickets"][0]
        .clone();
    assert_eq!(new.get("barcode"), None);
    counter.run(&mut card, &["smartcard", "write", text(&new["serial"]), "--document", "1A"]).ok();
    assert_eq!(counter.run(&mut card, &["smartcard", "read"]).all()[0]["serial"], new["serial"]);
}

#[test]
fn a_card_pulled_away_after_any_exchange_of_writing_is_finished_and_paid_for_once() {
    let cases = [(false, true), (false, false), (true, true), (true, false)];
    side_by_side(cases, |(is_a_renewal, loses_the_last_answer)| {
        let (counter, mut number, mut sold) = (Counter::new(), 0, 0);
        for exchanges in 1.. {
            number += 1;
            let mut card = if is_a_renewal {
                counter.card_with(number, "day").0
            } else {
                Ntag::from_the_factory(number)
            };
            counter.reader.device().pull_after = Some(exchanges);
            counter.reader.device().loses_the_last_answer = loses_the_last_answer;
            let first = counter.run(&mut card, &["issue", PASS]);
            counter.reader.device().pull_after = None;
            if first.status != 0 {
                assert_eq!(first.failure(), (1, "smartcard-left"));
                counter.run(&mut card, &["issue", PASS]).ok();
            }
            let held = counter.run(&mut card, &["smartcard", "read"]).all().len();
            sold += held;
            assert!(
                held == 1 + usize::from(is_a_renewal) && card.failed_authentications <= 1,
                "after {exchanges}"
            );
            if first.status == 0 {
                assert!(exchanges > 20);
                break;
            }
        }
        assert_eq!(counter.depot.run(&["passes"]).all().len(), sold);
    });
}

#[test]
fn a_card_pulled_away_after_any_exchange_of_reading_is_asked_for_again_and_not_refused() {
    let counter = Counter::new();
    let door = Door::of(counter.depot.bus("101"));
    let (mut card, _) = counter.card_with(1, PASS);
    counter.run(&mut card, &["issue", "day"]).ok();
    door.reader.device().loses_the_last_answer = true;
    for exchanges in 1..=6 {
        door.reader.device().pull_after = Some(exchanges);
        assert!(
            door.tap(&[&card]).is_empty() && door.latest_words().contains("longer"),
            "after {exchanges}"
        );
    }
    assert_eq!(door.tap(&[&card]), ["accept"]);
}

#[test]
fn a_reader_that_sleeps_or_is_replugged_recovers_and_the_doctor_tries_it() {
    let counter = Counter::new();
    let mut door = Door::of(counter.depot.bus("101"));
    door.reader.device().lose_power();
    assert_eq!(door.tap(&[&counter.card_with(1, PASS).0]), ["accept"]);
    door.reader.unplug();
    door.bus.await_status("/devices/reader-1", "offline");
    door.reader.device().lose_power();
    door.reader.plug_in().unwrap();
    assert_eq!(door.tap(&[&counter.card_with(2, PASS).0]), ["accept"]);

    door.bus.service = None;
    for is_silent in [false, true] {
        door.reader.device().is_silent = is_silent;
        let output = door.bus.with_ports("doctor").output().unwrap();
        assert_eq!(
            String::from_utf8_lossy(&output.stdout).contains("HSU"),
            is_silent,
            "{output:?}"
        );
    }
}

#[test]
fn an_unfinished_sale_is_warned_of_and_a_blocked_pass_is_neither_written_nor_overwritten() {
    let counter = Counter::new();
    let (mut card, first) = counter.card_with(1, "day");
    counter.depot.run(&["block", &first]).ok();
    counter.reader.device().pull_after = Some(12);
    assert!(counter.run(&mut card, &["issue", PASS]).message().contains("is sold"));
    let unwritten =
        counter.depot.run(&["passes"]).all().into_iter().find(|it| it["product"] == PASS).unwrap();
    let serial = text(&unwritten["serial"]);
    assert!(counter.run(&mut Ntag::from_the_factory(2), &["issue", PASS]).stderr.contains(serial));

    counter.depot.run(&["block", serial]).ok();
    assert_eq!(counter.run(&mut card, &["issue", PASS]).failure(), (1, "blocked"));
    counter.depot.run(&["unblock", serial]).ok();
    assert!(counter.run(&mut card, &["issue", PASS]).stderr.contains("only once"));
    assert_eq!(counter.run(&mut card, &["issue", "monthly"]).failure(), (1, "smartcard-full"));
}

#[test]
#[ignore = "needs nfc-list, from libnfc"]
fn libnfc_accepts_the_simulated_reader_and_card() {
    let counter = Counter::new();
    counter.reader.device().cards = vec![Ntag::from_the_factory(0x0102_0304)];
    let mut list = Command::new("nfc-list");
    list.args(["-t", "1"]).env("LIBNFC_AUTO_SCAN", "false");
    let output = list
        .env("LIBNFC_DEVICE", format!("pn532_uart:{}", counter.reader.path().display()))
        .output()
        .unwrap();
    assert!(
        String::from_utf8_lossy(&output.stdout).contains("04  01  02  03  04  61  80"),
        "{output:?}"
    );
}

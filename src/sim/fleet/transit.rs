//! Messages between the buses and the depot, which get lost, repeated and reordered.

use super::{Message, World};
use crate::bus::journal::Cursor;
use crate::bus::unit::Input;
use crate::depot::intake::Channel;
use crate::exchange::{News, Reply, Segment, Signed};
use crate::record::{Hash, Seq};
use crate::sim::bus::reply_to;
use crate::support::error::Code;

impl World {
    pub(super) fn exchange(&mut self, at: usize) {
        if self.random.u8(..10) == 0 {
            return self.hear_the_news(at);
        } else if self.in_transit.is_empty() || self.random.u8(..3) == 0 {
            let batch = self.bus(at).sealed_batch().unwrap();
            if self.random.u8(..3) == 0 {
                return self.call_in(at, &batch);
            }
            return self.in_transit.push(Message::Up(at, batch));
        }
        let message = self.in_transit.swap_remove(self.random.usize(..self.in_transit.len()));
        match (&message, self.random.u8(..10)) {
            (_, 0) => return,
            (Message::Up(at, batch), _) => {
                let reply = self.answer(batch, Channel::Stick);
                self.in_transit.push(Message::Down(*at, reply));
            }
            (Message::Down(at, reply), _) => self.deliver(*at, reply),
        }
        self.in_transit.extend((self.random.u8(..5) == 0).then_some(message));
    }

    fn hear_the_news(&mut self, at: usize) {
        let courier = self.bus(at).courier.clone();
        if let News::Denials(bundle) =
            self.depot().intake().news(&courier.identity().id, courier.edition(), self.now).unwrap()
        {
            courier.apply_bundle(&bundle).unwrap();
        }
    }

    /// Makes an exchange that goes through at once, and so tells each side the other's time.
    pub(super) fn call_in(&mut self, at: usize, batch: &[u8]) {
        self.deliver(at, &self.answer(batch, Channel::Https));
        let now = self.now;
        self.bus(at).handle(&Input::DepotTime(now)).1.unwrap();
    }

    /// Returns the depot's reply. A delayed batch goes by stick, since only a stick can be slow.
    pub(super) fn answer(&self, batch: &[u8], channel: Channel) -> Reply {
        reply_to(self.depot(), batch, channel, self.now).unwrap()
    }

    pub(super) fn deliver(&mut self, at: usize, reply: &Reply) {
        let bus = self.bus(at);
        // A bus that was restored may get changes to a bundle that it no longer has.
        assert!(bus.take_reply(reply).err().is_none_or(|error| error.code == Code::BundleGap));
        self.vehicles[at].cashbox.knows_new_price =
            bus.machine.unit().reference().tariffs.all().len() > 1;
    }
}

/// Returns a function that uploads one segment and returns the ranges that the depot asks for.
fn sender() -> impl Fn(Seq, Hash, &[&str]) -> Vec<(Seq, Seq)> {
    let mut world = World::new(0);
    let bus = world.vehicles[0].bus.take().unwrap();
    move |first, previous, bodies| {
        let mut batch = bus.next_batch(&mut Cursor::default()).unwrap();
        let bodies: Vec<String> = bodies.iter().map(ToString::to_string).collect();
        let series = batch.segments[0].series;
        batch.segments = vec![Segment { series, first, previous, bodies, last_made: 3 }];
        let reply = world.answer(&batch.seal(&bus.courier.identity().key).unwrap(), Channel::Stick);
        bus.courier.open_acknowledgement(&reply.acknowledgement).unwrap().held[0].missing.clone()
    }
}

#[test]
fn a_gap_that_another_branch_covers_is_still_asked_for() {
    let second = Hash::ORIGIN.followed_by(b"shared").followed_by(b"ours");
    // The other branch may end in the gap, or run on past it.
    for theirs in [&["shared", "theirs"][..], &["shared", "theirs", "their last"]] {
        let send = sender();
        send(3, second, &["last"]);
        send(1, Hash::ORIGIN, theirs);
        assert_eq!(send(4, second.followed_by(b"last"), &[]), [(2, 2)]);
        send(1, Hash::ORIGIN, &["shared", "ours"]);
        assert_eq!(send(4, second.followed_by(b"last"), &[]), []);
    }
}

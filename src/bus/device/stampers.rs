//! The driver of the IBIS vehicle bus: it updates stampers and signs, and polls the stampers.

use std::convert::Infallible;
use std::io;
use std::path::Path;
use std::time::Duration;

use tokio::sync::watch;
use tokio::time::Instant;

use super::ibis::{self, Frames};
use super::link::keep_open;
use super::port::{Framing, Port};
use super::{Reporter, SignSettings, StamperSettings};
use crate::bus::unit::IbisData;
use crate::record::DeviceState;

/// Everything is repeated, since a stamper that has lost power has forgotten it.
const ROUND_INTERVAL: Duration = Duration::from_secs(5);
const ANSWER_TIME: Duration = Duration::from_millis(300);

pub(crate) async fn run_stampers(
    settings: StamperSettings,
    signs: SignSettings,
    data: watch::Receiver<Option<IbisData>>,
    reporter: Reporter,
) {
    let Some(path) = &settings.port else { return };
    let mut stampers: Vec<Reporter> =
        settings.devices().map(|device| Reporter::new(device, &reporter.listener)).collect();
    let open = |path: &Path| Port::open(path, Framing::Ibis);
    keep_open(path, open, reporter, async |port, reporter| {
        reporter.state(DeviceState::Ready);
        let master = IbisMaster {
            port,
            frames: Frames::default(),
            settings: &settings,
            signs: &signs,
            data: data.clone(),
            sent: Vec::new(),
            echoes: false,
        };
        master.serve(&mut stampers).await
    })
    .await;
}

struct IbisMaster<'a> {
    port: Port,
    frames: Frames,
    settings: &'a StamperSettings,
    signs: &'a SignSettings,
    data: watch::Receiver<Option<IbisData>>,
    /// The telegrams that are in force and have gone out in this round.
    sent: Vec<String>,
    /// Some converters send back all that they are sent.
    echoes: bool,
}

impl IbisMaster<'_> {
    async fn serve(mut self, stampers: &mut [Reporter]) -> io::Result<Infallible> {
        loop {
            let next_round = Instant::now() + ROUND_INTERVAL;
            self.sent.clear();
            for (address, stamper) in self.settings.addresses.iter().zip(&mut *stampers) {
                self.send_telegrams().await?;
                let mut state = self.poll(address.0).await?;
                if state == DeviceState::Offline && stamper.state != Some(state) {
                    self.send_telegrams().await?;
                    state = self.poll(address.0).await?;
                }
                stamper.state(state);
            }
            while Instant::now() < next_round {
                self.send_telegrams().await?;
                tokio::select! {
                    Ok(()) = self.data.changed() => {}
                    bytes = self.port.read_by(next_round) => drop(bytes?),
                }
            }
        }
    }

    /// Sends the telegrams that this round has not sent yet. They go one at a time, at the pace of
    /// the wire, so that a change never waits in a buffer behind routine repeats.
    async fn send_telegrams(&mut self) -> io::Result<()> {
        loop {
            let telegrams = |data: &IbisData| {
                [ibis::telegrams(data, self.settings), self.signs.telegrams(data.signs.as_ref())]
                    .concat()
            };
            let in_force =
                self.data.borrow_and_update().as_ref().map(telegrams).unwrap_or_default();
            self.sent.retain(|telegram| in_force.contains(telegram));
            let unsent = in_force.into_iter().find(|telegram| !self.sent.contains(telegram));
            let Some(telegram) = unsent else { return Ok(()) };
            let off_the_wire = self.send(&telegram).await?;
            self.sent.push(telegram);
            while !self.listen(off_the_wire).await?.is_empty() {}
        }
    }

    /// Polls a stamper. The echo of the poll of address 1 looks just like a reply of "fault".
    async fn poll(&mut self, address: u16) -> io::Result<DeviceState> {
        let question = ibis::poll(address);
        let deadline = self.send(&question).await? + ANSWER_TIME;
        let mut echo_was_heard = false;
        while Instant::now() < deadline {
            for text in self.listen(deadline).await? {
                if self.echoes && !echo_was_heard && text.ends_with(&question) {
                    echo_was_heard = true;
                } else if let [.., b'g', status] = text.as_bytes() {
                    let is_well = *status == b'0';
                    return Ok(if is_well { DeviceState::Ready } else { DeviceState::Fault });
                }
            }
        }
        Ok(DeviceState::Offline)
    }

    async fn send(&mut self, text: &str) -> io::Result<Instant> {
        let frame = ibis::frame(text);
        self.port.write(&frame).await?;
        Ok(Instant::now() + self.port.wire_time(frame.len()))
    }

    /// Returns the next frames to arrive, or none at the deadline.
    async fn listen(&mut self, deadline: Instant) -> io::Result<Vec<String>> {
        let mut texts: Vec<String> = Vec::new();
        while texts.is_empty() && Instant::now() < deadline {
            let bytes = self.port.read_by(deadline).await?;
            texts.extend(bytes.iter().filter_map(|byte| self.frames.push(*byte)));
        }
        self.echoes |= texts.iter().any(|text| self.sent.contains(text));
        Ok(texts)
    }
}

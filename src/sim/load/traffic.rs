//! What a bus's day costs on the mobile network.

use std::path::Path;
use std::time::Duration;

use chrono::{TimeDelta, Utc};

use super::day::{Day, Sandbox};
use super::fleet::Fleet;
use crate::bus::service::{CallIn, CallInSchedule, Config, DepotClient};
use crate::depot::intake::Channel;
use crate::exchange::{NEWS_ROUTE, News, NewsTicket, Reply, UPLOAD_ROUTE};
use crate::sim::bus::{Bus, reply_to};
use crate::sim::devices::Coverage;
use crate::support::error::{Context, Result};

const SECOND: Duration = Duration::from_secs(1);

/// The messages of a working day, at the default settings.
#[derive(Debug, Default)]
pub struct Traffic {
    pub time: Duration,
    pub exchanges: usize,
    pub news: usize,
    pub bytes_up: usize,
    pub bytes_down: usize,
    /// How many stamps the other buses made.
    pub stamps: usize,
}

/// The bytes that HTTP and TLS add, both ways together.
#[derive(Debug)]
pub struct Overheads {
    pub connection: usize,
    pub exchange: usize,
    pub news: usize,
}

impl Traffic {
    /// Counts one bus's messages in a town where `others` buses each stamp as many tickets as it
    /// does. After its work the bus stays on for `idle`, while the others' stamps go on.
    pub fn simulate(day: &Day, others: usize, idle: Duration) -> Result<Self> {
        let (sandbox, mut traffic) = (Sandbox::new()?, Self::default());
        let (depot, mut town) = (&sandbox.depot, Fleet::enrol_at(day, &sandbox.depot, 1)?);
        let mut schedule = CallInSchedule::new(&Config::load(&sandbox.unit)?.depot);
        let ends = day.0.first().zip(day.0.last());
        let length = ends.map_or(1, |(first, last)| (last.at - first.at).num_seconds());
        let seconds_on = length as usize + idle.as_secs() as usize;
        let stamps_a_day = others * day.stamps().count();
        let mut second = |bus: &mut Bus| -> Result<()> {
            traffic.time += SECOND;
            let Some(call) = schedule.due(bus.machine.waiting(), false, traffic.time) else {
                return Ok(());
            };
            let now = bus.reading.system;
            let due = stamps_a_day * traffic.time.as_secs() as usize / seconds_on;
            let mut times: Vec<_> = (traffic.stamps..due)
                .map(|_| now - TimeDelta::seconds(fastrand::i64(0..50)))
                .collect();
            times.sort_unstable();
            town.stamp(depot, times.into_iter(), now)?;
            traffic.stamps = due;
            if call == CallIn::News {
                traffic.news += 1;
                let unit = &bus.courier.identity().id;
                match depot.intake().news(unit, bus.courier.edition(), now)? {
                    News::CallIn => {}
                    news => {
                        schedule.note(call, traffic.time);
                        let bytes = news.into_bytes();
                        traffic.bytes_down += bytes.len();
                        return if bytes.is_empty() {
                            Ok(())
                        } else {
                            bus.courier.apply_bundle(&bytes).map(drop)
                        };
                    }
                }
            }
            let batch = bus.sealed_batch()?;
            let mut reply = reply_to(depot, &batch, Channel::Https, now)?;
            reply.news_ticket.0 = Some(NewsTicket(u64::MAX));
            traffic.exchanges += 1;
            traffic.bytes_up += batch.len();
            traffic.bytes_down += reply.to_bytes()?.len();
            schedule.note(CallIn::Exchange, traffic.time);
            bus.take_reply(&reply)
        };
        let mut wait = |bus: &mut Bus, time: Duration| {
            bus.wait(Duration::from_nanos(time.subsec_nanos().into()));
            (0..time.as_secs()).try_for_each(|_| {
                bus.wait(SECOND);
                second(bus)
            })
        };
        let mut bus = sandbox.work(&mut wait)?;
        wait(&mut bus, idle).map(|()| traffic)
    }

    /// Returns the day's bytes in all, if the bus has to connect `connections` times.
    pub fn bytes(&self, overheads: &Overheads, connections: usize) -> usize {
        let calls = self.exchanges * overheads.exchange + self.news * overheads.news;
        self.bytes_up + self.bytes_down + calls + connections * overheads.connection
    }
}

impl Overheads {
    /// Measures calls from the unit in the folder `unit` to its depot, which is behind `coverage`.
    pub fn measure(unit: &Path, coverage: &Coverage) -> Result<Self> {
        let (config, bus) = (Config::load(unit)?, Bus::start(unit, Utc::now(), 1)?);
        let runtime = tokio::runtime::Runtime::new().cannot("start the runtime")?;
        let mut client = DepotClient::new(&config.depot)?;
        let mut call = |route: &str, body: Option<Vec<u8>>| -> Result<(usize, Vec<u8>)> {
            let payload = coverage.bytes_moved() + body.as_ref().map_or(0, Vec::len);
            let answer = runtime.block_on(client.call_once(route, body))?;
            Ok((coverage.bytes_moved() - payload - answer.len(), answer))
        };
        let (first, _) = call(UPLOAD_ROUTE, Some(bus.sealed_batch()?))?;
        let (exchange, reply) = call(UPLOAD_ROUTE, Some(bus.sealed_batch()?))?;
        let ticket =
            Reply::from_bytes(&reply).cannot("read the reply")?.news_ticket.0.map_or(0, |it| it.0);
        let route = format!("{NEWS_ROUTE}/{}/{ticket}/{}", config.id, bus.courier.edition().0);
        let (news, _) = call(&route, None)?;
        Ok(Self { connection: first - exchange, exchange, news })
    }
}

//! When to call the depot. Every call costs data, so only what cannot wait goes at once.

use std::time::Duration;

use crate::bus::service::config::DepotSettings;

/// How often the bus asks for changes to the deny list. Even with each bus's `upload_after_s`, a
/// stamp on one bus reaches the others in under a minute.
const NEWS_EVERY: Duration = Duration::from_secs(48);
/// The wait between calls on a trip, for a depot that has a live map.
const TRACKED_EVERY: Duration = Duration::from_secs(12);
/// After so long with no record, the next ones go up quickly again.
const SPELL_ENDS_AFTER: Duration = Duration::from_secs(1800);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CallIn {
    Exchange,
    News,
}

/// What the journal has for the depot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Waiting {
    Nothing,
    Records,
    Urgent,
}

/// The schedule of calls. It reads no clock: its times are durations since any fixed start.
pub(crate) struct CallInSchedule {
    upload_after: Duration,
    call_every: Duration,
    last_exchange: Duration,
    last_call: Duration,
    /// When the present spell of work began, and when records last waited.
    spell: Option<(Duration, Duration)>,
    /// When an exchange fell due. It is made `upload_after` later, to take more records along.
    wanted: Option<Duration>,
}

impl CallInSchedule {
    pub fn new(settings: &DepotSettings) -> Self {
        Self {
            upload_after: Duration::from_secs(settings.upload_after_s.0.into()),
            call_every: Duration::from_secs(settings.call_every_s.0.into()),
            last_exchange: Duration::ZERO,
            last_call: Duration::ZERO,
            spell: None,
            wanted: None,
        }
    }

    pub fn note(&mut self, call: CallIn, now: Duration) {
        self.last_call = now;
        if call == CallIn::Exchange {
            (self.last_exchange, self.wanted) = (now, None);
        }
    }

    /// Returns the call to make now, if any. The caller should ask about once a second.
    pub fn due(&mut self, waiting: Waiting, is_tracked: bool, now: Duration) -> Option<CallIn> {
        let longest = if is_tracked { self.call_every.min(TRACKED_EVERY) } else { self.call_every };
        let spacing = match waiting {
            Waiting::Nothing => longest,
            Waiting::Records => self.spacing(now).min(longest),
            Waiting::Urgent => Duration::ZERO,
        };
        if now >= self.last_exchange + spacing {
            self.wanted.get_or_insert(now);
        }
        let needs_news = now >= self.last_call + NEWS_EVERY + self.upload_after;
        match self.wanted {
            Some(since) if needs_news || now >= since + self.upload_after => Some(CallIn::Exchange),
            _ => needs_news.then_some(CallIn::News),
        }
    }

    /// Returns the time between uploads, which grows with the spell of work: a bus that is tried
    /// out shows at the depot in seconds, and one that is out all day uploads every few minutes.
    fn spacing(&mut self, now: Duration) -> Duration {
        let going_on = self.spell.filter(|(_, last)| now < *last + SPELL_ENDS_AFTER);
        let began = going_on.map_or(now, |(began, _)| began);
        self.spell = Some((began, now));
        let so_far = self.last_exchange.saturating_sub(began);
        so_far.min(NEWS_EVERY.max(so_far / 4))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::exchange::kit::SAMPLE_CONFIG;

    fn defaults() -> DepotSettings {
        toml::from_str::<toml::Table>(SAMPLE_CONFIG).unwrap()["depot"].clone().try_into().unwrap()
    }

    /// Returns the times of the exchanges and of all calls. `made` says what each second records.
    fn calls(seconds: u64, made: impl Fn(u64) -> Waiting) -> [Vec<u64>; 2] {
        let (mut schedule, mut waiting) = (CallInSchedule::new(&defaults()), Waiting::Nothing);
        let (mut exchanges, mut all) = (Vec::new(), vec![0]);
        for second in 0..seconds {
            if made(second) != Waiting::Nothing && waiting != Waiting::Urgent {
                waiting = made(second);
            }
            let now = Duration::from_secs(second);
            let Some(call) = schedule.due(waiting, false, now) else { continue };
            schedule.note(call, now);
            all.push(second);
            if call == CallIn::Exchange {
                exchanges.push(second);
                waiting = Waiting::Nothing;
            }
        }
        [exchanges, all]
    }

    #[test]
    fn records_go_up_less_often_as_the_work_goes_on_and_a_stamp_always_at_once() {
        let made = |second| if second == 7_000 { Waiting::Urgent } else { Waiting::Records };
        let [exchanges, all] = calls(7_200, made);
        assert_eq!(exchanges[..5], [3, 9, 21, 45, 93]);
        assert!(exchanges.len() < 40 && exchanges.contains(&7_003), "{exchanges:?}");
        assert!(all.windows(2).all(|pair| pair[1] - pair[0] <= 51));
    }

    #[test]
    fn an_idle_bus_mostly_only_asks_for_news_and_is_quick_again_afterwards() {
        let made =
            |it| if (1_000..4_000).contains(&it) { Waiting::Nothing } else { Waiting::Records };
        let [exchanges, all] = calls(4_010, made);
        let idle = |calls: &[u64]| calls.iter().filter(|it| (1_300..4_000).contains(*it)).count();
        assert!(idle(&exchanges) <= 9 && idle(&all) >= 2_700 / 51, "{exchanges:?}");
        assert!(exchanges.iter().any(|it| (4_000..=4_003).contains(it)));
    }
}

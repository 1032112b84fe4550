//! The GPS receiver's driver: NMEA 0183 RMC sentences, from any talker.

use std::path::Path;
use std::time::Duration;

use nmea::ParseResult;
use nmea::sentences::rmc::RmcStatusOfFix;
use tokio::time::Instant;

use super::link::keep_open;
use super::port::{Framing, Port};
use super::{GpsSettings, Reporter};
use crate::bus::unit::{Fix, Input};
use crate::network::Position;

/// The standard allows a sentence 82 bytes, so this leaves a margin.
const LONGEST_SENTENCE: usize = 120;
/// A receiver talks every second, with or without a fix.
const SILENCE: Duration = Duration::from_secs(10);
const STANDING_KNOTS: f32 = 2.0;

pub(crate) async fn run_gps(settings: GpsSettings, reporter: Reporter) {
    let Some(path) = &settings.port else { return };
    let open = |path: &Path| Port::open(path, Framing::Plain { baud: settings.baud.get() });
    keep_open(path, open, reporter, async |mut port, reporter| {
        let mut sentences = Sentences::default();
        let (mut deadline, mut has_fix) = (Instant::now() + SILENCE, false);
        loop {
            let bytes = port.read_by(deadline).await?;
            let heard: Vec<Option<Fix>> =
                bytes.iter().filter_map(|it| sentences.push(*it)).collect();
            if !heard.is_empty() || Instant::now() >= deadline {
                deadline = Instant::now() + SILENCE;
                reporter.ready_if(!heard.is_empty());
            }
            for fix in heard {
                if std::mem::replace(&mut has_fix, fix.is_some()) || has_fix {
                    reporter.tell(fix.map_or(Input::NoFix, Input::Gps));
                }
            }
        }
    })
    .await;
}

#[derive(Default)]
struct Sentences(Vec<u8>);

impl Sentences {
    /// Returns `Some` at the end of a good RMC sentence, holding its fix if it has one.
    fn push(&mut self, byte: u8) -> Option<Option<Fix>> {
        if matches!(byte, b'\r' | b'\n') {
            return parse(&std::mem::take(&mut self.0));
        }
        if byte == b'$' || self.0.len() == LONGEST_SENTENCE {
            self.0.clear();
        }
        self.0.push(byte);
        None
    }
}

fn parse(sentence: &[u8]) -> Option<Option<Fix>> {
    let ascii = sentence.is_ascii().then_some(sentence)?;
    let Ok(ParseResult::RMC(rmc)) = nmea::parse_bytes(ascii) else { return None };
    let dated =
        rmc.fix_date.zip(rmc.fix_time).filter(|_| rmc.status_of_fix != RmcStatusOfFix::Invalid);
    Some(dated.map(|(date, time)| Fix {
        time: date.and_time(time).and_utc(),
        position:
            rmc.lat.zip(rmc.lon).map(|(latitude, longitude)| Position { latitude, longitude }),
        is_standing: rmc.speed_over_ground.is_none_or(|knots| knots < STANDING_KNOTS),
    }))
}

#[cfg(any(test, fuzzing))]
pub(super) fn fuzz(bytes: &[u8]) {
    let mut sentences = Sentences::default();
    bytes.iter().for_each(|byte| _ = sentences.push(*byte));
    assert!(sentences.0.len() <= LONGEST_SENTENCE);
    // Hardly any fuzzed sentence would pass the checksum, so it is also tried with the right one.
    let checksum = bytes.iter().fold(0, |sum, byte| sum ^ byte);
    parse(&[b"$", bytes, format!("*{checksum:02X}").as_bytes()].concat());
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::seeded;

    const SENTENCE: &[u8] = b"$GNRMC,074500.00,A,4705.5800,N,01754.6600,E,0.0,,181226,,,A*6A\r\n";

    fn fixes(bytes: &[u8]) -> Vec<Fix> {
        let mut sentences = Sentences::default();
        bytes.iter().filter_map(|byte| sentences.push(*byte)).flatten().collect()
    }

    #[test]
    fn an_rmc_sentence_gives_the_time_and_place() {
        let [fix] = fixes(SENTENCE)[..] else { panic!("one fix was expected") };
        assert_eq!(fix.time.to_rfc3339(), "2026-12-18T07:45:00+00:00");
        let expected = Position { latitude: 47.093, longitude: 17.911 };
        assert!(fix.position.unwrap().metres_to(expected) < 1.0);
    }

    proptest! {
        #![proptest_config(seeded::cases(2000))]

        #[test]
        fn a_damaged_sentence_does_not_hide_the_next(damage in seeded::damage()) {
            let stream = [&damage.done_to(SENTENCE), SENTENCE].concat();
            prop_assert_eq!(fixes(&stream).pop(), fixes(SENTENCE).pop());
        }
    }
}

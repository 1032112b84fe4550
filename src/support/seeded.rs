//! What the property tests share: a fixed seed, and ways to damage and split bytes.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

/// Makes a property test run the same cases every time, unless `PROPTEST_RNG_SEED` is set.
pub(crate) fn cases(cases: u32) -> ProptestConfig {
    let default = ProptestConfig::default();
    let rng_seed = match default.rng_seed {
        RngSeed::Random => RngSeed::Fixed(2021),
        chosen => chosen,
    };
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..default }
}

/// An edit that replaces a range of bytes with others.
#[derive(Clone, Debug)]
pub(crate) struct Damage {
    start: Index,
    removed: usize,
    inserted: Vec<u8>,
}

impl Damage {
    pub fn done_to(&self, bytes: &[u8]) -> Vec<u8> {
        let start = self.start.index(bytes.len() + 1);
        let end = (start + self.removed).min(bytes.len());
        [&bytes[..start], &self.inserted, &bytes[end..]].concat()
    }
}

pub(crate) fn damage() -> impl Strategy<Value = Damage> {
    let byte = || prop_oneof![any::<u8>(), b'0'..=b'Z'];
    let swap = (Just(1_usize), vec(byte(), 1));
    let splice = (prop_oneof![0..4_usize, 0..1000_usize], vec(byte(), 0..40));
    (any::<Index>(), prop_oneof![swap, splice]).prop_map(|(start, (removed, inserted))| Damage {
        start,
        removed,
        inserted,
    })
}

/// Places at which a stream arrives in pieces.
#[derive(Clone, Debug)]
pub(crate) struct Cuts(Vec<Index>);

impl Cuts {
    pub fn pieces<'a>(&self, bytes: &'a [u8]) -> Vec<&'a [u8]> {
        let mut ends: Vec<usize> = self.0.iter().map(|cut| cut.index(bytes.len() + 1)).collect();
        ends.extend([0, bytes.len()]);
        ends.sort_unstable();
        ends.windows(2).map(|pair| &bytes[pair[0]..pair[1]]).collect()
    }
}

pub(crate) fn cuts() -> impl Strategy<Value = Cuts> {
    vec(any::<Index>(), 0..12).prop_map(Cuts)
}

pub(crate) fn noise(longest: usize) -> impl Strategy<Value = Vec<u8>> {
    vec(any::<u8>(), 0..longest)
}

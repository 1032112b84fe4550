use proptest::prelude::*;

use super::*;
use crate::fare::Moment;
use crate::record::{DiskState, Hash};
use crate::support::seeded;
use crate::ticket::{Purpose, SecretKey, Series};

fn key() -> SecretKey {
    SecretKey::from_seed([1; 32])
}

fn batch(bodies: Vec<String>) -> Batch {
    let series = Series::from_random(1);
    Batch {
        unit: "101".parse().unwrap(),
        nonce: 7,
        edition: Edition(9),
        report: UnitReport {
            at: Moment::UNIX_EPOCH,
            tariff: "t".into(),
            devices: Default::default(),
            disk: DiskState::Roomy,
            clock_in_doubt: false,
        },
        segments: vec![Segment { series, first: 1, previous: Hash::ORIGIN, bodies, last_made: 9 }],
        tail: Default::default(),
    }
}

fn bundle() -> Bundle {
    let parts = Parts { calendar: Some("date,kind".into()), ..Parts::default() };
    let changes = BundleContents { parts, ..BundleContents::default() };
    Bundle::new(Edition::NONE, Edition(9), Moment::UNIX_EPOCH, changes, &[])
}

fn opens_only_if_whole<T: Signed + PartialEq + std::fmt::Debug>(
    message: T,
    damage: &seeded::Damage,
) -> Result<(), TestCaseError> {
    let sealed = message.seal(&key()).unwrap();
    let altered = damage.done_to(&sealed);
    let opened = T::open(&altered, &key().public()).ok();
    prop_assert_eq!(opened, (altered == sealed).then_some(message));
    Ok(())
}

#[test]
fn a_message_that_unpacks_beyond_its_limit_is_refused() {
    let sealed = batch(vec![" ".repeat(9 << 20)]).seal(&key()).unwrap();
    assert!(sealed.len() < 2_000);
    assert!(matches!(Batch::open(&sealed, &key().public()), Err(MessageFault::TooLarge(_))));
}

#[test]
fn a_newer_version_and_a_signature_for_another_purpose_are_refused() {
    let mut sealed = bundle().seal(&key()).unwrap();
    let as_batch = key().sign(Purpose::Batch, sealed[..sealed.len() - 64].to_vec());
    assert!(matches!(Bundle::open(&as_batch, &key().public()), Err(MessageFault::BadSignature)));
    sealed[0] = 2;
    assert!(matches!(Bundle::open(&sealed, &key().public()), Err(MessageFault::Newer(2))));
}

proptest! {
    #![proptest_config(seeded::cases(500))]

    #[test]
    fn no_altered_message_opens(damage in seeded::damage()) {
        opens_only_if_whole(batch(vec!["{}".into()]), &damage)?;
        opens_only_if_whole(bundle(), &damage)?;
        opens_only_if_whole(Acknowledgement { unit: "101".parse().unwrap(), nonce: 7, at: Moment::UNIX_EPOCH, held: Vec::new() }, &damage)?;
    }

    /// A stolen unit can sign whatever it likes.
    #[test]
    fn a_signed_batch_of_nonsense_opens_only_as_something_that_can_be_stored(damage in seeded::damage()) {
        let body = damage.done_to(&postcard::to_stdvec(&batch(vec!["{}".into(); 3])).unwrap());
        let signed = key().sign(Purpose::Batch, [&b"\x01KZB\x03101"[..], &zstd::bulk::compress(&body, 1).unwrap()].concat());
        for segment in Batch::open(&signed, &key().public()).into_iter().filter(Batch::is_in_range).flat_map(|it| it.segments) {
            prop_assert!(segment.into_links().all(|link| link.is_intact() && (1..=crate::record::Record::LAST_SEQ).contains(&link.seq)));
        }
    }
}

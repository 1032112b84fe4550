use std::collections::{BTreeMap, BTreeSet};

use super::*;

/// Returns each message's key with the names of its blanks.
fn blanks_by_key(files: &[&'static str]) -> BTreeMap<&'static str, BTreeSet<&'static str>> {
    let mut keys: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for (key, text) in
        files.iter().flat_map(|file| file.lines()).filter_map(|l| l.split_once(" = "))
    {
        let blanks = text.split("{ $").skip(1).filter_map(|rest| rest.split(' ').next());
        assert!(keys.insert(key, blanks.collect()).is_none(), "{key} is defined twice");
    }
    keys
}

#[test]
fn both_languages_have_the_same_keys_and_blanks() {
    let mut english = blanks_by_key(&ENGLISH);
    // These blanks hold English words or a detail that the Hungarian sentence does without.
    for (key, blank) in [
        ("fault-open-string", "quote"),
        ("fault-open-bracket", "thing"),
        ("fault-not-a-zip", "detail"),
        ("fault-duplicate-feed-id", "column"),
        ("fault-upload", "detail"),
    ] {
        assert!(english.get_mut(key).unwrap().remove(blank));
    }
    assert_eq!(blanks_by_key(&HUNGARIAN), english);
}

#[test]
fn the_message_files_are_valid_fluent() {
    for file in HUNGARIAN.iter().chain(&ENGLISH) {
        assert_eq!(FluentResource::try_new((*file).to_owned()).err().map(|(_, e)| e), None);
    }
}

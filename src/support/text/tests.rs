use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::*;

/// Each key with the names of its blanks.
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

fn rust_source(folder: &Path) -> String {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths
        .map(|path| match path.extension() {
            None => rust_source(&path),
            Some(ending) if ending == "rs" => std::fs::read_to_string(path).unwrap(),
            Some(_) => String::new(),
        })
        .collect()
}

#[test]
fn both_languages_have_the_same_keys_and_blanks() {
    assert_eq!(blanks_by_key(&HUNGARIAN), blanks_by_key(&ENGLISH));
}

#[test]
fn the_message_files_are_valid_fluent() {
    for file in HUNGARIAN.iter().chain(&ENGLISH) {
        assert_eq!(FluentResource::try_new((*file).to_owned()).err().map(|(_, e)| e), None);
    }
}

#[test]
fn every_key_in_the_source_has_a_message() {
    let source = rust_source(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
    let source: String = source.split_whitespace().collect();
    let known = blanks_by_key(&ENGLISH);
    let missing: BTreeSet<&str> = ["say!(", "word!(language,", ".word("]
        .iter()
        .flat_map(|call| source.split(call).skip(1))
        .filter_map(|arguments| arguments.strip_prefix('"')?.split('"').next())
        .filter(|key| key.len() > 3 && !key.contains('(') && !known.contains_key(key))
        .collect();
    assert_eq!(missing, BTreeSet::new());
}

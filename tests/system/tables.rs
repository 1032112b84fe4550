//! The expected results worked out from the four tariff texts, through `kalauz fare`.
//!
//! The tables in `tests/tables` are model-labelled; where one disagrees with its text, the text wins.

use std::collections::HashMap;

use crate::rig::{Ran, kalauz, tariff, text};

type Row = HashMap<String, String>;

fn rows(table: &str) -> Vec<Row> {
    let mut reader =
        csv::Reader::from_path(format!("{}/tests/tables/{table}.csv", env!("CARGO_MANIFEST_DIR")))
            .unwrap();
    let rows: Vec<Row> = reader.deserialize().map(Result::unwrap).collect();
    assert!(!rows.is_empty());
    rows
}

fn fare(name: &str, arguments: &[&str]) -> Ran {
    Ran::of(kalauz(), &[&["fare"], arguments, &["--tariff", &tariff(name)]].concat(), "")
}

/// `columns` of the row are passed as flags of the same names, and `keys` of the answer compared.
fn check(table: &str, (question, subject): (&str, &str), columns: &[&str], keys: &[&str]) {
    for row in rows(table) {
        let given = columns.iter().filter(|column| !row[**column].is_empty());
        let flags: Vec<String> =
            given.map(|column| format!("--{column}={}", row[*column])).collect();
        let mut arguments = vec![question, &row[subject]];
        arguments.extend(
            flags
                .iter()
                .map(String::as_str)
                .chain(row.get("flags").into_iter().flat_map(|it| it.split_whitespace())),
        );
        let answer = fare(&row["tariff"], &arguments).ok();
        for key in keys {
            assert_eq!(answer[key].as_str().unwrap_or_default(), row[*key], "{key} of {row:?}");
        }
    }
}

#[test]
fn prices() {
    check("prices", ("price", "product"), &[], &["gross", "net"]);
}

#[test]
fn validity() {
    check("validity", ("validity", "product"), &["start"], &["from", "until"]);
}

#[test]
fn checks() {
    check(
        "checks",
        ("check", "product"),
        &["start", "line", "at", "companion"],
        &["verdict", "reason"],
    );
}

#[test]
fn penalties() {
    check("penalties", ("penalty", "offence"), &["on", "paid"], &["amount"]);
}

#[test]
fn refunds() {
    check("refunds", ("refund", "product"), &["start", "at"], &["amount"]);
}

#[test]
fn each_tariff_lists_exactly_the_products_of_the_price_table() {
    for name in ["veszprem-2021", "town-2023", "maglod-2017", "budapest-2013"] {
        let mut listed: Vec<String> = fare(name, &["list"])
            .all()
            .iter()
            .map(|product| text(&product["id"]).to_owned())
            .collect();
        let mut priced: Vec<String> = rows("prices")
            .into_iter()
            .filter(|row| row["tariff"] == name)
            .map(|row| row["product"].clone())
            .collect();
        listed.sort();
        priced.sort();
        assert_eq!(listed, priced);
    }
}

#[test]
fn scopes_that_the_tables_do_not_reach() {
    #[rustfmt::skip]
    let cases = [
        ("town-2023",     "one-line-monthly --line 8a --for-line 8A", None),
        ("town-2023",     "one-line-monthly --line 8 --for-line 8A", Some("wrong-line")),
        ("budapest-2013", "monthly --line 40 --zone suburban", Some("wrong-zone")),
        ("budapest-2013", "monthly --line 200e --zone suburban", None),
        ("budapest-2013", "suburban-5km --line 40 --zone city", Some("wrong-zone")),
        ("budapest-2013", "all-lines-annual-city-part --line 40 --zone suburban", None),
        ("budapest-2013", "hev-pass-10km --line 943", None),
        ("budapest-2013", "hev-pass-10km --line 7", Some("wrong-line")),
        ("budapest-2013", "monthly --line D11", Some("wrong-day")),
        ("budapest-2013", "charter-solo-km --line 7", Some("not-a-ticket")),
        ("budapest-2013", "transfer --line 7 --second-stamp 2023-06-10T10:20", Some("expired")),
        ("budapest-2013", "transfer --line 7 --second-stamp 2023-06-10T10:40", None),
        ("maglod-2017",   "student-quarterly --line 1", None),
    ];
    for (name, arguments, reason) in cases {
        let question = format!("check {arguments} --start 2023.06.10.T10:00 --at 2023-06-10T11:25");
        let answer = fare(name, &question.split(' ').collect::<Vec<&str>>()).ok();
        assert_eq!(answer["reason"].as_str(), reason, "{arguments}");
        assert!(text(&answer["message"]).contains(text(&answer["clause"])));
    }
}

#[test]
fn bad_usage_and_bad_files_exit_with_2_and_name_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let huge = folder.path().join("huge.toml");
    std::fs::File::create(&huge).unwrap().set_len(1 << 33).unwrap();
    let too_large = Ran::of(kalauz(), &["fare", "list", "--tariff", huge.to_str().unwrap()], "");
    assert!(too_large.failure() == (2, "bad-file") && too_large.message().contains("1 MiB"));

    let ambiguous = fare("veszprem-2021", &["validity", "monthly", "--start", "06/10/2021"]);
    assert!(ambiguous.failure() == (2, "usage") && ambiguous.message().contains("06/10/2021"));
    assert!(fare("veszprem-2021", &["price", "montly"]).message().contains("\"monthly\""));
}

//! The log of changes and the reasons of entries, which are stored as data and worded last.

use std::fs;

use rusqlite::Connection;
use serde_json::Value;

use crate::rig::{Depot, Ran, copy_folder, released, text};

/// Each kind of change as it is stored, and the sentences that release 1.2 gave for it.
#[rustfmt::skip]
const CHANGES: &[[&str; 3]] = &[
    [r#""issued","product":"monthly","amount":"6750","serials":["111111111111111","222222222222222"]"#, "issued monthly for 6750 Ft: 111111111111111, 222222222222222", "kiadta: Havi bérlet, 6 750 Ft: 111111111111111, 222222222222222"],
    [r#""reprinted","serial":"111111111111111""#, "reprinted 111111111111111", "újranyomtatta: 111111111111111"],
    [r#""exchanged","old":"111111111111111","new":"222222222222222""#, "exchanged 111111111111111 for 222222222222222", "kicserélte: 111111111111111 helyett 222222222222222"],
    [r#""cancelled","serials":["111111111111111"],"amount":"2500""#, "cancelled 111111111111111 for 2500 Ft", "sztornózta: 111111111111111, 2 500 Ft"],
    [r#""refunded","serial":"111111111111111","amount":"6500""#, "refunded 6500 Ft for 111111111111111", "visszaváltotta: 111111111111111, 6 500 Ft"],
    [r#""blocked","serial":"111111111111111""#, "blocked 111111111111111", "letiltotta: 111111111111111"],
    [r#""unblocked","serial":"111111111111111""#, "unblocked 111111111111111", "feloldotta a tiltást: 111111111111111"],
    [r#""notice-entered","number":"5","offence":"soiling","day":"2026-01-05""#, "entered notice 5 for soiling on 2026-01-05", "felvette a(z) 5 felszólítást: A jármű beszennyezése, 2026.01.05."],
    [r#""notice-paid","number":"5","amount":"2000""#, "took 2000 Ft for notice 5", "átvett 2 000 Ft-ot a(z) 5 felszólításra"],
    [r#""notice-dropped","number":"5","reason":"ill""#, "dropped notice 5: ill", "elengedte a(z) 5 felszólítást: ill"],
    [r#""float-set","amount":"5000""#, "set their float to 5000 Ft", "beállította a váltópénzét: 5 000 Ft"],
    [r#""till-closed","holder":"anna","day":"2026-01-05","amount":"-1500""#, "closed the till of anna for 2026-01-05 with -1500 Ft", "lezárta anna kasszáját: 2026.01.05., -1 500 Ft"],
    [r#""cashed-up","shift":"0123456789ab","driver":"7","amount":"1330","before":null"#, "took 1330 Ft from driver 7 for shift 0123456789ab", "átvett 1 330 Ft-ot a(z) 7 vezetőtől a(z) 0123456789ab műszakra"],
    [r#""cashed-up","shift":"0123456789ab","driver":"7","amount":"330","before":"1330""#, "took 330 Ft (was 1330 Ft) from driver 7 for shift 0123456789ab", "átvett 330 Ft-ot (korábban 1 330 Ft) a(z) 7 vezetőtől a(z) 0123456789ab műszakra"],
    [r#""handed-in","holder":"7","amount":"1000","receipt":"CASH-K7M2-000001""#, "entered a hand-in of 1000 Ft for 7: CASH-K7M2-000001", "rögzítette: leadás, 1 000 Ft, 7: CASH-K7M2-000001"],
    [r#""settled","holder":"7","amount":"30","receipt":"CASH-K7M2-000002""#, "entered a settlement of 30 Ft for 7: CASH-K7M2-000002", "rögzítette: hiány rendezése, 30 Ft, 7: CASH-K7M2-000002"],
    [r#""days-closed","through":"2026-01-05""#, "closed the days up to 2026-01-05", "lezárta a napokat eddig: 2026.01.05."],
    [r#""tariff-added","version":"a/1","starts":"2026-01-05""#, "added tariff a/1 from 2026-01-05", "felvette a(z) a/1 díjszabást; kezdete: 2026.01.05."],
    [r#""tariff-withdrawn","version":"a/1""#, "withdrew tariff a/1", "visszavonta a(z) a/1 díjszabást"],
    [r#""calendar-set""#, "set the calendar", "lecserélte a naptárat"],
    [r#""timetable-imported","lines":3,"starts":"2026-01-05""#, "imported a timetable of 3 lines from 2026-01-05", "betöltött egy 3 vonalas menetrendet; kezdete: 2026.01.05."],
    [r#""timetable-withdrawn","starts":"2026-01-05""#, "withdrew the timetable from 2026-01-05", "visszavonta az ekkor kezdődő menetrendet: 2026.01.05."],
    [r#""driver-set","id":"7","duty":"driver""#, "set driver 7", "mentette a(z) 7 vezetőt"],
    [r#""driver-set","id":"9","duty":"inspector""#, "set inspector 9", "mentette a(z) 9 ellenőrt"],
    [r#""driver-removed","id":"7""#, "removed driver 7", "törölte a(z) 7 vezetőt"],
    [r#""drivers-imported","added":1,"updated":2"#, "imported drivers: 1 added, 2 updated", "betöltötte a vezetőket: 1 új, 2 frissítve"],
    [r#""unit-added","id":"101""#, "added unit 101", "felvette a(z) 101 gépet"],
    [r#""unit-revoked","id":"101""#, "revoked unit 101", "visszavonta a(z) 101 gépet"],
    [r#""staff-set","name":"anna","role":"viewer""#, "set staff member anna as viewer", "beállította anna fiókját: megtekintő"],
    [r#""staff-removed","name":"anna""#, "removed staff member anna", "törölte anna fiókját"],
    [r#""password-changed""#, "changed their password", "megváltoztatta a jelszavát"],
    [r#""stick-imported","batches":3,"new_records":2000,"refused":1"#, "imported a stick: 3 batches, 2000 new records, 1 refused", "beolvasott egy pendrive-ot: 3 csomag, 2000 új rekord, 1 elutasítva"],
    [r#""records-released","unit":"101","count":4"#, "released 4 records of unit 101", "feloldotta a(z) 101 gép 4 rekordját"],
    [r#""nav-address-set","url":"https://localhost/v1""#, "set NAV's address to https://localhost/v1", "beállította a NAV címét: https://localhost/v1"],
    [r#""reported-to-nav","day":"2026-01-05""#, "reported 2026-01-05 to NAV", "jelentette a NAV-nak: 2026.01.05."],
    [r#""typed-at-nav","first":"2026-01-05","last":"2026-01-06""#, "typed 2026-01-05 to 2026-01-06 into NAV's portal", "beírta a NAV felületére: 2026.01.05. – 2026.01.06."],
    [r#""backup-made","place":"copy""#, "made a backup in copy", "mentést készített ide: copy"],
];

fn as_clerk(depot: &Depot, clerk: &str, arguments: &[&str]) -> Ran {
    let mut command = depot.command();
    command.env("SUDO_USER", clerk);
    Ran::of(command, arguments, "")
}

/// Returns what a command prints, with no flag added to it.
fn printed(depot: &Depot, line: &str) -> String {
    String::from_utf8(depot.command().args(line.split(' ')).output().unwrap().stdout).unwrap()
}

#[test]
fn each_stored_change_has_the_released_sentences_and_scripts_get_the_english() {
    let depot = Depot::new();
    let ledger = Connection::open(depot.path("depot/ledger.db")).unwrap();
    for [fields, ..] in CHANGES.iter().rev() {
        let sql = "INSERT INTO changes (at, author, change) VALUES (0, 'anna', ?1)";
        ledger.execute(sql, [format!(r#"{{"kind":{fields}}}"#)]).unwrap();
    }
    let (json, hungarian) =
        (printed(&depot, "changes --lang hu --json"), printed(&depot, "changes --lang hu"));
    let (mut json, mut hungarian) = (json.lines(), hungarian.lines().skip(1));
    for [_, english, expected] in CHANGES {
        let line: Value = serde_json::from_str(json.next().unwrap()).unwrap();
        assert_eq!(text(&line["change"]), *english);
        assert_eq!(hungarian.next().unwrap().split_once("anna ").unwrap().1.trim(), *expected);
    }
    assert!(hungarian.next().unwrap().contains("(parancssor)"));
}

#[test]
fn a_clerks_own_words_cannot_pass_for_the_closing_of_a_till() {
    let depot = Depot::new();
    let anna = |arguments: &[&str]| as_clerk(&depot, "anna", arguments).ok();
    anna(&["issue", "single"]);
    anna(&["hand-in", "anna (command line)", "100", "--reason", "end of day"]);
    assert_eq!(anna(&["till", "close", "--counted", "150"])["difference"], "0");
    let entries = printed(&depot, "entries --lang en");
    let hand_ins = entries.lines().filter(|line| line.contains("end of day"));
    assert_eq!(hand_ins.map(|line| line.starts_with('!')).collect::<Vec<_>>(), [false, true]);
}

#[test]
fn an_upgrade_tells_a_closing_from_a_clerks_words_and_says_when_it_fails() {
    let depot = Depot::new();
    let older_ledger_after = |sql: &str| {
        fs::remove_dir_all(depot.path("depot")).unwrap();
        copy_folder(&released("v1.2-office/depot"), &depot.path("depot"));
        Connection::open(depot.path("depot/ledger.db")).unwrap().execute_batch(sql).unwrap();
    };
    // The sample's own hand-in gets the words of a closing, which its real closing keeps.
    older_ledger_after(
        "DROP TRIGGER entries_are_never_edited;
         UPDATE entries SET reason = 'end of day' WHERE kind = 'hand-in'",
    );
    let entries = printed(&depot, "entries --from 2026-12-21 --to 2026-12-21 --lang en");
    let hand_ins = entries.lines().filter(|line| line.contains("end of day"));
    assert_eq!(hand_ins.map(|line| line.starts_with('!')).collect::<Vec<_>>(), [true, false]);

    older_ledger_after("DROP TABLE parts");
    assert!(depot.run(&["owed"]).message().contains("cannot be upgraded, and is left as it was"));
    let ledger = Connection::open(depot.path("depot/ledger.db")).unwrap();
    assert_eq!(ledger.query_row("PRAGMA user_version", [], |row| row.get(0)), Ok(3));
}

/// Release 1.2 made this day at the office: a corrected float, a reduced penalty, a closed till, a
/// clerk who handed in to himself, and a backup.
#[test]
fn what_release_1_2_read_out_of_sentences_survives_the_upgrade() {
    let (depot, sample) = (Depot::new(), released("v1.2-office"));
    ["depot", "backup"].iter().for_each(|it| copy_folder(&sample.join(it), &depot.path(it)));
    let expected = fs::read_to_string(sample.join("expected.json")).unwrap();
    for [line, then] in serde_json::from_str::<Vec<[String; 2]>>(&expected).unwrap() {
        assert_eq!(printed(&depot, &line), then, "{line}");
    }
    let close = ["till", "close", "--day", "2026-12-21", "--counted", "5250"];
    assert_eq!(as_clerk(&depot, "anna", &close).failure(), (1, "nothing-owed"));
    assert_eq!(as_clerk(&depot, "csaba", &close).ok()["difference"], "0");
    assert!(printed(&depot, "changes --lang hu").contains("mentést készített ide: backup"));
    let ledger = Connection::open(depot.path("depot/ledger.db")).unwrap();
    assert!(ledger.execute_batch("UPDATE entries SET stands_out = 0").is_err());

    let backup = depot.path("backup").display().to_string();
    depot.run(&["backup", "--update", &backup]).ok();
    depot.run(&["verify"]).ok();
    depot.run(&["verify", "--depot", &backup]).ok();
    let entries = "entries --from 2026-12-21 --to 2026-12-21 --lang hu";
    let hungarian = printed(&depot, entries);
    for reason in ["5.10, utólag bemutatva: Havi bérlet", "napzárás", "korábban 5 000 Ft"] {
        assert!(hungarian.contains(reason), "{hungarian}");
    }
    assert_eq!(printed(&depot, &format!("{entries} --depot {backup}")), hungarian);
}

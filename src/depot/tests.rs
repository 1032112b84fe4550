//! What depends on the date, which the system tests cannot choose.

use super::*;
use crate::fare::tests::shipped;

fn noon(day: &str) -> Moment {
    format!("{day}T11:00:00Z").parse().unwrap()
}

#[test]
fn the_fleet_warns_before_the_calendar_and_the_years_tariff_run_out() {
    let folder = tempfile::tempdir().unwrap();
    let file = |text: &str| TextFile { name: String::new(), text: text.to_owned() };
    let author = Author { name: "test".into(), now: noon("2026-01-01") };
    let url = "https://localhost:1".parse().unwrap();
    let (tariff, calendar) = (file(shipped("veszprem")), file(Calendar::SHIPPED));
    let depot =
        Depot::init(&folder.path().join("depot"), &url, &tariff, &calendar, &author).unwrap();
    let warnings = |day: &str| {
        depot.fleet(noon(day)).unwrap().warnings.into_iter().map(|it| it.en).collect::<String>()
    };

    assert_eq!([warnings("2026-11-30"), warnings("2027-10-31")], ["", ""]);
    assert!(warnings("2027-11-01").contains("ends with 2027-12-31"));
    assert!(warnings("2026-12-01").starts_with("No pass that starts in 2027"));
    depot.add_tariff(&file(&tariff.text.replace("2021-01-01", "2027-01-01")), &author).unwrap();
    assert_eq!(warnings("2026-12-01"), "");
}

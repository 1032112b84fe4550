//! What depends on the date, which the system tests cannot choose.

use super::*;
use crate::depot::office::SaleRequest;
use crate::fare::tests::shipped;
use crate::fare::{Calendar, Moment, Order};
use crate::support::error::Code;
use crate::support::files::TextFile;

fn noon(day: &str) -> Moment {
    format!("{day}T11:00:00Z").parse().unwrap()
}

pub(super) fn new_depot() -> (Depot, Author, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let author = Author { name: "test".into(), now: noon("2026-01-01") };
    let (url, tariff) = ("https://localhost:1".parse().unwrap(), file(shipped("veszprem")));
    let depot =
        Depot::init(&folder.path().join("depot"), &url, &tariff, &file(Calendar::SHIPPED), &author);
    (depot.unwrap(), author, folder)
}

fn file(text: &str) -> TextFile {
    TextFile { name: String::new(), text: text.to_owned() }
}

#[test]
fn the_first_page_tells_of_a_backup_that_failed_or_is_old() {
    let (depot, author, folder) = new_depot();
    let backup_line = |day: &str| depot.reports().backup_status(noon(day)).unwrap();
    depot.upkeep().update_backup(&folder.path().join("backup"), &author).unwrap();
    assert_eq!(
        [backup_line("2026-01-02").is_done, backup_line("2026-01-04").is_done],
        [true, false]
    );
    depot.upkeep().update_backup(&folder.path().join("depot"), &author).unwrap_err();
    let failed = backup_line("2026-01-02");
    assert!(!failed.is_done && failed.text.hu.contains("maga a telephely"), "{:?}", failed.text);
    depot.upkeep().update_backup(&folder.path().join("backup"), &author).unwrap();
    assert!(!backup_line("2026-01-02").is_done, "another folder's success hides it");
    let later = Author { now: noon("2026-01-04"), ..author };
    depot.upkeep().update_backup(&folder.path().join("backup"), &later).unwrap();
    assert!(backup_line("2026-01-04").is_done);
}

#[test]
fn the_fleet_warns_before_the_calendar_and_the_years_tariff_run_out() {
    let (depot, author, _folder) = new_depot();
    let warnings = |day: &str| {
        let fleet = depot.reports().fleet(noon(day)).unwrap();
        fleet.warnings.into_iter().map(|it| it.en).collect::<String>()
    };

    assert_eq!([warnings("2026-11-30"), warnings("2027-10-31")], ["", ""]);
    assert!(warnings("2027-11-01").contains("ends with 2027-12-31"));
    assert!(warnings("2026-12-01").starts_with("No pass that starts in 2027"));
    let tariff = shipped("veszprem").replace("2021-01-01", "2027-01-01");
    depot.supply().add_tariff(&file(&tariff), &author).unwrap();
    assert_eq!(warnings("2026-12-01"), "");
}

#[test]
fn an_add_on_to_next_years_pass_is_sold_under_next_years_tariff() {
    let (depot, author, _folder) = new_depot();
    for year in ["2026-06-01", "2027-01-01"] {
        let tariff = shipped("budapest").replace("2013-01-01", year);
        depot.supply().add_tariff(&file(&tariff), &author).unwrap();
    }
    let clerk = Author { now: noon("2026-12-20"), ..author };
    let issue = |product: &str, order, with| {
        let sale_request =
            SaleRequest { product: product.into(), order, with, ..Default::default() };
        depot.counter().issue(&sale_request, &clerk).unwrap()
    };
    let start = Some("2027-01-05".parse().unwrap());
    let pass = issue("monthly", Order { start, ..Order::default() }, None);
    let add_on = issue("extra-week", Order::default(), Some(pass.tickets[0].serial));
    assert_eq!(add_on.quote.tariff, pass.quote.tariff);
}

#[test]
fn an_extension_stands_for_the_whole_of_its_pass_which_stays_handed_in() {
    let (depot, author, _folder) = new_depot();
    let tariff = shipped("budapest").replace("2013-01-01", "2026-06-01");
    depot.supply().add_tariff(&file(&tariff), &author).unwrap();
    let clerk = Author { now: noon("2026-06-10"), ..author };
    let issue = |product: &str, start: Option<&str>, with| {
        let order = Order { start: start.map(|it| it.parse().unwrap()), ..Order::default() };
        let sale_request =
            SaleRequest { product: product.into(), order, with, ..Default::default() };
        depot.counter().issue(&sale_request, &clerk).map(|it| (it.tickets[0].serial, it.quote.from))
    };
    let (pass, _) = issue("monthly", None, None).unwrap();
    let (week, from) = issue("extra-week", Some("2026-07-01"), Some(pass)).unwrap();
    assert_eq!(from, clerk.now);
    let refusal = depot.counter().unblock(pass, &clerk).unwrap_err();
    assert!(refusal.to_string().contains(&week.to_string()));
    assert_eq!(issue("extra-week", None, Some(week)).unwrap_err().code, Code::AddOn);
    let (bicycle, _) = issue("bicycle-monthly", None, Some(week)).unwrap();
    depot.counter().cancel(bicycle, None, &clerk).unwrap();
    depot.counter().cancel(week, None, &clerk).unwrap();
    assert!(!depot.reports().is_blocked(pass).unwrap());
}

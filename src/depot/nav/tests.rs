//! Reporting to a stand-in for NAV. With `KALAUZ_NAV_MESSAGES`, all that it heard is left in that
//! folder, to be checked against NAV's schema.

use chrono::TimeDelta;
use tempfile::TempDir;

use super::*;
use crate::depot::office::SaleRequest;
use crate::depot::{Author, Depot};
use crate::fare::{Calendar, Order, SHIPPED_TARIFFS};
use crate::sim::nav::Nav;
use crate::support::error::Code;
use crate::support::files::TextFile;
use crate::support::text::Language;
use crate::ticket::Serial;

struct Rig {
    depot: Depot,
    nav: Nav,
    _folder: TempDir,
}

fn on(day: i64) -> Author {
    Author {
        name: "clerk".into(),
        now: "2026-10-01T10:00:00Z".parse::<Moment>().unwrap() + TimeDelta::days(day),
    }
}

impl Rig {
    fn new() -> Self {
        let (folder, nav) = (tempfile::tempdir().unwrap(), Nav::start().unwrap());
        let [tariff, calendar] = [SHIPPED_TARIFFS[0].1, Calendar::SHIPPED]
            .map(|text| TextFile { name: String::new(), text: text.into() });
        let url = "https://localhost:1".parse().unwrap();
        let depot =
            Depot::init(&folder.path().join("depot"), &url, &tariff, &calendar, &on(0)).unwrap();
        assert_eq!(depot.nav().send(true, &on(0)).unwrap_err().code, Code::NavNotConfigured);
        let access = Access::new(&nav.url(), "a<b", "password", "key").unwrap();
        depot.nav().set_access(&access, &on(0)).unwrap();
        Self { depot, nav, _folder: folder }
    }

    fn sell(&self, day: i64) -> Serial {
        let order = Order { start: "2026-11-01".parse().ok(), ..Order::default() };
        let sale_request =
            SaleRequest { product: "monthly".into(), order, ..SaleRequest::default() };
        self.depot.counter().issue(&sale_request, &on(day)).unwrap().tickets[0].serial
    }

    /// The totals that stand at NAV.
    fn totals(&self) -> Vec<String> {
        self.nav.office().filed.iter().filter(|it| it.stands).map(|it| it.total.clone()).collect()
    }

    fn states(&self, day: i64) -> Vec<serde_json::Value> {
        let today = on(day).now.date_naive();
        let week = Period::new(None, None, today).unwrap();
        let table = self.depot.reports().nav_status(week, on(day).now).unwrap();
        table.rows.iter().map(|row| table.cell(row, "state").json(Language::En)).collect()
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        for folder in std::env::var_os("KALAUZ_NAV_MESSAGES").iter().map(Path::new) {
            for message in &self.nav.office().heard {
                let file = folder.join(format!("{}.xml", blake3::hash(message.as_bytes())));
                std::fs::write(file, message).unwrap();
            }
        }
    }
}

#[test]
fn a_lost_answer_makes_no_duplicate_and_a_late_receipt_a_modification() {
    let rig = Rig::new();
    rig.sell(0);
    let states = [0, 3, 4, 40].map(|day| rig.states(day)[0].clone());
    assert_eq!(states, ["open", "due", "overdue", "overdue"]);
    assert_eq!(rig.depot.nav().send(true, &on(0)).unwrap().created, 0);
    for total in ["6750", "13500"] {
        rig.nav.office().answers_to_lose = 1;
        assert_eq!(rig.depot.nav().send(false, &on(1)).unwrap_err().code, Code::NavUnreachable);
        assert_eq!(rig.depot.nav().send(false, &on(1)).unwrap().found, 1);
        assert_eq!((rig.totals(), &rig.states(1)[0]), (vec![total.to_owned()], &"sent".into()));
        rig.sell(0);
        assert_eq!(rig.states(1), ["changed"]);
    }
    assert_eq!(rig.depot.nav().send(false, &on(1)).unwrap().modified, 1);
    let heard = rig.nav.office().heard.len();
    rig.depot.nav().send(true, &on(2)).unwrap();
    assert_eq!((rig.totals(), rig.nav.office().heard.len()), (vec!["20250".to_owned()], heard));
}

#[test]
fn a_day_with_only_a_refund_is_reported_and_a_new_first_receipt_replaces_that_report() {
    let rig = Rig::new();
    rig.depot.counter().refund(rig.sell(0), &on(1)).unwrap();
    rig.depot.nav().send(false, &on(2)).unwrap();
    assert_eq!(rig.totals(), ["6750", "-6500"]);
    rig.sell(1);
    rig.depot.nav().send(false, &on(2)).unwrap();
    assert_eq!(rig.totals(), ["6750", "250"]);
    assert!(rig.nav.office().filed[2].first_receipt.ends_with("-000002"));
}

#[test]
fn a_refusal_stands_out_and_goes_again_only_when_someone_insists() {
    let rig = Rig::new();
    rig.sell(0);
    rig.sell(1);
    let second = on(1).now.date_naive();
    rig.depot.nav().note_typed(Period { from: second, to: second }, &on(2)).unwrap();
    rig.nav.office().refuses = true;
    assert!(rig.depot.nav().send(false, &on(2)).unwrap().failure().is_some());
    rig.nav.office().refuses = false;
    rig.depot.nav().send(false, &on(2)).unwrap();
    assert_eq!(rig.states(2), ["refused", "typed"]);
    rig.depot.nav().send(true, &on(2)).unwrap();
    assert_eq!((rig.states(2), rig.totals().len()), (vec!["sent".into(), "typed".into()], 1));
}

#[test]
fn a_token_that_has_lapsed_is_renewed() {
    let rig = Rig::new();
    let access = rig.depot.nav().access().unwrap();
    let mut client = client::Client::connect(&access, "12345676".into()).unwrap();
    rig.nav.office().token += 1;
    assert!(client.list(on(0).now.date_naive()).unwrap().is_empty());
}

//! The published tables are checked through the command line, in `tests/`. These are the rules
//! that no table shows, and the laws that hold for every day.

use chrono::{Datelike, Days, NaiveDate, TimeDelta, Timelike};
use proptest::prelude::*;

use super::*;
use crate::support::error::Flaw;
use crate::support::seeded;

pub(crate) fn shipped(name: &str) -> &'static str {
    SHIPPED_TARIFFS.iter().find(|(shipped, _)| shipped.starts_with(name)).unwrap().1
}

fn tariff(name: &str) -> Tariff {
    Tariff::parse(shipped(name)).unwrap()
}

fn at(tariff: &Tariff, when: &str) -> Moment {
    tariff.clock.resolve(when.parse().unwrap())
}

fn every_day() -> impl Iterator<Item = NaiveDate> {
    NaiveDate::from_ymd_opt(2013, 1, 1).unwrap().iter_days().take_while(|day| day.year() <= 2040)
}

/// Returns one product for each of a tariff's validity rules.
fn one_of_each_period(tariff: &Tariff) -> Vec<&Product> {
    let mut products: Vec<&Product> = Vec::new();
    for product in tariff.products.iter().filter(|product| product.is_pass()) {
        if products.iter().all(|other| other.validity != product.validity) {
            products.push(product);
        }
    }
    products
}

#[test]
fn on_every_start_day_a_pass_covers_that_day_and_a_later_start_never_ends_sooner() {
    for tariff in SHIPPED_TARIFFS.map(|(name, _)| tariff(name)) {
        for product in one_of_each_period(&tariff) {
            let (id, clock) = (product.id.as_str(), tariff.clock);
            let mut last_end: Option<Moment> = None;
            for day in every_day() {
                let Ok(window) = tariff.window(product, clock.start_of(day), None) else {
                    assert!(id.contains("semester") && matches!(day.month(), 7 | 8), "{id} {day}");
                    continue;
                };
                assert!(window.from <= clock.start_of(day), "{id} {day}");
                assert!(window.until >= Some(clock.start_of(day + Days::new(1))), "{id} {day}");
                assert!(window.until >= last_end, "{id} {day}");
                last_end = window.until;
            }
        }
    }
}

#[test]
fn on_every_start_day_months_end_where_walking_the_calendar_ends() {
    let tariff = tariff("veszprem");
    for (id, months) in [("monthly", 1), ("quarterly", 3), ("connecting-annual", 12)] {
        let product = tariff.product(id).unwrap();
        for start in every_day() {
            let months_on = |day: &NaiveDate| {
                (day.year() - start.year()) * 12 + day.month() as i32 - start.month() as i32
            };
            let is_the_end = |day: &NaiveDate| (months_on(day), day.day()) >= (months, start.day());
            let end = start.iter_days().find(is_the_end).unwrap();
            let window = tariff.window(product, tariff.clock.start_of(start), None).unwrap();
            let just_before = tariff.clock.local(window.until.unwrap() - TimeDelta::seconds(1));
            let is_long_night =
                end.month() == 10 && end.weekday() == chrono::Weekday::Sun && end.day() >= 25;
            let expected = (end, 1 + u32::from(is_long_night));
            assert_eq!((just_before.date_naive(), just_before.hour()), expected, "{id} {start}");
        }
    }
}

proptest! {
    #![proptest_config(seeded::cases(2))]

    #[test]
    fn on_every_day_a_timed_ticket_gives_its_hours_by_both_clocks_and_not_a_second_more(minute in 0..1440_i64) {
        let (tariff, calendar) = (tariff("budapest"), Calendar::default());
        let (product, line): (&Product, LineName) = (tariff.product("24-hour").unwrap(), "7".parse().unwrap());
        for day in every_day() {
            let start = tariff.clock.start_of(day) + TimeDelta::minutes(minute);
            let window = tariff.window(product, start, None).unwrap();
            let until = window.until.unwrap();
            let by_wall = tariff.clock.local(until).naive_local() - tariff.clock.local(start).naive_local();
            prop_assert_eq!(by_wall.min(until - start), TimeDelta::hours(24), "{}", start);
            let verdict = |at: Moment| {
                let boarding = Boarding { line: &line, zone: None, at, boarded: None, trust: Trust::Full, calendar: &calendar };
                tariff.check(Claim { product, window, for_line: None, companion: None }, boarding).reason
            };
            prop_assert_eq!((verdict(until - TimeDelta::seconds(1)), verdict(until)), (None, Some(Reason::Expired)));
        }
    }
}

proptest! {
    #![proptest_config(seeded::cases(300))]

    #[test]
    fn a_damaged_tariff_is_read_or_refused_with_a_line(damage in seeded::damage()) {
        let text = String::from_utf8_lossy(&damage.done_to(shipped("town").as_bytes())).into_owned();
        prop_assert!(Tariff::parse(&text).err().is_none_or(|flaw| flaw.line.is_some()));
    }
}

#[test]
fn the_office_sells_only_what_the_sale_rules_allow() {
    /// The tariff, the product, the time of the sale and the start; the price or the refusal.
    type Case<'a> = (&'a str, &'a str, &'a str, &'a str, Result<i64, &'a str>);
    #[rustfmt::skip]
    let cases: [Case; 12] = [
        ("veszprem", "monthly",          "2021-06-10T15:00", "2021-06-10", Ok(6750)),
        ("veszprem", "monthly",          "2021-06-10T15:00", "2021-06-09", Err("backdated")),
        ("veszprem", "bearer-monthly",   "2021-06-30T15:00", "2021-06-01", Ok(18500)),
        ("veszprem", "bearer-monthly",   "2021-07-01T15:00", "2021-06-01", Err("backdated")),
        ("veszprem", "monthly",          "2021-06-10T15:00", "2021-12-31", Ok(6750)),
        ("veszprem", "monthly",          "2021-12-20T15:00", "2022-01-01", Err("too-early")),
        ("veszprem", "single-onboard",   "2021-06-10T15:00", "2021-06-10", Err("sold-by-driver-only")),
        ("town",     "one-line-monthly", "2023-06-10T15:00", "2023-06-10", Err("needs-line")),
        ("budapest", "24-hour",          "2013-06-10T15:00", "2013-06-10T14:00", Err("backdated")),
        ("budapest", "annual-per-month", "2013-06-10T15:00", "2013-06-10", Ok(7 * 10500)),
        ("budapest", "quarterly",        "2013-06-10T15:00", "2013-11-01", Err("too-early")),
        ("budapest", "extra-week",       "2013-06-10T15:00", "2013-06-10", Err("add-on")),
    ];
    for (name, id, now, start, expected) in cases {
        let tariff = tariff(name);
        let order = Order { start: start.parse().ok(), ..Order::default() };
        let offer = tariff.offer(tariff.product(id).unwrap(), &order, at(&tariff, now));
        let outcome = offer.as_ref().map(|it| it.price.as_forints()).map_err(|it| it.code.as_str());
        assert_eq!(outcome, expected, "{id} {start}");
    }
}

#[test]
fn next_years_tariff_sells_for_next_year_from_thirty_days_before() {
    let tariff = Tariff::parse(&shipped("veszprem").replace("2021-01-01", "2022-01-01")).unwrap();
    let order = Order { start: "2022-01-10".parse().ok(), ..Order::default() };
    let monthly = tariff.product("monthly").unwrap();
    let is_sold = |now: &str| tariff.offer(monthly, &order, at(&tariff, now)).is_ok();
    assert_eq!((is_sold("2021-12-10"), is_sold("2021-12-11")), (false, true));
}

#[test]
fn add_ons_take_their_dates_from_the_pass_and_groups_pay_by_the_head() {
    let tariff = tariff("budapest");
    let monthly = tariff.product("monthly").unwrap();
    let base =
        (monthly.id.clone(), tariff.window(monthly, at(&tariff, "2013-05-10"), None).unwrap());
    let offer = |id: &str, order: Order| {
        tariff.offer(tariff.product(id).unwrap(), &order, at(&tariff, "2013-06-01T12:00"))
    };
    let until =
        |id: &str| offer(id, Order { base: Some(base.clone()), ..Order::default() }).unwrap().until;
    assert_eq!(until("extra-week"), at(&tariff, "2013-06-17T02:00"));
    assert_eq!(until("bicycle-monthly"), at(&tariff, "2013-06-10T02:00"));

    let group = |heads: u8| {
        let order = Order { heads: Some(heads), ..Order::default() };
        offer("school-group-per-head", order).ok().map(|it| it.price)
    };
    assert_eq!((group(9), group(12)), (None, Some(Money::forints(7_800))));
}

#[test]
fn one_new_base_fare_reprices_products_and_penalties() {
    let tariff = Tariff::parse(&shipped("budapest").replace("354,33", "708,66")).unwrap();
    assert_eq!(tariff.product("monthly").unwrap().price, Money::forints(21_000));
    let on_the_spot = PenaltyCase::on_the_spot(tariff.starts);
    let fine = tariff.penalty("no-ticket", &on_the_spot, &Calendar::default()).unwrap();
    assert_eq!(fine.amount, Money::forints(16_000));
}

#[test]
fn a_pass_shown_later_must_have_been_valid_before_that_day() {
    let tariff = tariff("veszprem");
    let due = |start: &str| {
        let shown = PenaltyCase {
            mitigation: Mitigation {
                shown: Some("monthly".into()),
                shown_start: start.parse().ok(),
                ..Mitigation::default()
            },
            ..PenaltyCase::on_the_spot("2021-06-10".parse().unwrap())
        };
        tariff.penalty("no-ticket", &shown, &Calendar::default()).unwrap().amount.as_forints()
    };
    let starts = ["2021-01-12", "2021-06-09", "2021-06-10", "2021-06-11"];
    assert_eq!(starts.map(due), [10_000, 2_000, 10_000, 10_000]);
}

#[test]
fn values_as_a_clerk_types_them_mean_the_same() {
    let clean = tariff("veszprem");
    let typed = shipped("veszprem")
        .replace("2021-01-01", "2021. 01. 01.")
        .replace("price = 6750", "price = 6 750 Ft  # új ár")
        .replace("price = 3800", "price = \"3800 Ft\"")
        .replace("\"27%\"", "27,0%")
        .replace("[\"1\", \"3\"", "[1, \" 3 \"");
    assert_eq!(Tariff { id: clean.id, ..Tariff::parse(&typed).unwrap() }, clean);
}

#[test]
fn a_faulty_tariff_is_refused_with_its_line_and_cause() {
    for (good, bad, cause) in [
        ("price = 990", "prise = 990", "unknown field `prise`"),
        ("price = 990", "price = -990", "negative"),
        ("price = 6750", "price = 6.750", "ambiguous"),
        ("id = \"half-monthly\"", "id = \"monthly\"", "duplicate id `monthly`"),
        ("validity = \"15-days\"", "validity = \"15-day\"", "did you mean `15-days`"),
        ("of = \"single-onboard\"", "of = \"nothing\"", "unknown product or charge `nothing`"),
        ("pay = [\"penalty\"]", "pay = [\"fine\"]", "unknown product or charge `fine`"),
        ("vat = \"27%\"", "vat = 27", "not a percentage"),
        ("2021-01-01", "01/02/2021", "not a date"),
        ("[\"1\", \"3\",", "[\"1, 3\",", "several lines"),
        ("[\"1\", \"3\",", "[\"1 3\",", "several lines"),
        ("[\"1\", \"3\",", "[\"900-999\",", "looks like a range"),
        ("class = \"personal-pass\"", "class = \"personal-pas\"", "did you mean `personal-pass`"),
        ("clause = \"A d\"", "clause = „A d”", "curly"),
        ("format = 1", "format = 2\nnew_key = 1", "format 2 is unknown"),
    ] {
        let text = shipped("veszprem");
        let Flaw { line, cause: given } = Tariff::parse(&text.replacen(good, bad, 1)).unwrap_err();
        let index = text.lines().position(|line| line.contains(good));
        assert_eq!(line, index.map(|index| index + 1), "{bad}: {given}");
        assert!(given.to_string().contains(cause), "{bad}: {given}");
    }
}

#[test]
fn faults_come_through_the_toml_reader_in_hungarian_too() {
    for (bad, hungarian) in [
        ("price = 6.750", "\"6.750\" kétértelmű: az ezreseket"),
        ("prise = 990", "ismeretlen kulcs: `prise`; ezek egyike lehet: `id`"),
        ("heads = { leest = 1 }", "ismeretlen kulcs: `leest`; helyette ez lehet: `least`"),
        ("", "hiányzik ez a kulcs: `price`"),
        ("price = true", "ide másfajta érték való (boolean `true` helyett"),
        ("tickets = 0", "ez az érték ide nem jó (integer `0` helyett"),
        ("price = 1\nprice = 2", "kétszer szerepel: `price`"),
        ("price", "ez a sor nem kulcs = érték alakú"),
        ("price = \"990", "hiányzik a záró idézőjel"),
        ("price = sok", "a szöveget idézőjelbe kell tenni"),
        ("[price", "hiányzik a záró `]`"),
    ] {
        let flaw = Tariff::parse(&shipped("veszprem").replacen("price = 990", bad, 1)).unwrap_err();
        assert!(flaw.cause.bilingual().hu.starts_with(hungarian), "{bad}: {}", flaw.cause);
    }
}

#[test]
fn the_manuals_examples_make_a_tariff() {
    let blocks = include_str!("../../docs/tariffs.md").split("```toml").skip(1);
    let text: String = blocks.filter_map(|block| block.split("```").next()).collect();
    let tariff = Tariff::parse(&text).unwrap();
    assert!(tariff.product("county-pass").unwrap().is_pass());
    assert!(tariff.offence("no-ticket").is_ok());
}

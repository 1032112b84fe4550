//! The depot: a fleet arriving at once, pages on a large ledger, and a large timetable.

use std::ops::RangeInclusive;

use kalauz::internal::load::{self, Day};
use reqwest::{Client, Response};
use tokio::runtime::Runtime;
use tokio::task::JoinSet;

use crate::floors;
use crate::rig::{Process, Site, Timings, timed};

const BUSES: usize = 200;

fn client() -> Client {
    Client::builder()
        .tls_danger_accept_invalid_certs(true)
        .no_proxy()
        .redirect(reqwest::redirect::Policy::none())
        .build()
        .unwrap()
}

fn batches_of(site: &Site, day: &Day, bus: usize, records: usize) -> Vec<Vec<u8>> {
    site.run(&format!("depot unit add {bus} --out unit-{bus}"));
    day.batches(&site.path(&format!("unit-{bus}")), records, bus as u64).unwrap()
}

/// Enrols the buses, has them all upload at once, and gives the records taken in a second.
fn arrive_at_once(
    site: &Site,
    day: &Day,
    buses: RangeInclusive<usize>,
    records_each: usize,
) -> f64 {
    let fleet: Vec<(Client, Vec<Vec<u8>>)> =
        buses.map(|bus| (client(), batches_of(site, day, bus, records_each))).collect();
    let records = fleet.len() * records_each;
    let upload = |(client, batches): (Client, Vec<Vec<u8>>)| {
        let url = format!("{}/v1/batches", site.url);
        async move {
            for batch in batches {
                let reply: Response = client.post(&url).body(batch).send().await.unwrap();
                reply.error_for_status().unwrap().bytes().await.unwrap();
            }
        }
    };
    let all = async { fleet.into_iter().map(upload).collect::<JoinSet<()>>().join_all().await };
    rustix::fs::sync();
    records as f64 / timed(|| _ = Runtime::new().unwrap().block_on(all)).as_secs_f64()
}

pub fn ingest(day: &Day, million: usize) {
    let site = Site::new();
    let (floor, server): (f64, Process) = (floors::bulk_insert(&site, million), site.serve());
    let rate = arrive_at_once(&site, day, 1..=BUSES, million / BUSES);
    let verified: serde_json::Value = serde_json::from_str(&site.run("depot verify")).unwrap();
    assert_eq!(verified["records"], million);
    println!(
        "{million} records from {BUSES} buses: {rate:.0} a second, {:.2} of bulk insert at {floor:.0}; all verified",
        rate / floor
    );
    println!("the server's most memory: {:.0} MB", server.megabytes("VmHWM").unwrap());
}

pub fn pages(day: &Day, million: usize) {
    let site = Site::new();
    for first in (1..=BUSES).step_by(10) {
        let of_bus = |bus: usize| batches_of(&site, day, bus, 10 * million / BUSES);
        let batches: Vec<Vec<u8>> = (first..first + 10).flat_map(of_bus).collect();
        load::take_in(&site.path("depot"), &batches).unwrap();
    }
    site.run("depot staff add clerk --role administrator");
    let ledger = std::fs::metadata(site.path("depot/ledger.db")).unwrap().len() as f64;
    println!("a ledger of {} records: {:.1} GB", 10 * million, ledger / 1e9);
    let suspect: serde_json::Value =
        serde_json::from_str(site.run("depot misuse").lines().next().unwrap()).unwrap();
    let yesterday = chrono::Utc::now().date_naive() - chrono::Days::new(2);
    let all = "from=2020-01-01";
    let paths = format!(
        "/ /cash /cash?{all} /takings /takings?{all} /misuse /misuse?{all} /search?number={} /search?line=8&time={yesterday}T08:00 \
         /books /books?{all} /nav /passes /penalty /drivers /units /tariffs /stick /staff /changes",
        suspect["serial"].as_str().unwrap()
    );

    let (_server, client, runtime): (Process, Client, Runtime) =
        (site.serve(), client(), Runtime::new().unwrap());
    let login =
        client.post(format!("{}/login", site.url)).body("name=clerk&password=a-long-password");
    let response = runtime.block_on(async { login.send().await }).unwrap();
    let cookie = response.headers()["set-cookie"].to_str().unwrap().split(';').next().unwrap();
    for path in paths.split(' ') {
        let fetch = || async {
            let page: Response = client
                .get(format!("{}{path}", site.url))
                .header("cookie", cookie)
                .send()
                .await
                .unwrap();
            assert_eq!(page.status(), 200, "{path}");
            page.bytes().await.unwrap();
        };
        println!("{path}: {}", Timings::of(10, || runtime.block_on(fetch())));
    }
    for format in ["nav", "tides", "xlsx"] {
        for (span, from) in
            [("one day", yesterday), ("five days", yesterday - chrono::Days::new(4))]
        {
            let (time, memory) = site.watch(&format!(
                "depot export {format} --from {from} --to {yesterday} --out export"
            ));
            println!("export {format}, {span}: {time:.1?}, {memory:.0} MB");
        }
    }
    let rate = arrive_at_once(&site, day, BUSES + 1..=2 * BUSES, day.records());
    println!("a day of {BUSES} more buses into that ledger: {rate:.0} records a second");
}

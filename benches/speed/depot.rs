//! The depot: a capital's ledger, with a day arriving at once while the pages are in use; and a
//! town's month.

use std::net::IpAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use chrono::{Days, Utc};
use kalauz::internal::load::{self, Day, Fleet};
use reqwest::Client;
use serde_json::Value;
use tokio::runtime::{Builder, Runtime};
use tokio::sync::Semaphore;
use tokio::task::JoinSet;

use crate::rig::{Rig, Timings, timed};

const DAYS_IN_THE_LEDGER: usize = 10;
const CALLERS_AT_ONCE: usize = 400;
/// How many buses call between two bundles. Their stamps are about what a capital makes between two
/// calls of one bus.
const BUSES_A_ROUND: usize = 150;

/// Returns a client with its own loopback address, so that the limit per address is not measured.
fn client() -> Client {
    let address = IpAddr::from([127, 1, fastrand::u8(..), fastrand::u8(1..255)]);
    let builder =
        Client::builder().tls_danger_accept_invalid_certs(true).no_proxy().local_address(address);
    builder.redirect(reqwest::redirect::Policy::none()).build().unwrap()
}

fn runtime() -> Runtime {
    Builder::new_current_thread().enable_all().build().unwrap()
}

fn first_row(rig: &Rig, words: &str) -> Value {
    serde_json::from_str(rig.run(words).lines().next().unwrap()).unwrap()
}

/// Uploads each batch on a connection of its own, `CALLERS_AT_ONCE` at a time. Returns the total
/// time, and the total bytes of the answers.
fn upload_all(rig: &Rig, batches: Vec<Vec<u8>>) -> (Duration, usize) {
    let callers: Vec<(Vec<u8>, Client)> = batches.into_iter().map(|it| (it, client())).collect();
    let turns = Arc::new(Semaphore::new(CALLERS_AT_ONCE));
    let upload = |(batch, client): (Vec<u8>, Client)| {
        let (request, turns) =
            (client.post(format!("{}/v1/batches", rig.url)).body(batch), turns.clone());
        async move {
            let _turn = turns.acquire().await.unwrap();
            request.send().await.unwrap().error_for_status().unwrap().bytes().await.unwrap().len()
        }
    };
    rustix::fs::sync();
    let all =
        async { callers.into_iter().map(upload).collect::<JoinSet<usize>>().join_all().await };
    let mut lengths: Vec<usize> = Vec::new();
    (timed(|| lengths = runtime().block_on(all)), lengths.iter().sum())
}

/// Returns the path of every page that shows anything of the ledger, in each of its views.
fn paths(rig: &Rig) -> Vec<String> {
    let (suspect, shift) = (first_row(rig, "depot misuse"), first_row(rig, "depot shifts"));
    let [serial, shift] = [&suspect["serial"], &shift["shift"]].map(|it| it.as_str().unwrap());
    let (day, all) = (Utc::now().date_naive() - Days::new(3), "from=2020-01-01");
    let list = format!(
        "/ /cash /shifts /shifts?{all} /shifts?sort=-takings /shifts?view=look /shifts?view=drivers \
         /shifts?view=tills /shift?id={shift} /driver?id=1001A /unit?id=1001 /fleet /units /map \
         /takings /takings?{all} /takings?by=line /takings?by=stop /takings?by=punctuality /misuse \
         /search?number={serial} /search?q=100 /search?line=8&time={day}T08:00 /pass?serial={serial} \
         /books /books?{all} /books?view=entries /books?view=look /nav /passes /till /penalty /prices \
         /drivers /tariffs /timetables /stick /staff /backup /changes"
    );
    list.split(' ').map(str::to_owned).collect()
}

/// Opens each page in turn, three a second at most, while `goes_on` holds, and prints the times.
fn browse(rig: &Rig, paths: &[String], goes_on: impl Fn(usize) -> bool) {
    let (client, runtime) = (client(), runtime());
    let login =
        client.post(format!("{}/login", rig.url)).body("name=clerk&password=a-long-password");
    let response = runtime.block_on(async { login.send().await }).unwrap();
    let cookie = response.headers()["set-cookie"].to_str().unwrap().split(';').next().unwrap();
    let mut times: Vec<Vec<Duration>> = vec![Vec::new(); paths.len()];
    for at in (0..).take_while(|count| goes_on(*count)).map(|count| count % paths.len()) {
        let request = client.get(format!("{}{}", rig.url, paths[at])).header("cookie", cookie);
        let time = timed(|| {
            runtime.block_on(async {
                let page = request.send().await.unwrap();
                assert_eq!(page.status(), 200, "{}", paths[at]);
                page.bytes().await.unwrap();
            })
        });
        times[at].push(time);
        std::thread::sleep(Duration::from_millis(333).saturating_sub(time));
    }
    for (path, times) in paths.iter().zip(times).filter(|(_, times)| !times.is_empty()) {
        println!("  {path}: {}", times.into_iter().collect::<Timings>());
    }
}

pub fn capital(day: &Day, million: usize) {
    let (rig, buses) = (Rig::new(), (3 * million).div_ceil(day.records()));
    let depot = rig.path("depot");
    let mut fleet = Fleet::enrol(day, &depot, buses).unwrap();
    fleet.fill_ledger(&depot, DAYS_IN_THE_LEDGER).unwrap();
    Fleet::cash_up(&depot, 3..DAYS_IN_THE_LEDGER as u64 + 3).unwrap();
    rig.run("depot staff add clerk --role administrator");
    let (paths, records) = (paths(&rig), buses * day.records());
    report_size(&rig);
    println!("the first backup: {:.1?}", rig.time_and_memory("depot backup --update backup").0);

    let (batches, is_done) = (fleet.day(0).map(Result::unwrap).collect(), AtomicBool::new(false));
    let server = rig.serve();
    std::thread::scope(|scope| {
        scope.spawn(|| browse(&rig, &paths, |_| !is_done.load(Ordering::Relaxed)));
        let rate = records as f64 / upload_all(&rig, batches).0.as_secs_f64();
        println!(
            "a day of {buses} buses, {records} records: {rate:.0} a second; the pages meanwhile:"
        );
        is_done.store(true, Ordering::Relaxed);
    });
    println!("the server's most memory: {:.0} MB", server.megabytes("VmHWM").unwrap());
    println!(
        "the next backup, a day later: {:.1?}",
        rig.time_and_memory("depot backup --update backup").0
    );

    let (mut bundle, mut time, mut answered) = (Vec::new(), Duration::ZERO, 0);
    for first in (0..buses).step_by(BUSES_A_ROUND) {
        bundle = load::changes_since(&depot, &bundle).unwrap();
        let batches = fleet.call_in(first..first + BUSES_A_ROUND, 20, &bundle).unwrap();
        let (took, bytes) = upload_all(&rig, batches);
        (time, answered) = (time + took, answered + bytes);
    }
    println!(
        "20 records from each, on a new connection, with {} bytes of others' stamps in the answer: {:.0} exchanges a second",
        answered / buses,
        buses as f64 / time.as_secs_f64()
    );
    let expected = (DAYS_IN_THE_LEDGER + 1) * records + 20 * buses;
    assert_eq!(first_row(&rig, "depot compact")["records"], expected);
}

fn report_size(rig: &Rig) {
    let records = first_row(rig, "depot compact")["records"].as_f64().unwrap();
    let bytes = std::fs::metadata(rig.path("depot/ledger.db")).unwrap().len() as f64;
    println!(
        "a ledger of {records} records: {:.0} MB, {:.1} bytes a record",
        bytes / 1e6,
        bytes / records
    );
}

pub fn month(day: &Day, million: usize) {
    let (rig, buses) = (Rig::new(), million / 10_000);
    let mut fleet = Fleet::enrol(day, &rig.path("depot"), buses).unwrap();
    fleet.fill_ledger(&rig.path("depot"), 33).unwrap();
    report_size(&rig);
    let last = Utc::now().date_naive() - Days::new(3);
    for days in [7, 31] {
        let period = format!("--from {} --to {last} --out out-{days}", last - Days::new(days - 1));
        for (job, ending) in [("export xlsx", ".xlsx"), ("export nav", ".csv"), ("nav reports", "")]
        {
            let (time, memory) = rig.time_and_memory(&format!("depot {job} {period}{ending}"));
            println!("{job}, {days} days of {buses} buses: {time:.1?}, {memory:.0} MB");
        }
    }
    let (time, memory) =
        rig.time_and_memory(&format!("depot export tides --from {last} --to {last} --out tides"));
    println!("export tides, one day: {time:.1?}, {memory:.0} MB");
    let (time, memory) = rig.time_and_memory("depot verify");
    println!("verifying it all: {time:.1?}, {memory:.0} MB");
}

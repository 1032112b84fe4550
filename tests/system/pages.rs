//! Who may do what on the depot's pages, and the limits. Chromium drives them in `tests/outside`.

use std::net::SocketAddr;

use kalauz::internal::{CardReader, Ntag, Plug};

use crate::rig::{Depot, PIN, Ran, text};

const PASSWORD: &str = "a-long-password";

struct Browser {
    runtime: tokio::runtime::Runtime,
    client: reqwest::Client,
    origin: String,
    cookie: String,
    token: String,
}

impl Browser {
    fn at(address: SocketAddr) -> Self {
        let builder = reqwest::Client::builder()
            .tls_danger_accept_invalid_certs(true)
            .tls_info(true)
            .no_proxy();
        let client = builder.redirect(reqwest::redirect::Policy::none()).build().unwrap();
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        Self {
            runtime,
            client,
            origin: format!("https://{address}"),
            cookie: String::new(),
            token: String::new(),
        }
    }

    fn logged_in(depot: &Depot, address: SocketAddr, role: &str) -> Self {
        depot.typing(&["staff", "add", role, "--role", role], PASSWORD).ok();
        let mut browser = Self::at(address);
        let response = browser.send(
            "/login",
            Some(format!("name={role}&password={PASSWORD}")),
            &browser.origin,
        );
        let cookie = response.headers()["set-cookie"].to_str().unwrap();
        assert!(["Secure", "HttpOnly", "SameSite=Strict"].iter().all(|rule| cookie.contains(rule)));
        browser.cookie = cookie.split(';').next().unwrap().to_owned();
        browser.token =
            browser.get("/").1.split("name=\"token\" value=\"").nth(1).unwrap()[..64].to_owned();
        browser
    }

    fn send(&self, path: &str, body: Option<String>, origin: &str) -> reqwest::Response {
        let url = format!("{}{path}", self.origin);
        let request =
            body.map_or_else(|| self.client.get(&url), |body| self.client.post(&url).body(body));
        let request = request
            .header("cookie", &self.cookie)
            .header("origin", origin)
            .header("accept-language", "en");
        self.runtime.block_on(async { request.send().await }).unwrap()
    }

    fn get(&self, path: &str) -> (u16, String) {
        let response = self.send(path, None, &self.origin);
        (response.status().as_u16(), self.runtime.block_on(response.text()).unwrap())
    }

    fn post(&self, path: &str, fields: &str) -> u16 {
        self.send(path, Some(format!("token={}&{fields}", self.token)), &self.origin)
            .status()
            .as_u16()
    }

    /// Posts as a form on a page would, and returns the page that this leads to.
    fn submit(&self, path: &str, fields: &str) -> String {
        let body = format!("token={}&once=1&{fields}", self.token);
        let response = self.send(path, Some(body), &self.origin);
        match response.headers().get("location") {
            Some(next) => self.get(next.to_str().unwrap()).1,
            None => self.runtime.block_on(response.text()).unwrap(),
        }
    }

    fn agree(&self, path: &str, fields: &str, question: &str) -> String {
        let digest = &question.split("name=\"agreed\" value=\"").nth(1).unwrap()[..64];
        self.submit(path, &format!("{fields}&agreed={digest}"))
    }
}

#[test]
fn each_role_reaches_only_its_own_pages_and_changes_have_authors() {
    let mut depot = Depot::new();
    let address = depot.serve();
    let [viewer, cashier, administrator] = ["viewer", "cashier", "administrator"]
        .map(|role| Browser::logged_in(&depot, address, role));
    let everyone = [&Browser::at(address), &viewer, &cashier, &administrator];
    for path in ["/", "/cash", "/takings", "/search", "/misuse", "/penalty", "/export?format=nav"] {
        assert_eq!(everyone.map(|browser| browser.get(path).0), [303, 200, 200, 200], "{path}");
    }
    for path in ["/drivers", "/units", "/tariffs", "/stick", "/staff", "/changes"] {
        assert_eq!(everyone.map(|browser| browser.get(path).0), [303, 403, 403, 200], "{path}");
    }
    assert_eq!(
        everyone.map(|browser| browser.post("/passes/issue", "product=day")),
        [303, 403, 303, 303]
    );
    assert_eq!(
        everyone.map(
            |browser| browser.post("/drivers/add", "driver=9&pin=1234&name=<script>x</script>")
        ),
        [303, 403, 403, 303]
    );
    assert_eq!(depot.run(&["passes"]).all().len(), 2);
    assert!(administrator.get("/drivers").1.contains("&lt;script&gt;x"));
    assert_eq!(depot.run(&["changes"]).all()[2]["author"], "cashier");

    depot.run(&["staff", "remove", "cashier"]).ok();
    assert_eq!(cashier.get("/").0, 303);
}

#[test]
fn a_form_needs_its_token_and_this_origin() {
    let mut depot = Depot::new();
    let address = depot.serve();
    let cashier = Browser::logged_in(&depot, address, "cashier");
    let status = |body: String, origin: &str| {
        cashier.send("/passes/issue", Some(body), origin).status().as_u16()
    };
    assert_eq!(status("product=day".to_owned(), &cashier.origin), 403);
    assert_eq!(
        status(format!("product=day&token={}", cashier.token), "https://elsewhere.example"),
        403
    );
    assert_eq!(
        (cashier.get("/passes/issue?product=day").0, depot.run(&["passes"]).all().len()),
        (200, 0)
    );
}

#[test]
fn wrong_logins_and_large_requests_are_turned_away() {
    let mut depot = Depot::new();
    depot.typing(&["staff", "add", "clerk", "--role", "viewer"], PASSWORD).ok();
    let browser = Browser::at(depot.serve());
    assert_eq!(
        [(); 6].map(|()| browser.post("/login", "name=clerk&password=wrong")),
        [401, 401, 401, 401, 401, 429]
    );
    assert_eq!(browser.post("/login", &format!("name=CLERK&password={PASSWORD}")), 429);
    assert_eq!(browser.post("/login", &"x".repeat(17 << 10)), 413);
    assert_eq!(browser.post("/v1/batches", "not a batch"), 400);
}

#[test]
fn browsers_get_the_operators_certificate_while_buses_keep_the_depots() {
    let mut depot = Depot::new();
    let own = rcgen::generate_simple_self_signed(["localhost".to_owned()]).unwrap();
    let chain = depot.make("own.crt", Some(own.cert.pem().as_bytes()));
    let key = depot.make("own.key", Some(own.signing_key.serialize_pem().as_bytes()));
    let browser =
        Browser::at(depot.serve_with(&["--pages-certificate", &chain, "--pages-key", &key]));
    let response = browser.send("/login", None, "");
    assert_eq!(
        response.extensions().get::<reqwest::tls::TlsInfo>().unwrap().peer_certificate(),
        Some(&own.cert.der()[..])
    );
    let bus = depot.working_bus("101");
    assert_eq!(bus.ctl(&["sync"]).ok()["pending"], 0);
}

#[test]
fn each_job_of_the_office_is_on_the_pages_and_a_form_sent_twice_acts_once() {
    let mut depot = Depot::new();
    let address = depot.serve();
    let clerk = Browser::logged_in(&depot, address, "administrator");
    let sale = "product=monthly&document=1A&request_id=r&total=6750";
    assert_eq!(clerk.post("/passes/issue", &sale.replace("6750", "6000")), 400);
    assert_eq!([(); 2].map(|()| clerk.post("/passes/issue", sale)), [303; 2]);
    let serial = depot.run(&["passes"]).ok()["serial"].as_str().unwrap().to_owned();
    for (path, fields, words) in [
        ("/passes/reprint", format!("serial={serial}&document=1A"), "MÁSOLAT"),
        ("/passes/exchange", format!("serial={serial}&document=2B&payment=cash"), "250 Ft"),
        ("/penalty/add", "certificate=12&offence=soiling&on=2026-01-05".into(), "250 Ft"),
        ("/penalty/pay", "certificate=12&payment=card".into(), "PENALTY-"),
        ("/cash/take", "holder=administrator&amount=1000&outstanding=7000".into(), "CASH-"),
    ] {
        assert_eq!(clerk.post(path, &fields), 303, "{path}");
        assert!(clerk.get("/print").1.contains(words), "{path}");
    }
    assert_eq!(clerk.post("/cash/take", "holder=administrator&amount=1000&outstanding=7000"), 400);
    assert_eq!([(); 2].map(|()| clerk.post("/till/close", "counted=5900")), [303, 400]);
    assert_eq!(clerk.post("/cash/settle", "holder=administrator&amount=100&reason=wages"), 303);
    assert_eq!(clerk.post("/books/close", "day=2026-01-01"), 303);
    assert!(
        depot.run(&["owed"]).all().is_empty()
            && clerk.get("/books?view=entries").1.contains("wages")
    );
    assert!(clerk.get("/nav").1.contains("7 000 Ft"));
}

#[test]
fn a_drawn_form_acts_once_however_it_comes_again() {
    let mut depot = Depot::new();
    let address = depot.serve();
    let clerk = Browser::logged_in(&depot, address, "cashier");
    let (path, sale) = ("/passes/issue", "product=day&origin=left+over");
    let question = clerk.submit(path, sale);
    assert!(question.contains("Day") && depot.run(&["passes"]).all().is_empty());
    std::thread::scope(|scope| {
        (0..4).for_each(|_| drop(scope.spawn(|| clerk.agree(path, sale, &question))));
    });
    assert!(clerk.submit(path, sale).contains("only once"));
    let again = Browser::logged_in(&depot, address, "cashier");
    assert!(again.agree(path, sale, &question).contains("OFFICE-"));
    assert!(clerk.agree(path, sale, &question).contains("expired, and nothing was done"));
    assert_eq!(depot.run(&["passes"]).all().len(), 1);
}

#[test]
fn a_slip_is_asked_about_and_nothing_changes_until_the_answer() {
    let mut depot = Depot::new();
    let address = depot.serve();
    let clerk = Browser::logged_in(&depot, address, "administrator");
    clerk.post("/passes/issue", "product=monthly");
    let owed = || depot.run(&["owed"]).ok()["amount"].clone();
    let take =
        |amount: &str| clerk.submit("/cash/take", &format!("holder=administrator&amount={amount}"));
    assert!(take("60000000").contains("60 000 000 Ft") && take("6.00").contains("is ambiguous"));
    assert_eq!(owed(), "6750");
    take("6.000+Ft");
    assert_eq!(owed(), "750");

    let question = clerk.submit("/drivers/remove", "driver=7");
    assert!(!depot.run(&["driver", "list"]).all().is_empty());
    assert!(clerk.agree("/drivers/remove", "driver=7", &question).contains("7 is removed"));
}

#[test]
fn the_debt_of_whoever_had_an_id_before_is_taken_in_from_its_own_row() {
    let mut depot = Depot::new();
    let address = depot.serve();
    let bus = depot.working_bus("101");
    bus.sell();
    bus.ctl(&["sign-off", "--counted", "0"]).ok();
    bus.ctl(&["sync"]).ok();
    depot.typing(&["driver", "add", "7", "--name", "Utód", "--replace"], PIN).ok();
    Ran::of(bus.command(), &["ctl", "sign-on", "7", "--float", "450"], PIN).ok();
    bus.ctl(&["sync"]).ok();
    let owed = || depot.run(&["owed"]).all();
    let [old, new] = <[_; 2]>::try_from(owed()).unwrap();

    let cashier = Browser::logged_in(&depot, address, "cashier");
    assert!(cashier.get("/cash").1.contains(r#"name="holders_name" value="Teszt Vezető""#));
    let amount = text(&old["amount"]);
    cashier.submit(
        "/cash/take",
        &format!("holder=7&holders_name=Teszt+Vezető&outstanding={amount}&amount={amount}"),
    );
    assert_eq!(owed(), [new]);
}

#[test]
fn no_account_is_overwritten_and_an_administrator_remains() {
    let mut depot = Depot::new();
    let address = depot.serve();
    let boss = Browser::logged_in(&depot, address, "administrator");
    let add = |name: &str, role: &str| {
        boss.post("/staff/add", &format!("login={name}&role={role}&password={PASSWORD}"))
    };
    assert_eq!(
        [add("nezo", "viewer"), add("Nezo", "cashier"), add("administrator", "viewer")],
        [303, 400, 400]
    );
    assert_eq!(boss.post("/staff/remove", "login=administrator"), 400);
    let change = |old: &str| {
        boss.post(
            "/account/password",
            &format!("old_password={old}&new_password=0123456789&password_again=0123456789"),
        )
    };
    assert_eq!([change("wrong"), change(PASSWORD), boss.get("/staff").0], [401, 303, 200]);
    let roles: Vec<_> =
        depot.run(&["staff", "list"]).all().iter().map(|it| it["role"].clone()).collect();
    assert_eq!(roles, ["administrator", "viewer"]);
}

#[test]
fn a_long_list_is_paged_sorted_and_totalled_and_each_key_can_be_downloaded() {
    let mut depot = Depot::new();
    let address = depot.serve();
    let boss = Browser::logged_in(&depot, address, "administrator");
    for product in ["monthly"].into_iter().chain(["day"; 59]) {
        boss.post("/passes/issue", &format!("product={product}"));
    }
    let rows = |query: &str| {
        boss.get(&format!("/passes?{query}")).1.split("<tbody>").nth(1).unwrap().to_owned()
    };
    assert_eq!(["", "page=2"].map(|it| rows(it).matches("/pass?serial=").count()), [50, 10]);
    assert_eq!(
        ["sort=price", "sort=-price"].map(|it| rows(it).contains("6 750 Ft")),
        [false, true]
    );
    assert!(rows("").contains("<tfoot>"));

    ["unit=A", "unit=B"]
        .into_iter()
        .for_each(|unit| assert_eq!(boss.post("/units/add", unit), 303));
    assert!(boss.get("/download?name=unit-A.zip").1.contains("A/unit.key"));
    assert!(boss.get("/changes?lang=hu").1.contains("felvette a(z) B gépet"));
}

#[test]
fn positions_are_sent_and_published_only_when_the_operator_says_so() {
    for (flags, on_the_map, status) in
        [(&[][..], false, 404), (&["--live-map"], true, 404), (&["--realtime"], true, 200)]
    {
        let mut depot = Depot::new();
        let address = depot.serve_with(flags);
        let (viewer, bus) =
            (Browser::logged_in(&depot, address, "viewer"), depot.working_bus("101"));
        let is_shown = || {
            bus.ctl(&["sync"]).ok();
            viewer.get("/map").1.contains("/unit?id=101")
        };
        assert_eq!(is_shown(), on_the_map);
        assert_eq!(Browser::at(address).get("/gtfs-rt/vehicle-positions").0, status);
        bus.ctl(&["end-trip"]).ok();
        assert!(!is_shown());
    }
}

#[test]
fn the_counter_writes_a_card_only_once_the_price_is_agreed_and_reads_it_back() {
    let mut depot = Depot::new();
    let reader = Plug::new(depot.path("writer"), CardReader::default()).unwrap();
    reader.device().cards = vec![Ntag::from_the_factory(1)];
    let address = depot.serve_with(&["--smartcard", reader.path().to_str().unwrap()]);
    let clerk = Browser::logged_in(&depot, address, "cashier");
    let (path, sale) = ("/passes/issue", "product=day&on_card=on");
    let question = clerk.submit(path, sale);
    assert_eq!(reader.device().looks, 0);
    reader.device().pull_after = Some(22);
    assert!(clerk.agree(path, sale, &question).contains("The pass is sold"));
    let pulled = std::mem::take(&mut reader.device().pulled);
    reader.device().cards = pulled;
    let slip = clerk.agree(path, sale, &question);
    assert!(slip.contains("This paper is no ticket") && !slip.contains("<svg"));
    let serial = depot.run(&["passes"]).ok()["serial"].clone();
    assert!(clerk.get("/card?read=on").1.contains(serial.as_str().unwrap()));
}

#[test]
fn what_rests_on_a_clerks_word_needs_a_reason_and_is_on_the_first_page() {
    let mut depot = Depot::new();
    let address = depot.serve();
    let clerk = Browser::logged_in(&depot, address, "cashier");
    clerk.post("/passes/issue", "product=monthly");
    assert_eq!(clerk.post("/cash/take", "holder=cashier&amount=6750"), 403);
    let pass = format!("serial={}", depot.run(&["passes"]).ok()["serial"].as_str().unwrap());
    assert!(clerk.submit("/passes/cancel", &pass).contains("must be filled in"));
    assert_eq!(clerk.post("/passes/cancel", &pass), 303);
    assert!(clerk.get("/").1.contains("one clerk's word: 1"));
}

//! Who may do what on the depot's pages, and the limits. Chromium drives them in `tests/outside`.

use std::net::SocketAddr;

use crate::rig::Depot;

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
    assert!(depot.run(&["owed"]).all().is_empty() && clerk.get("/books").1.contains("wages"));
    assert!(clerk.get("/nav").1.contains("7 000 Ft"));
}

//! A stand-in for NAV's service, on loopback. It follows the published schema and what others
//! report of its conduct; it has never been compared with the real one.

use std::io;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::sync::Arc;

use axum::Router;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, Uri};
use parking_lot::{Mutex, MutexGuard};
use roxmltree::Document;
use tokio::runtime::Runtime;

#[derive(Clone, Debug)]
pub struct FiledReport {
    pub id: String,
    pub day: String,
    pub first_receipt: String,
    pub total: String,
    pub stands: bool,
    counts: [String; 2],
}

#[derive(Default)]
pub struct NavState {
    pub filed: Vec<FiledReport>,
    /// The body of every request received.
    pub heard: Vec<String>,
    /// How many of the next reports are filed, but answered with a timeout.
    pub answers_to_lose: usize,
    pub refuses: bool,
    /// The token that is valid. Asking for a new one replaces it.
    pub token: u32,
    software: Option<String>,
}

pub struct Nav {
    address: SocketAddr,
    office: Arc<Mutex<NavState>>,
    _runtime: Runtime,
}

impl Nav {
    pub fn start() -> io::Result<Self> {
        let (listener, runtime) = (TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?, Runtime::new()?);
        listener.set_nonblocking(true)?;
        let (address, office) = (listener.local_addr()?, Arc::default());
        let router = Router::new().fallback(answer).with_state(Arc::clone(&office));
        runtime.spawn(async {
            axum::serve(tokio::net::TcpListener::from_std(listener)?, router).await
        });
        Ok(Self { address, office, _runtime: runtime })
    }

    pub fn url(&self) -> String {
        format!("http://{}/v1", self.address)
    }

    pub fn office(&self) -> MutexGuard<'_, NavState> {
        self.office.lock()
    }
}

async fn answer(
    State(office): State<Arc<Mutex<NavState>>>,
    uri: Uri,
    headers: HeaderMap,
    body: String,
) -> (StatusCode, String) {
    let mut office = office.lock();
    office.heard.push(body.clone());
    let route = uri.path().trim_start_matches("/v1/");
    let is_let_in =
        headers.get("authorization").is_some_and(|it| *it == format!("Bearer {}", office.token));
    let Ok(request) = Document::parse(&body) else {
        return (StatusCode::BAD_REQUEST, String::new());
    };
    if route != "auth/token" && !is_let_in {
        return (StatusCode::UNAUTHORIZED, String::new());
    }
    match office.obey(route, &request) {
        Ok(body) if body.starts_with("<id>") && office.answers_to_lose > 0 => {
            office.answers_to_lose -= 1;
            (StatusCode::GATEWAY_TIMEOUT, String::new())
        }
        Ok(body) => (StatusCode::OK, format!("<AnyResponse>{body}</AnyResponse>")),
        Err(code) => {
            let error = format!("<errorCode>EPGP{code}</errorCode>");
            (StatusCode::OK, format!("<BusinessErrorResponse>{error}</BusinessErrorResponse>"))
        }
    }
}

impl NavState {
    fn obey(&mut self, route: &str, request: &Document) -> Result<String, &'static str> {
        let field = |name: &str| {
            let node = request.descendants().find(|it| it.tag_name().name() == name);
            node.and_then(|it| it.text()).unwrap_or_default().to_owned()
        };
        let first_receipt = match route {
            "auth/token" => {
                self.token += 1;
                return Ok(format!("<token>{}</token>", self.token));
            }
            "issuing-software/list" => {
                let listed = |name| format!("<software><name>{name}</name></software>");
                return Ok(self.software.iter().map(listed).collect());
            }
            "issuing-software/create" => {
                let earlier = self.software.replace(field("name"));
                return if earlier.is_some() { Err("9001") } else { Ok(String::new()) };
            }
            "receipt/list" => {
                let of_the_day = self.filed.iter().filter(|it| it.day == field("from"));
                return Ok(of_the_day.map(FiledReport::listed).collect());
            }
            _ if self.refuses => return Err("0009"),
            "receipt/create" if self.software != Some(field("name")) => return Err("0002"),
            "receipt/create" => field("serialNumber"),
            _ => {
                let mut standing = self.filed.iter_mut().filter(|it| it.stands);
                let old = standing.find(|it| it.id == field("id")).ok_or("0051")?;
                old.stands = false;
                old.first_receipt.clone()
            }
        };
        if route == "receipt/invalidate" {
            return Ok(String::new());
        }
        let (day, total) = (field("applicableDate"), field("total"));
        let id =
            format!("{}_{}_{}", field("taxPayerId"), day.replace('-', ""), self.filed.len() + 1);
        let counts = ["numberOfSaleDocument", "numberOfModifyingDocument"].map(field);
        let answer = format!("<id>{id}</id>");
        self.filed.push(FiledReport { id, day, first_receipt, total, stands: true, counts });
        Ok(answer)
    }
}

impl FiledReport {
    fn listed(&self) -> String {
        let Self { id, first_receipt, total, counts: [sales, corrections], .. } = self;
        let status = if self.stands { "RECORDED" } else { "INVALIDATED" };
        format!(
            "<receipt><id>{id}</id><serialNumber>{first_receipt}</serialNumber><totalAmount>{total}.00</totalAmount>\
             <numberOfSaleDocument>{sales}</numberOfSaleDocument><status>{status}</status>\
             <numberOfModifyingDocument>{corrections}</numberOfModifyingDocument></receipt>"
        )
    }
}

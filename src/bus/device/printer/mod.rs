//! The printer as the service sees it: a queue of pages, served in order across reconnections.

mod codepage;
mod escpos;
mod line;
mod replies;
mod session;

use std::path::Path;

use tokio::sync::{mpsc, oneshot};
use tokio::time::timeout;

use self::escpos::LONGEST_COMMAND;
use self::line::Line;
use self::session::Session;
use super::link::{Framing, Port, REOPEN_DELAY};
use super::settings::Flow;
use super::{PrinterSettings, Reporter};
use crate::bus::unit::{Input, Page, PrintReport};
use crate::record::PrintFault;
use crate::ticket::ReceiptNumber;

/// The service runs one printing command at a time, so this is never near full.
const QUEUE_LENGTH: usize = 64;

enum Request {
    Print(Vec<Page>),
    /// Answered in its turn, after asking the printer how it is if `afresh`.
    Wait {
        afresh: bool,
        done: oneshot::Sender<()>,
    },
}

#[derive(Clone)]
pub(crate) struct Printer(mpsc::Sender<Request>);

impl Printer {
    pub fn new() -> (Self, PrintQueue) {
        let (requests, queue) = mpsc::channel::<Request>(QUEUE_LENGTH);
        (Self(requests), PrintQueue(queue))
    }

    /// Queues the pages. If that cannot be done, the report on them comes back at once.
    pub fn print(&self, pages: Vec<Page>) -> Option<PrintReport> {
        match self.0.try_send(Request::Print(pages)).map_err(|error| error.into_inner()) {
            Err(Request::Print(pages)) => Some(not_sent(pages)),
            _ => None,
        }
    }

    /// Returns once all that was queued is done and the printer's present state has been reported.
    pub async fn check(&self) {
        self.wait(true).await;
    }

    /// Returns once all that was queued is done and reported.
    pub async fn finish(&self) {
        self.wait(false).await;
    }

    async fn wait(&self, afresh: bool) {
        let (done, is_done) = oneshot::channel::<()>();
        if self.0.send(Request::Wait { afresh, done }).await.is_ok() {
            let _ = is_done.await;
        }
    }
}

pub(crate) struct PrintQueue(mpsc::Receiver<Request>);

impl PrintQueue {
    /// `was_printing` says that the last run may have stopped in the middle of a command.
    pub async fn serve(self, settings: PrinterSettings, reporter: Reporter, was_printing: bool) {
        let leftovers = if was_printing {
            Leftovers {
                padding: LONGEST_COMMAND,
                is_torn: true,
                turns_owed: 1,
                ..Leftovers::default()
            }
        } else {
            Leftovers::default()
        };
        if let Some(path) = settings.port.clone() {
            Driver { settings, reporter, queue: self.0, in_hand: None, leftovers }.run(&path).await;
        }
    }
}

/// What a page that failed has left in the printer. It outlasts the connection.
#[derive(Default)]
struct Leftovers {
    /// Bytes that a command cut short still waits for.
    padding: usize,
    /// Part of a page may be on the paper. It is marked and cut off before the next.
    is_torn: bool,
    held: Option<PageInPrinter>,
    /// GS r questions with no reply yet. Only the last reply proves the last page.
    turns_owed: u32,
    ids_used: u16,
}

impl Leftovers {
    fn next_id(&mut self) -> [u8; 4] {
        self.ids_used = self.ids_used.wrapping_add(1);
        format!("{:04X}", self.ids_used).into_bytes().try_into().unwrap_or(*b"0000")
    }
}

/// A whole page that has been sent, and is not known to be out.
struct PageInPrinter {
    /// The process id that proves it; without one, GS r does.
    id: Option<[u8; 4]>,
    /// GS r has been answered, which the next poll has to bear out.
    is_answered: bool,
    /// Set once the page has been reported as unknown.
    late_receipt: Option<ReceiptNumber>,
}

struct Driver {
    settings: PrinterSettings,
    reporter: Reporter,
    queue: mpsc::Receiver<Request>,
    /// Taken from the queue and not yet served.
    in_hand: Option<Request>,
    leftovers: Leftovers,
}

impl Driver {
    pub fn framing(&self) -> Framing {
        let baud = self.settings.baud.get();
        match self.settings.flow {
            Flow::XonXoff => Framing::Plain { baud },
            Flow::RtsCts => Framing::RtsCts { baud },
        }
    }

    async fn run(mut self, path: &Path) {
        loop {
            let outcome = match Port::open(path, self.framing()) {
                Ok(port) => Session::new(Line::new(&mut self, port)).serve().await,
                Err(error) => Err(error),
            };
            let Err(error) = outcome else { return };
            self.reporter.lost(path, &error);
            while let Some(request) = self.in_hand.take().or_else(|| self.queue.try_recv().ok()) {
                if let Request::Print(pages) = request {
                    self.reporter.tell(Input::Printed(not_sent(pages)));
                }
            }
            // A request cuts the wait short, so a sale just after plugging in finds the printer.
            match timeout(REOPEN_DELAY, self.queue.recv()).await {
                Ok(None) => return,
                request => self.in_hand = request.ok().flatten(),
            }
        }
    }
}

fn not_sent(pages: impl IntoIterator<Item = Page>) -> PrintReport {
    let receipts = pages.into_iter().filter_map(|page| page.receipt);
    PrintReport {
        printed: Vec::new(),
        unknown: receipts.map(|it| (it, PrintFault::NotSent)).collect(),
    }
}

//! The printer as the service sees it: a queue of pages, served in order across reconnections.

mod codepage;
mod escpos;
mod replies;
mod session;
mod wire;

use tokio::sync::{mpsc, oneshot};
use tokio::time::timeout;

use self::escpos::LONGEST_COMMAND;
use self::session::PrinterSession;
use self::wire::Wire;
use super::link::REOPEN_DELAY;
use super::port::{Framing, Port};
use super::settings::Flow;
use super::{Address, PrinterSettings, Reporter};
use crate::bus::unit::{Input, Page, PrintReport, Purpose};
use crate::record::PrintFault;
use crate::ticket::ReceiptNumber;

/// The service runs one printing command at a time, so this is never near full.
const QUEUE_LENGTH: usize = 64;

enum Request {
    /// Prints the pages, and reports on them together.
    Print(Vec<Page>),
    /// Signals `done` after all earlier requests, first polling the printer if `afresh`.
    Wait { afresh: bool, done: oneshot::Sender<()> },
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
    /// Serves the queue. `was_printing` means that the last run may have stopped mid-command.
    pub async fn serve(self, settings: PrinterSettings, reporter: Reporter, was_printing: bool) {
        let Some(address) = settings.port.clone() else { return };
        let mut leftovers = Leftovers::default();
        if was_printing {
            leftovers =
                Leftovers { padding: LONGEST_COMMAND, is_torn: true, replies_owed: 1, ..leftovers };
        }
        Driver { settings, reporter, queue: self.0, in_hand: None, leftovers }.run(&address).await;
    }
}

/// What a failed page has left in the printer. This state outlasts the connection.
#[derive(Default)]
struct Leftovers {
    /// How many bytes the printer still expects of a command that was cut short.
    padding: usize,
    /// Part of a page may be on the paper. It is marked and cut off before the next.
    is_torn: bool,
    held: Option<PageInPrinter>,
    /// How many GS r questions are unanswered. Only the last reply proves the last page.
    replies_owed: u32,
    ids_used: u16,
    /// Whether the printer confirms pages at all, once that is known.
    gives_proof: Option<bool>,
}

impl Leftovers {
    fn give_up_held_page(&mut self) {
        self.is_torn |= self.held.take().is_some_and(|held| held.may_be_unprinted);
    }

    fn next_id(&mut self) -> [u8; 4] {
        self.ids_used = self.ids_used.wrapping_add(1);
        format!("{:04X}", self.ids_used).into_bytes().try_into().unwrap_or(*b"0000")
    }
}

/// A whole page that has been sent, and is not known to be out.
struct PageInPrinter {
    /// The process id that will confirm the page. Without one, the reply to GS r confirms it.
    id: Option<[u8; 4]>,
    /// GS r has been answered, which the next poll has to bear out.
    is_answered: bool,
    /// The page's receipt, once it has been reported as unknown and so awaits a late confirmation.
    late_receipt: Option<ReceiptNumber>,
    /// This turns `false` once a healthy printer that never confirms has had time to print it.
    may_be_unprinted: bool,
}

struct Driver {
    settings: PrinterSettings,
    reporter: Reporter,
    queue: mpsc::Receiver<Request>,
    /// The request that was taken from the queue and is not yet served.
    in_hand: Option<Request>,
    leftovers: Leftovers,
}

impl Driver {
    fn framing(&self) -> Framing {
        let baud = self.settings.baud.get();
        match self.settings.flow {
            Flow::XonXoff => Framing::Plain { baud },
            Flow::RtsCts => Framing::RtsCts { baud },
        }
    }

    async fn run(mut self, address: &Address) {
        loop {
            match Port::open_printer(address, self.framing()).await {
                Ok(port) => match PrinterSession::new(Wire::new(&mut self, port)).serve().await {
                    Ok(()) => return,
                    Err(error) => self.reporter.lost(address, &error),
                },
                Err(error) => self.reporter.not_opened(address, error),
            }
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

/// What became of one page.
#[derive(Clone, Copy)]
struct Outcome {
    fault: Option<PrintFault>,
    /// The printer received the whole page, and has not lost it.
    is_whole: bool,
}

impl Outcome {
    const NOT_SENT: Self = Self { fault: Some(PrintFault::NotSent), is_whole: false };

    fn add_to(self, report: &mut PrintReport, purpose: Purpose) {
        match (purpose, self.fault) {
            (Purpose::Receipt(receipt), None) => report.printed.push(receipt),
            (Purpose::Receipt(receipt), Some(fault)) => report.unknown.push((receipt, fault)),
            (Purpose::Slip(slip), _) if self.is_whole => report.slips.push(slip),
            (Purpose::Slip(slip), fault) => report.failed_slips.extend(fault.map(|it| (slip, it))),
        }
    }
}

fn not_sent(pages: Vec<Page>) -> PrintReport {
    let mut report = PrintReport::default();
    pages.into_iter().for_each(|page| Outcome::NOT_SENT.add_to(&mut report, page.purpose));
    report
}

#[cfg(any(test, fuzzing))]
pub(super) fn fuzz(bytes: &[u8]) {
    let mut replies = replies::Replies::default();
    bytes.iter().for_each(|byte| _ = replies.push(*byte));
    assert_eq!(replies.push(0x11), Some(replies::Reply::Xon));
}

//! What the service's tasks share. They all run on one thread and call it directly.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::{Mutex, MutexGuard, watch};
use tokio::time::timeout;

use super::enquiry::Enquiry;
use super::system_clock::reading;
use super::{Bill, Courier, DepotLink, Machine, Snapshot, View, Waiting};
use crate::bus::device::{Listener, Printer};
use crate::bus::journal::Applied;
use crate::bus::unit::{
    Answer, Command, Effect, IbisData, Input, JourneyChoice, OffersKey, SigningOn,
};
use crate::exchange::{Acknowledgement, Progress, UnitReport};
use crate::fare::Verdict;
use crate::record::DriverId;
use crate::support::error::{Code, Context, Error, Result};
use crate::support::secret;
use crate::support::text::say;
use crate::ticket::{CardSecret, UnitId};

/// The wait for the printer's status before a sale. With `PAGE_TIME`, a ticket takes under 15 s.
const PRINTER_PATIENCE: Duration = Duration::from_millis(3500);

const BILL_TIME: Duration = Duration::from_secs(30);

pub(super) struct Hub {
    machine: RefCell<Machine>,
    courier: Courier,
    printer: Printer,
    /// This lock is held from the printer's check before a sale until the print is reported.
    printing: Mutex<()>,
    /// One PIN is checked at a time, which bounds both the memory and the guesses.
    signing_on: Mutex<()>,
    ibis_data: watch::Sender<Option<IbisData>>,
    changes: watch::Sender<()>,
    /// The journeys on offer are cached, so that the view after a scan searches no timetable.
    offers: Cell<Option<(OffersKey, Vec<JourneyChoice>)>>,
    /// The bill on the passenger's display, and when it was put there.
    bill: Cell<Option<(Bill, Instant)>>,
    pub depot: RefCell<DepotLink>,
}

impl Hub {
    pub fn new(machine: Machine, courier: Courier, printer: Printer) -> Self {
        Self {
            ibis_data: watch::Sender::new(machine.unit().ibis_data(reading())),
            machine: RefCell::new(machine),
            courier,
            printer,
            printing: Mutex::new(()),
            signing_on: Mutex::new(()),
            changes: watch::Sender::new(()),
            offers: Cell::default(),
            bill: Cell::default(),
            depot: RefCell::default(),
        }
    }

    pub fn tell(&self, input: &Input) -> Option<Verdict> {
        let (verdict, answer) = self.handle(input);
        if let Err(error) = answer {
            tracing::error!("{error}");
        }
        verdict
    }

    pub fn tick(&self) {
        let effects = self.machine.borrow_mut().tick(reading());
        self.carry_out(effects);
    }

    /// Carries out a command, and answers once each page that it prints has an outcome.
    pub async fn obey(&self, command: Command) -> Result<Answer> {
        if !command.prints() {
            return self.handle(&Input::Command(command)).1;
        }
        let _turn = self.printing.lock().await;
        if timeout(PRINTER_PATIENCE, self.printer.check()).await.is_err()
            && matches!(command, Command::Sell(_))
        {
            return Err(Error::refused(Code::PrinterBusy, say!("printer-busy")));
        }
        self.machine.borrow_mut().check_disk(reading());
        let answer = self.handle(&Input::Command(command)).1?;
        match answer {
            Answer::Sale { total, change, .. } => {
                self.show_bill(Some(Bill { total, change, is_paid: true }))
            }
            _ => self.bill.set(None),
        }
        self.printer.finish().await;
        // The sale stands even if its print cannot be looked up, so it must not look refused.
        Ok(self.machine.borrow().with_print_outcomes(answer.clone()).unwrap_or(answer))
    }

    pub async fn sign_on(&self, id: DriverId, pin: String, role: SigningOn) -> Result<Answer> {
        let _turn = self.signing_on.lock().await;
        let hash = self.machine.borrow().unit().pin_hash(&id, role, reading())?;
        let pin_is_right = off_thread(move || Ok(secret::matches(&pin, &hash))).await?;
        self.handle(&Input::SignOn { id, role, pin_is_right }).1
    }

    /// Waits for the print in progress. Nothing more is printed while the returned guard is held.
    pub async fn finish_printing(&self) -> MutexGuard<'_, ()> {
        let turn = self.printing.lock().await;
        self.printer.finish().await;
        turn
    }

    /// Has the courier read the journal off this thread, and acts on any damage that it meets.
    pub async fn read_journal<T: Send + 'static>(
        &self,
        read: impl FnOnce(Courier) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let courier = self.courier.clone();
        let generation = self.machine.borrow().generation();
        let outcome: Result<T> = off_thread(move || read(courier)).await;
        if let Some(error) = outcome.as_ref().err().filter(|error| error.is_damage()) {
            self.machine.borrow_mut().report_damage(error, generation, reading());
            self.tell(&Input::Tick);
        }
        outcome
    }

    /// Checks the whole journal for damage, since starting reads only its end.
    pub async fn check_journal(self: Rc<Self>) {
        let checked = self.read_journal(|courier| courier.journal()?.check_structure()).await;
        if let Err(error) = checked {
            tracing::error!("{error}");
        }
    }

    pub fn take_acknowledgement(&self, bytes: &[u8]) -> Result<Acknowledgement> {
        let acknowledgement = self.courier.open_acknowledgement(bytes)?;
        self.machine.borrow_mut().acknowledge(&acknowledgement, reading())?;
        self.changes.send_replace(());
        Ok(acknowledgement)
    }

    /// Applies a bundle in a task of its own, so that the unit learns of what was stored even if
    /// the caller is cancelled.
    pub async fn take_bundle(self: &Rc<Self>, bytes: Vec<u8>) -> Result<Applied> {
        let taking = tokio::task::spawn_local(Rc::clone(self).apply_bundle(bytes));
        taking.await.cannot("take in the bundle")?
    }

    async fn apply_bundle(self: Rc<Self>, bytes: Vec<u8>) -> Result<Applied> {
        let courier = self.courier.clone();
        let outcome = off_thread(move || courier.apply_bundle(&bytes)).await;
        let (applied, reference) = outcome.inspect_err(|it| self.report_bundle_failure(it))?;
        if let Some(reference) = reference {
            self.machine.borrow_mut().set_reference(reference);
            self.tell(&Input::Tick);
        }
        Ok(applied)
    }

    pub fn note_contact(&self) -> Result<()> {
        let last_contact = Some(self.snapshot()?.status.time);
        let mut link = self.depot.borrow_mut();
        (link.last_contact, link.failure) = (last_contact, None);
        Ok(())
    }

    pub fn snapshot(&self) -> Result<Snapshot> {
        let machine: std::cell::Ref<Machine> = self.machine.borrow();
        Ok(Snapshot {
            status: machine.unit().status(reading()),
            pending: machine.pending()?,
            depot: self.depot.borrow().clone(),
        })
    }

    pub fn view(&self) -> Result<View> {
        let (machine, reading) = (self.machine.borrow(), reading());
        let key = machine.unit().offers_key(reading);
        let offers = match self.offers.take() {
            Some((then, offers)) if then == key => offers,
            _ => machine.offers(reading)?,
        };
        self.offers.set(Some((key, offers.clone())));
        let shown = self.bill.get().filter(|(_, since)| since.elapsed() < BILL_TIME);
        let (snapshot, choices) = (self.snapshot()?, machine.unit().choices(reading));
        Ok(View { snapshot, choices, offers, bill: shown.map(|(bill, _)| bill) })
    }

    /// Shows a bill. `None` withdraws a quote, but leaves a paid bill, whose change is still due.
    pub fn show_bill(&self, bill: Option<Bill>) {
        let paid = self.bill.get().filter(|(shown, _)| shown.is_paid);
        self.bill.set(bill.map(|bill| (bill, Instant::now())).or(paid));
        self.changes.send_replace(());
    }

    pub fn report_bundle_failure(&self, failure: &Error) {
        self.machine.borrow().report_bundle_failure(failure);
    }

    pub fn enquiry(&self) -> Enquiry {
        let machine = self.machine.borrow();
        let (today, town) = machine.unit().today(reading());
        let timetables = Arc::clone(&machine.unit().reference().timetables);
        Enquiry { timetables, courier: self.courier.clone(), today, town }
    }

    pub fn unit_id(&self) -> &UnitId {
        &self.courier.identity().id
    }

    pub fn report(&self) -> UnitReport {
        self.machine.borrow().unit().report(reading())
    }

    pub fn progress(&self) -> Option<Progress> {
        self.machine.borrow().unit().progress(reading())
    }

    pub fn pending(&self) -> Result<u64> {
        self.machine.borrow().pending()
    }

    pub fn waiting(&self) -> Waiting {
        self.machine.borrow().waiting()
    }

    pub fn ibis_data(&self) -> watch::Receiver<Option<IbisData>> {
        self.ibis_data.subscribe()
    }

    /// Returns a receiver that is notified after every input, and at least once a second.
    pub fn changes(&self) -> watch::Receiver<()> {
        self.changes.subscribe()
    }

    pub fn close(&self) -> Result<()> {
        self.machine.borrow_mut().close()
    }

    fn handle(&self, input: &Input) -> (Option<Verdict>, Result<Answer>) {
        let (effects, answer) = self.machine.borrow_mut().handle(input, reading());
        (self.carry_out(effects), answer)
    }

    fn carry_out(&self, effects: Vec<Effect>) -> Option<Verdict> {
        let mut signal: Option<Verdict> = None;
        for effect in effects {
            match effect {
                Effect::Signal(verdict) => signal = Some(verdict),
                Effect::Print(pages) => {
                    if let Some(unsent) = self.printer.print(pages) {
                        self.tell(&Input::Printed(unsent));
                    }
                }
            }
        }
        let data = self.machine.borrow().unit().ibis_data(reading());
        self.ibis_data.send_if_modified(|sent| std::mem::replace(sent, data) != *sent);
        self.changes.send_replace(());
        signal
    }
}

impl Listener for Hub {
    fn take(&self, input: Input) -> Option<Verdict> {
        self.tell(&input)
    }

    fn card_secret(&self) -> Option<CardSecret> {
        self.machine.borrow().unit().card_secret()
    }
}

pub(super) async fn off_thread<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    tokio::task::spawn_blocking(work).await.cannot("finish a background job")?
}

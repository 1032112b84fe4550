//! What a screen is made of, before it is drawn.

use super::keys::Key;
use crate::bus::service::Request;
use crate::bus::unit::{Choice, Command};
use crate::fare::{Money, Verdict};
use crate::network::Line;
use crate::record::{DriverId, Payment};
use crate::ticket::ReceiptNumber;

/// Where the driver is.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Screen {
    /// Stands for whatever the bus's state calls for: sign-on, a question, the line, or selling.
    Home,
    /// A request is under way on whose answer the next screen depends.
    Waiting,
    Entry(Field),
    List {
        list: List,
        page: usize,
    },
    Pay(Cart),
    ConfirmCount {
        counted: Money,
        card_total: Option<Money>,
        relief: bool,
    },
    Summary {
        expected: Money,
        counted: Money,
        difference: Money,
    },
    ClockQuestion,
    PrintQuestion(ReceiptNumber),
}

/// What is being typed.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Field {
    Driver,
    Pin(DriverId),
    Float { driver: DriverId, pin: String },
    Line,
    Block,
    Tendered(Cart),
    PaperNumber(Cart),
    PassStart(Choice),
    Counted { relief: bool },
    CardTotal { counted: Money, relief: bool },
    Inspector,
    InspectorsPin(DriverId),
    Certificate { offence: String, confiscated: bool },
    Time,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum List {
    Menu,
    Tickets,
    CountPass,
    CheckPass,
    /// The days that a pass's start, as it was typed, may be.
    Starts(Choice, Vec<String>),
    FreeTravel,
    /// Those whose number this is; all of them if it is empty.
    Lines(String),
    Journeys,
    /// Those with this in their names.
    Blocks(String),
    Directions(Line),
    Stops(Line, usize),
    Voidable,
    VoidReasons(ReceiptNumber),
    Offences,
    PenaltyPayment(Choice),
}

impl List {
    pub fn screen(self) -> Screen {
        Screen::List { list: self, page: 0 }
    }
}

/// A sale that is being put together.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Cart {
    pub ticket: Choice,
    pub count: u32,
    pub payment: Payment,
    pub tendered: Option<Money>,
}

impl Cart {
    pub fn of(ticket: &Choice) -> Self {
        Self { ticket: ticket.clone(), count: 1, payment: Payment::Cash, tendered: None }
    }

    pub fn total(&self, cash_rounding: Money) -> Money {
        self.payment.total(self.ticket.price * self.count, cash_rounding)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Action {
    Go(Screen),
    /// Replaces what has been typed.
    Type(String),
    /// Goes home at once, and says this, without waiting for the service.
    Do(Command, Option<Card>),
    /// Waits for the answer before the next key counts.
    Ask(Request),
    /// Says why the key does nothing.
    Complain(String),
    /// Puts a question off for a while.
    Postpone,
    SignOff {
        relief: bool,
    },
    SwitchLanguage,
    SwitchLight,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Button {
    pub key: Key,
    pub label: String,
    pub action: Action,
    /// Not valid here. It is marked in words too, not by colour alone.
    pub is_dimmed: bool,
}

impl Button {
    pub fn new(key: Key, label: impl Into<String>, action: Action) -> Self {
        Self { key, label: label.into(), action, is_dimmed: false }
    }
}

/// The large part of the screen.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Card {
    /// Its colour; plain if none.
    pub tone: Option<Verdict>,
    pub title: String,
    /// Drawn in large letters where there is room.
    pub large: String,
    pub lines: Vec<String>,
}

impl Card {
    pub fn titled(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    pub fn large(self, large: impl Into<String>) -> Self {
        Self { large: large.into(), ..self }
    }

    pub fn line(mut self, line: impl Into<String>) -> Self {
        self.lines.push(line.into());
        self
    }

    pub fn toned(self, tone: Verdict) -> Self {
        Self { tone: Some(tone), ..self }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Panel {
    pub card: Card,
    /// In reading order. `None` leaves a place empty, so the others do not move.
    pub buttons: Vec<Option<Button>>,
    pub columns: usize,
}

impl Panel {
    pub fn new(card: Card, columns: usize, buttons: impl IntoIterator<Item = Button>) -> Self {
        Self { card, buttons: buttons.into_iter().map(Some).collect(), columns }
    }
}

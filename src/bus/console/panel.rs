//! What a screen is made of, before it is drawn.

use chrono::NaiveDateTime;

use super::input::Key;
use crate::bus::service::{Bill, Request};
use crate::bus::unit::{Choice, Command, Shown, Voidable};
use crate::fare::{Money, Verdict};
use crate::network::Line;
use crate::record::{DriverId, Payment};
use crate::ticket::ReceiptNumber;

/// The screen that the driver has open.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Screen {
    /// The default screen. By the bus's state it is sign-on, a question, the line, or selling.
    Home,
    /// Shown until the service gives the answer on which the next screen depends.
    Waiting,
    Typing(Field),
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
    SoFar,
    /// A question that has come up by itself. It takes no digit and no Enter, so a driver in the
    /// middle of a sale cannot answer it by accident.
    Prompt(Question),
    Answering(Question),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Question {
    Clock,
    /// Whether all the tickets of one sale came out.
    Prints(Vec<ReceiptNumber>),
    Print(ReceiptNumber),
}

/// The value that the driver is typing.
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
    DriverAfterBreak,
    PinAfterBreak(DriverId),
    Certificate { offence: String, confiscated: bool },
    Time,
}

impl Field {
    pub fn open(self) -> Action {
        Action::Go(Screen::Typing(self))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum List {
    Menu,
    /// The tickets that can be added to the cart.
    Tickets(Cart),
    CountPass,
    CheckPass,
    /// The starts that the digits typed for a pass may mean.
    Starts(Choice, Vec<NaiveDateTime>),
    FreeTravel,
    /// The lines that have the typed number, or all lines if nothing was typed.
    Lines(String),
    Journeys,
    /// The blocks whose ids contain the typed text.
    Blocks(String),
    Directions(Line),
    Stops(Line, usize),
    Sales,
    /// The tickets of one sale, to void only one of them.
    TicketsToVoid(Vec<Voidable>),
    VoidReasons(Vec<Voidable>),
    Offences,
    PenaltyPayment(Choice),
}

impl List {
    pub fn open(self) -> Action {
        Action::Go(Screen::List { list: self, page: 0 })
    }
}

/// A sale that is being put together.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Cart {
    /// The tickets, in the order in which they were added.
    pub tickets: Vec<Choice>,
    pub payment: Payment,
    pub tendered: Option<Money>,
}

impl Cart {
    pub fn with(&self, ticket: &Choice) -> Self {
        Self { tickets: [&self.tickets[..], std::slice::from_ref(ticket)].concat(), ..self.clone() }
    }

    pub fn total(&self, cash_rounding: Money) -> Money {
        self.payment.total(self.tickets.iter().map(|ticket| ticket.price).sum(), cash_rounding)
    }

    /// Returns the cash tendered, unless tickets added since have made it too little.
    pub fn tendered(&self, cash_rounding: Money) -> Option<Money> {
        self.tendered.filter(|tendered| *tendered >= self.total(cash_rounding))
    }

    pub fn bill(&self, cash_rounding: Money) -> Bill {
        let total = self.total(cash_rounding);
        let change = self.tendered(cash_rounding).unwrap_or(total) - total;
        Bill { total, change, is_paid: false }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Action {
    Go(Screen),
    /// Replaces the typed text.
    Type(String),
    /// Sends the command and goes home at once, with the tile as feedback.
    Do(Command, Option<Tile>),
    /// Sends the request, and holds further keys back until it is answered.
    Ask(Request),
    /// Tells the driver why the key does nothing.
    Complain(String),
    /// Puts a question off for a while.
    Postpone,
    SignOff {
        relief: bool,
    },
    SwitchLight,
    /// An action that leaves the open screen, and whatever is half done on it, as it is.
    Aside(Aside),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Aside {
    Nothing,
    SwitchLanguage,
    /// Lets a refused passenger on, or turns away one who was asked to show a document.
    Overrule(Box<Shown>),
    /// Asks the driver which of these passengers to overrule.
    Choose(Vec<Shown>),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Button {
    pub key: Key,
    pub label: String,
    pub action: Action,
    pub look: Look,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Look {
    Plain,
    /// The button that the driver usually wants.
    Main,
    /// A dim button: Back, the language, or one that has nothing to act on.
    Quiet,
    /// A product that is not valid here. Its label says so too, so colour is not the only sign.
    NotValidHere,
    Verdict(Verdict),
}

impl Button {
    pub fn new(key: Key, label: impl Into<String>, action: Action) -> Self {
        Self { key, label: label.into(), action, look: Look::Plain }
    }

    pub fn looking(self, look: Look) -> Self {
        Self { look, ..self }
    }
}

/// The main box of a screen: a title, a word or an amount in large letters, and a few lines.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Tile {
    /// The verdict whose colour the tile takes, if any.
    pub verdict: Option<Verdict>,
    pub title: String,
    pub large: String,
    pub lines: Vec<String>,
}

impl Tile {
    pub fn titled(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    pub fn large(self, large: impl Into<String>) -> Self {
        Self { large: large.into(), ..self }
    }

    pub fn line(self, line: impl Into<String>) -> Self {
        self.lines([line])
    }

    pub fn lines(mut self, lines: impl IntoIterator<Item: Into<String>>) -> Self {
        self.lines.extend(lines.into_iter().map(Into::into));
        self
    }

    pub fn toned(self, verdict: Verdict) -> Self {
        Self { verdict: Some(verdict), ..self }
    }

    /// Returns the tile as one line, for the banner while another tile has its place.
    pub fn in_brief(&self) -> String {
        format!("{} {}", self.title, self.large)
    }
}

/// A row in the list of the passengers who scanned last.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Passenger {
    pub verdict: Verdict,
    /// The key that overrules the verdict, while the driver may.
    pub key: Option<Key>,
    pub is_overruled: bool,
    pub heading: String,
    pub details: String,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Panel {
    pub tile: Tile,
    pub buttons: Vec<Button>,
    /// Whether the buttons are a list's items, whose long labels need more room.
    pub is_a_list: bool,
    /// An amount that must stay in sight while the tile shows something else.
    pub banner: Option<String>,
    /// The passengers who scanned last, the earliest first.
    pub queue: Vec<Passenger>,
}

impl Panel {
    pub fn new(tile: Tile, buttons: impl IntoIterator<Item = Button>) -> Self {
        Self { tile, buttons: buttons.into_iter().collect(), ..Self::default() }
    }

    pub fn button(&self, key: Key) -> Option<&Button> {
        self.buttons.iter().find(|button| button.key == key)
    }
}

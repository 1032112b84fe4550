//! What a screen is made of, before it is drawn.

use chrono::NaiveDateTime;

use super::input::Key;
use crate::bus::service::{Bill, Request};
use crate::bus::unit::{Choice, Command, Shown, Voidable};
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
    SoFar,
    /// A question that has come up by itself. It takes no digit and no Enter, so a driver in the
    /// middle of a sale cannot answer it by accident.
    Prompt(Question),
    Answering(Question),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Question {
    Clock,
    /// Of one sale.
    Prints(Vec<ReceiptNumber>),
    Print(ReceiptNumber),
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
    DriverAfterBreak,
    PinAfterBreak(DriverId),
    Certificate { offence: String, confiscated: bool },
    Time,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum List {
    Menu,
    /// To add to this.
    Tickets(Cart),
    CountPass,
    CheckPass,
    /// The days that a pass's start, as it was typed, may be.
    Starts(Choice, Vec<NaiveDateTime>),
    FreeTravel,
    /// Those whose number this is; all of them if it is empty.
    Lines(String),
    Journeys,
    /// Those with this in their names.
    Blocks(String),
    Directions(Line),
    Stops(Line, usize),
    Sales,
    /// Of one sale.
    TicketsToVoid(Vec<Voidable>),
    VoidReasons(Vec<Voidable>),
    Offences,
    PenaltyPayment(Choice),
}

impl List {
    pub fn screen(self) -> Screen {
        Screen::List { list: self, page: 0 }
    }
}

/// A sale that is being put together.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Cart {
    /// In the order in which they were added.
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

    /// A note that was chosen before the total went past it is forgotten.
    pub fn tendered(&self, cash_rounding: Money) -> Option<Money> {
        self.tendered.filter(|tendered| *tendered >= self.total(cash_rounding))
    }

    pub fn bill(&self, cash_rounding: Money) -> Bill {
        let total = self.total(cash_rounding);
        Bill {
            total,
            change: self.tendered(cash_rounding).unwrap_or(total) - total,
            is_paid: false,
        }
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
    SwitchLight,
    /// These leave the screen, and whatever is half done on it, as it is.
    Aside(Aside),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Aside {
    Nothing,
    SwitchLanguage,
    /// Lets a red on, or turns an amber away.
    Overrule(Box<Shown>),
    /// Asks which of these is meant.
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
    /// The one that is usually wanted.
    Main,
    /// Back, the language, and one with nothing to act on.
    Quiet,
    /// It is marked in words too, not by colour alone.
    NotValidHere,
    Toned(Verdict),
}

impl Button {
    pub fn new(key: Key, label: impl Into<String>, action: Action) -> Self {
        Self { key, label: label.into(), action, look: Look::Plain }
    }

    pub fn looking(self, look: Look) -> Self {
        Self { look, ..self }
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

    /// For when another card has its place.
    pub fn in_brief(&self) -> String {
        format!("{} {}", self.title, self.large)
    }
}

/// One of the last few at the door.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Passenger {
    pub tone: Verdict,
    /// The key that overrules the verdict, while the driver may.
    pub key: Option<Key>,
    pub is_overruled: bool,
    pub heading: String,
    pub details: String,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Panel {
    pub card: Card,
    pub buttons: Vec<Button>,
    /// Its digits have long labels, and the other keys short ones.
    pub is_a_list: bool,
    /// Money that must stay in sight while the card shows something else.
    pub banner: Option<String>,
    /// The earliest first.
    pub queue: Vec<Passenger>,
}

impl Panel {
    pub fn new(card: Card, buttons: impl IntoIterator<Item = Button>) -> Self {
        Self { card, buttons: buttons.into_iter().collect(), ..Self::default() }
    }

    pub fn button(&self, key: Key) -> Option<&Button> {
        self.buttons.iter().find(|button| button.key == key)
    }
}

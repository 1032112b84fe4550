//! The console's state: keys and news in, requests out. It does no I/O.

use chrono::{TimeDelta, Timelike};

use super::input::Key;
use super::panel::{Action, Aside, Card, Field, Panel, Question, Screen};
use super::screens::{self, Context};
use crate::bus::service::{Atlas, Bill, Request, View};
use crate::bus::unit::{Answer, Command, Shown, SigningOn, Status};
use crate::fare::{Moment, Verdict};
use crate::record::Doubt;
use crate::support::error::{Code, Result};
use crate::support::text::Language;

const NOTICE_TIME: TimeDelta = TimeDelta::seconds(15);
const POSTPONED_FOR: TimeDelta = TimeDelta::minutes(3);
const DAYLIGHT_HOURS: std::ops::Range<u32> = 6..19;

/// The outcome of the driver's last act.
struct Notice {
    card: Card,
    at: Moment,
    /// The verdict that was the latest then.
    after: Option<Shown>,
    /// Money is to be handed over, so it stays until the driver acts.
    is_money: bool,
}

pub(super) struct Desk {
    pub language: Language,
    /// Absent while the service cannot be reached.
    pub view: Option<View>,
    pub atlas: Atlas,
    screen: Screen,
    typed: String,
    notice: Option<Notice>,
    /// The passengers of whom the driver is asked which is meant.
    choice: Option<Vec<Shown>>,
    /// How many questions there were when the driver said "later", and when that was.
    postponed: Option<(usize, Moment)>,
    /// By the hour, until the driver chooses.
    is_night: Option<bool>,
    unanswered: usize,
}

impl Desk {
    pub fn new(language: Language) -> Self {
        Self {
            language,
            view: None,
            atlas: Atlas::default(),
            screen: Screen::Home,
            typed: String::new(),
            notice: None,
            choice: None,
            postponed: None,
            is_night: None,
            unanswered: 0,
        }
    }

    pub fn panel(&self) -> Panel {
        match &self.view {
            Some(view) => {
                screens::panel(&self.screen(), self.choice.as_deref(), &self.context(view))
            }
            None => screens::disconnected(self.language),
        }
    }

    pub fn is_night(&self) -> bool {
        self.is_night.unwrap_or_else(|| {
            self.status().is_some_and(|it| !DAYLIGHT_HOURS.contains(&it.time.hour()))
        })
    }

    pub fn is_waiting(&self) -> bool {
        self.screen == Screen::Waiting
    }

    pub fn is_typing(&self) -> bool {
        matches!(self.screen(), Screen::Entry(_)) && self.choice.is_none()
    }

    pub fn wants_the_atlas(&self) -> bool {
        matches!(self.screen(), Screen::Entry(Field::Line | Field::Block))
    }

    /// What the sale in hand would cost.
    pub fn quote(&self) -> Option<Bill> {
        let (Screen::Pay(cart) | Screen::Entry(Field::Tendered(cart) | Field::PaperNumber(cart))) =
            &self.screen
        else {
            return None;
        };
        Some(cart.bill(self.view.as_ref()?.choices.cash_rounding))
    }

    pub fn is_choosing(&self) -> bool {
        self.choice.is_some()
    }

    /// The passengers stay marked.
    pub fn leave_the_choice(&mut self) {
        self.choice = None;
    }

    pub fn press(&mut self, key: Key) -> Option<Request> {
        if self.is_choosing() && self.panel().button(key).is_none() {
            self.leave_the_choice();
        }
        let action = match (key, self.screen()) {
            (Key::Letter(letter), Screen::Entry(field))
                if screens::takes_letters(&field) && self.is_typing() =>
            {
                Action::Type(screens::extended(&self.typed, letter))
            }
            _ => self.panel().button(key)?.action.clone(),
        };
        self.perform(action).inspect(|_| self.unanswered += 1)
    }

    pub fn show(&mut self, view: Option<View>) {
        let before = self.screen();
        let work = |view: &View| {
            view.snapshot.status.shift.as_ref().map(|it| (it.driver.clone(), it.is_on_break))
        };
        // A shift or a break that was begun or ended elsewhere leaves nothing here to go on with.
        let is_stale = view.as_ref().map(work) != self.view.as_ref().map(work);
        if is_stale && !matches!(self.screen, Screen::Waiting | Screen::Summary { .. }) {
            (self.screen, self.choice) = (Screen::Home, None);
        }
        let could_print = self.status().is_some_and(|status| status.printer.works());
        self.view = view;
        // The questions come back with the printer, or after a while.
        let stands = |status: &Status, at: Moment| {
            (could_print || !status.printer.works())
                && (status.time.to_utc() - at).abs() < POSTPONED_FOR
        };
        let postponed = self
            .postponed
            .filter(|(_, at)| self.status().is_some_and(|status| stands(status, *at)));
        self.postponed = postponed.map(|(count, at)| (count.min(self.questions().len()), at));
        if self.screen() != before {
            self.typed.clear();
        }
    }

    pub fn hear(&mut self, request: &Request, answer: Result<Answer>) {
        self.unanswered -= 1;
        if self.is_waiting() && awaits_answer(request) {
            self.screen = screen_after(request, &answer);
        }
        let Some(view) = &self.view else { return };
        let is_aside =
            matches!(request, Request::Obey(Command::Override { .. } | Command::Reject { .. }));
        match answer {
            Err(_) if is_aside && self.notice.as_ref().is_some_and(|it| it.is_money) => {}
            Err(error) => self.notify(
                Some(screens::failure(error.message.get(self.language), self.language)),
                false,
            ),
            // The change for a later sale may be on the screen by now.
            Ok(answer) if self.unanswered == 0 => {
                let card = screens::outcome(&answer, &self.context(view));
                card.into_iter().for_each(|card| {
                    self.notify(Some(card), matches!(answer, Answer::Void { .. }))
                });
            }
            Ok(_) => {}
        }
    }

    fn perform(&mut self, action: Action) -> Option<Request> {
        match action {
            Action::Aside(aside) => return self.step_aside(aside),
            Action::Do(command, card) => {
                self.go(Screen::Home);
                self.notify(
                    card,
                    matches!(&command, Command::Sell(purchase) if purchase.tendered.is_some()),
                );
                return Some(Request::Obey(command));
            }
            Action::Ask(request) => {
                self.go(Screen::Waiting);
                return Some(request);
            }
            // The change is still to be counted out while the driver sees to the printer.
            Action::Go(screen @ Screen::Answering(_)) => self.screen = screen,
            Action::Go(screen) => self.go(screen),
            Action::Type(text) => (self.typed, self.notice) = (text, None),
            Action::Complain(why) => {
                self.notify(Some(screens::failure(&why, self.language)), false)
            }
            Action::Postpone => {
                self.postponed =
                    self.status().map(|status| (self.questions().len(), status.time.to_utc()));
                self.screen = Screen::Home;
            }
            // Every doubtful print is settled before the cash is counted.
            Action::SignOff { relief } => {
                let doubtful = self.questions().into_iter().find(|it| *it != Question::Clock);
                self.postponed.take_if(|_| doubtful.is_some());
                self.go(
                    doubtful.map_or(Screen::Entry(Field::Counted { relief }), Screen::Answering)
                );
            }
            Action::SwitchLight => {
                self.is_night = Some(!self.is_night());
                self.go(Screen::Home);
            }
        }
        None
    }

    fn step_aside(&mut self, aside: Aside) -> Option<Request> {
        let choice = self.choice.take();
        match aside {
            Aside::Nothing => {}
            Aside::SwitchLanguage => {
                (self.language, self.choice) = (self.language.other(), choice);
                self.notice.take_if(|notice| !notice.is_money);
            }
            Aside::Choose(passengers) => self.choice = Some(passengers),
            Aside::Overrule(shown) => {
                let (of, is_red) = (shown.seq, shown.ruling.verdict == Verdict::Refuse);
                return Some(Request::Obey(if is_red {
                    Command::Override { of }
                } else {
                    Command::Reject { of }
                }));
            }
        }
        None
    }

    fn go(&mut self, screen: Screen) {
        let next_paper = self.status().and_then(|it| it.shift.as_ref()?.next_paper_number);
        let is_a_paper_number = matches!(screen, Screen::Entry(Field::PaperNumber(_)));
        self.typed =
            next_paper.filter(|_| is_a_paper_number).map(|it| it.to_string()).unwrap_or_default();
        (self.screen, self.notice) = (screen, None);
    }

    fn notify(&mut self, card: Option<Card>, is_money: bool) {
        self.notice = card.zip(self.status()).map(|(card, status)| Notice {
            card,
            at: status.time.to_utc(),
            after: status.verdicts.first().cloned(),
            is_money,
        });
    }

    /// The screen that is shown: what [`Screen::Home`] stands for now, if the driver is there.
    pub fn screen(&self) -> Screen {
        let Some(status) = self.status().filter(|_| self.screen == Screen::Home) else {
            return self.screen.clone();
        };
        let questions = self.questions();
        let question = questions
            .first()
            .filter(|_| self.postponed.is_none_or(|(count, _)| questions.len() > count));
        match (&status.shift, question) {
            (Some(shift), _) if shift.is_on_break => {
                Screen::Entry(Field::PinAfterBreak(shift.driver.clone()))
            }
            (_, Some(question)) => Screen::Prompt(question.clone()),
            (None, _) => Screen::Entry(Field::Driver),
            _ if status.trip.is_none() => Screen::Entry(Field::Line),
            _ => Screen::Home,
        }
    }

    fn questions(&self) -> Vec<Question> {
        let Some(status) = self.status() else { return Vec::new() };
        let unknown = status.shift.as_ref().map_or(&[][..], |shift| &shift.unknown_prints);
        let prints = unknown.chunk_by(|one, next| one.sale == next.sale).map(|sale| match sale {
            [only] => Question::Print(only.receipt.clone()),
            _ => Question::Prints(sale.iter().map(|print| print.receipt.clone()).collect()),
        });
        let clock =
            status.clock_doubt.filter(|doubt| *doubt != Doubt::Guess).map(|_| Question::Clock);
        prints.chain(clock).collect()
    }

    pub fn status(&self) -> Option<&Status> {
        self.view.as_ref().map(|view| &view.snapshot.status)
    }

    fn context<'a>(&'a self, view: &'a View) -> Context<'a> {
        let status = &view.snapshot.status;
        let notice = self
            .notice
            .as_ref()
            .filter(|it| it.is_money || (status.time.to_utc() - it.at).abs() < NOTICE_TIME);
        let identity = |shown: &Shown| (shown.seq, shown.at);
        Context {
            language: self.language,
            status,
            choices: &view.choices,
            atlas: &self.atlas,
            offers: &view.offers,
            typed: &self.typed,
            notice: notice.map(|it| &it.card),
            is_notice_money: notice.is_some_and(|it| it.is_money),
            is_notice_latest: notice.is_some_and(|it| {
                it.after.as_ref().map(identity) == status.verdicts.first().map(identity)
            }),
        }
    }
}

fn screen_after(request: &Request, answer: &Result<Answer>) -> Screen {
    match (request, answer) {
        (_, &Ok(Answer::SignOff { expected, counted, difference, .. })) => {
            Screen::Summary { expected, counted, difference }
        }
        (Request::SignOn { id, pin, role: SigningOn::ToTry }, Ok(_)) => {
            Screen::Entry(Field::Float { driver: id.clone(), pin: pin.clone() })
        }
        (Request::SignOn { id, role, .. }, Err(error))
            if matches!(error.code, Code::WrongPin | Code::PinDelay) =>
        {
            Screen::Entry(match role {
                SigningOn::ToDrive { .. } | SigningOn::ToTry => Field::Pin(id.clone()),
                SigningOn::ToInspect => Field::InspectorsPin(id.clone()),
                SigningOn::AfterBreak => Field::PinAfterBreak(id.clone()),
            })
        }
        _ => Screen::Home,
    }
}

fn awaits_answer(request: &Request) -> bool {
    use Command::*;
    let Request::Obey(command) = request else { return true };
    matches!(
        command,
        SignOff { .. }
            | Trip { .. }
            | Journey { .. }
            | Block { .. }
            | EndTrip
            | ResumeTrip
            | Break
            | Resolve { .. }
            | ResolveSale { .. }
            | ConfirmTime { .. }
            | Lock
            | Unlock
    )
}

//! The console's state. It takes keys and the service's updates, returns requests, and does no I/O.

use chrono::{TimeDelta, Timelike};

use super::input::Key;
use super::panel::{Action, Aside, Field, Panel, Question, Screen, Tile};
use super::screens::{self, ScreenContext};
use crate::bus::service::{Bill, Request, RoadChoices, View};
use crate::bus::unit::{Answer, Command, Shown, SigningOn, Status};
use crate::fare::{Moment, Verdict};
use crate::record::Doubt;
use crate::support::error::{Code, Result};
use crate::support::text::Language;

const FEEDBACK_TIME: TimeDelta = TimeDelta::seconds(15);
const POSTPONED_FOR: TimeDelta = TimeDelta::minutes(3);
const DAYLIGHT_HOURS: std::ops::Range<u32> = 6..19;

/// The tile that tells the driver the outcome of their last action.
struct Feedback {
    tile: Tile,
    at: Moment,
    /// The verdict that was the latest when the feedback was given.
    after: Option<Shown>,
    /// Whether the tile shows change or a refund. Such a tile stays until the driver acts.
    is_money: bool,
}

pub(super) struct ConsoleState {
    pub language: Language,
    /// The service's latest view, or `None` while the service cannot be reached.
    pub view: Option<View>,
    pub road_choices: RoadChoices,
    screen: Screen,
    typed: String,
    feedback: Option<Feedback>,
    /// The passengers on offer while the console asks whose verdict to overrule.
    candidates: Option<Vec<Shown>>,
    /// How many questions there were when the driver said "later", and when that was.
    postponed: Option<(usize, Moment)>,
    /// The driver's choice of night or day colours. Until there is one, the hour decides.
    is_night: Option<bool>,
    unanswered: usize,
}

impl ConsoleState {
    pub fn new(language: Language) -> Self {
        Self {
            language,
            view: None,
            road_choices: RoadChoices::default(),
            screen: Screen::Home,
            typed: String::new(),
            feedback: None,
            candidates: None,
            postponed: None,
            is_night: None,
            unanswered: 0,
        }
    }

    pub fn panel(&self) -> Panel {
        match &self.view {
            Some(view) => {
                screens::panel(&self.screen(), self.candidates.as_deref(), &self.context(view))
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
        matches!(self.screen(), Screen::Typing(_)) && self.candidates.is_none()
    }

    pub fn wants_road_choices(&self) -> bool {
        matches!(self.screen(), Screen::Typing(Field::Line | Field::Block))
    }

    /// Returns what the sale that is being put together would cost.
    pub fn quote(&self) -> Option<Bill> {
        let (Screen::Pay(cart) | Screen::Typing(Field::Tendered(cart) | Field::PaperNumber(cart))) =
            &self.screen
        else {
            return None;
        };
        Some(cart.bill(self.view.as_ref()?.choices.cash_rounding))
    }

    pub fn is_choosing(&self) -> bool {
        self.candidates.is_some()
    }

    /// Closes the question of whose verdict to overrule. The verdicts can still be overruled.
    pub fn stop_choosing(&mut self) {
        self.candidates = None;
    }

    pub fn press(&mut self, key: Key) -> Option<Request> {
        if self.is_choosing() && self.panel().button(key).is_none() {
            self.stop_choosing();
        }
        let action = match (key, self.screen()) {
            (Key::Letter(letter), Screen::Typing(field))
                if screens::takes_letters(&field) && self.is_typing() =>
            {
                Action::Type(screens::extended(&self.typed, letter))
            }
            _ => self.panel().button(key)?.action.clone(),
        };
        self.perform(action).inspect(|_| self.unanswered += 1)
    }

    pub fn set_view(&mut self, view: Option<View>) {
        let before = self.screen();
        let work = |view: &View| {
            view.snapshot.status.shift.as_ref().map(|it| (it.driver.clone(), it.is_on_break))
        };
        // If another client began or ended a shift or a break, the open screen no longer applies.
        let is_stale = view.as_ref().map(work) != self.view.as_ref().map(work);
        if is_stale && !matches!(self.screen, Screen::Waiting | Screen::Summary { .. }) {
            (self.screen, self.candidates) = (Screen::Home, None);
        }
        let could_print = self.status().is_some_and(|status| status.printer.works());
        self.view = view;
        // Postponed questions come back when the printer works again, or after `POSTPONED_FOR`.
        let stands = |status: &Status, at: Moment| {
            (could_print || !status.printer.works())
                && (status.time.to_utc() - at).abs() < POSTPONED_FOR
        };
        let postponed =
            self.postponed.filter(|(_, at)| self.status().is_some_and(|it| stands(it, *at)));
        self.postponed = postponed.map(|(count, at)| (count.min(self.questions().len()), at));
        if self.screen() != before {
            self.typed.clear();
        }
    }

    pub fn take_answer(&mut self, request: &Request, answer: Result<Answer>) {
        self.unanswered -= 1;
        if self.is_waiting() && awaits_answer(request) {
            self.screen = screen_after(request, &answer);
        }
        let Some(view) = &self.view else { return };
        let is_aside =
            matches!(request, Request::Obey(Command::Override { .. } | Command::Reject { .. }));
        match answer {
            Err(_) if is_aside && self.feedback.as_ref().is_some_and(|it| it.is_money) => {}
            Err(error) => self.complain(error.message.get(self.language)),
            // Only the last answer is shown: an earlier one could hide the change for a later sale.
            Ok(answer) if self.unanswered == 0 => {
                if let Some(tile) = screens::outcome(&answer, &self.context(view)) {
                    self.give_feedback(Some(tile), matches!(answer, Answer::Void { .. }));
                }
            }
            Ok(_) => {}
        }
    }

    fn perform(&mut self, action: Action) -> Option<Request> {
        match action {
            Action::Aside(aside) => return self.step_aside(aside),
            Action::Do(command, tile) => {
                self.go(Screen::Home);
                let has_change = matches!(&command, Command::Sell(it) if it.tendered.is_some());
                self.give_feedback(tile, has_change);
                return Some(Request::Obey(command));
            }
            Action::Ask(request) => {
                self.go(Screen::Waiting);
                return Some(request);
            }
            // The feedback is kept, since the driver has yet to count out the change that it shows.
            Action::Go(screen @ Screen::Answering(_)) => self.screen = screen,
            Action::Go(screen) => self.go(screen),
            Action::Type(text) => (self.typed, self.feedback) = (text, None),
            Action::Complain(why) => self.complain(&why),
            Action::Postpone => {
                self.postponed =
                    self.status().map(|status| (self.questions().len(), status.time.to_utc()));
                self.screen = Screen::Home;
            }
            // Every doubtful print is resolved before the cash is counted.
            Action::SignOff { relief } => {
                let doubtful = self.questions().into_iter().find(|it| *it != Question::Clock);
                self.postponed.take_if(|_| doubtful.is_some());
                let counting = Screen::Typing(Field::Counted { relief });
                self.go(doubtful.map_or(counting, Screen::Answering));
            }
            Action::SwitchLight => {
                self.is_night = Some(!self.is_night());
                self.go(Screen::Home);
            }
        }
        None
    }

    fn step_aside(&mut self, aside: Aside) -> Option<Request> {
        let candidates = self.candidates.take();
        match aside {
            Aside::Nothing => {}
            Aside::SwitchLanguage => {
                (self.language, self.candidates) = (self.language.other(), candidates);
                self.feedback.take_if(|feedback| !feedback.is_money);
            }
            Aside::Choose(passengers) => self.candidates = Some(passengers),
            Aside::Overrule(shown) => {
                return Some(Request::Obey(match shown.ruling.verdict {
                    Verdict::Refuse => Command::Override { of: shown.seq },
                    _ => Command::Reject { of: shown.seq },
                }));
            }
        }
        None
    }

    fn go(&mut self, screen: Screen) {
        let next_paper = self.status().and_then(|it| it.shift.as_ref()?.next_paper_number);
        let is_a_paper_number = matches!(screen, Screen::Typing(Field::PaperNumber(_)));
        self.typed =
            next_paper.filter(|_| is_a_paper_number).map(|it| it.to_string()).unwrap_or_default();
        (self.screen, self.feedback) = (screen, None);
    }

    fn complain(&mut self, why: &str) {
        self.give_feedback(Some(screens::failure(why, self.language)), false);
    }

    fn give_feedback(&mut self, tile: Option<Tile>, is_money: bool) {
        self.feedback = tile.zip(self.status()).map(|(tile, status)| Feedback {
            tile,
            at: status.time.to_utc(),
            after: status.verdicts.first().cloned(),
            is_money,
        });
    }

    /// Returns the screen to show, with [`Screen::Home`] resolved by the state of the bus.
    pub fn screen(&self) -> Screen {
        let Some(status) = self.status().filter(|_| self.screen == Screen::Home) else {
            return self.screen.clone();
        };
        let questions = self.questions();
        let is_due = self.postponed.is_none_or(|(count, _)| questions.len() > count);
        let question = questions.first().filter(|_| is_due);
        match (&status.shift, question) {
            (Some(shift), _) if shift.is_on_break => {
                Screen::Typing(Field::PinAfterBreak(shift.driver.clone()))
            }
            (_, Some(question)) => Screen::Prompt(question.clone()),
            (None, _) => Screen::Typing(Field::Driver),
            _ if status.trip.is_none() => Screen::Typing(Field::Line),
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

    fn context<'a>(&'a self, view: &'a View) -> ScreenContext<'a> {
        let status = &view.snapshot.status;
        let is_recent = |at: Moment| (status.time.to_utc() - at).abs() < FEEDBACK_TIME;
        let feedback = self.feedback.as_ref().filter(|it| it.is_money || is_recent(it.at));
        let identity = |shown: &Shown| (shown.seq, shown.at);
        ScreenContext {
            language: self.language,
            status,
            choices: &view.choices,
            road_choices: &self.road_choices,
            offers: &view.offers,
            typed: &self.typed,
            feedback: feedback.map(|it| &it.tile),
            is_feedback_money: feedback.is_some_and(|it| it.is_money),
            is_feedback_latest: feedback.is_some_and(|it| {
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
            Screen::Typing(Field::Float { driver: id.clone(), pin: pin.clone() })
        }
        (Request::SignOn { id, role, .. }, Err(error))
            if matches!(error.code, Code::WrongPin | Code::PinDelay) =>
        {
            Screen::Typing(match role {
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

//! The console's state: keys and news in, requests out. It does no I/O.

use chrono::{TimeDelta, Timelike};

use super::keys::Key;
use super::panel::{Action, Card, Field, Panel, Screen};
use super::screens::{self, Context};
use crate::bus::service::{Atlas, Request, View};
use crate::bus::unit::{Answer, Command, SigningOn, Status};
use crate::fare::Moment;
use crate::record::Doubt;
use crate::support::error::{Code, Result};
use crate::support::text::Language;

const NOTICE_TIME: TimeDelta = TimeDelta::seconds(15);
const POSTPONED_FOR: TimeDelta = TimeDelta::minutes(3);
const DAYLIGHT_HOURS: std::ops::Range<u32> = 6..19;

/// The outcome of the driver's last act. It gives way to the next verdict.
struct Notice {
    card: Card,
    at: Moment,
    /// The time of the verdict that was the latest then.
    after_verdict: Option<Moment>,
}

pub(super) struct Desk {
    pub language: Language,
    /// Absent while the service cannot be reached.
    pub view: Option<View>,
    pub atlas: Atlas,
    screen: Screen,
    typed: String,
    notice: Option<Notice>,
    /// How many questions there were when the driver said "later", and when that was.
    postponed: Option<(usize, Moment)>,
    /// By the hour, until the driver chooses.
    is_night: Option<bool>,
    unanswered: usize,
    /// What was typed for the float, kept in case the PIN was wrong.
    float: String,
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
            postponed: None,
            is_night: None,
            unanswered: 0,
            float: String::new(),
        }
    }

    pub fn panel(&self) -> Panel {
        match &self.view {
            Some(view) => screens::panel(&self.screen(), &self.context(view)),
            None => screens::disconnected(self.language),
        }
    }

    /// The latest verdict, for a screen that is showing something else.
    pub fn verdict_aside(&self) -> Option<Card> {
        let view = self.view.as_ref().filter(|_| self.screen() != Screen::Home)?;
        screens::latest_verdict(&self.context(view)).map(|(card, _)| card)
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
        matches!(self.screen(), Screen::Entry(_))
    }

    pub fn wants_network(&self) -> bool {
        matches!(self.screen(), Screen::Entry(Field::Line | Field::Block))
    }

    pub fn press(&mut self, key: Key) -> Option<Request> {
        let action = match (key, self.screen()) {
            (Key::Slash, _) => Action::SwitchLanguage,
            (
                Key::Letter(letter),
                Screen::Entry(
                    Field::Driver
                    | Field::Line
                    | Field::Block
                    | Field::Inspector
                    | Field::Certificate { .. },
                ),
            ) => Action::Type(screens::extended(&self.typed, letter)),
            _ => {
                self.panel().buttons.into_iter().flatten().find(|button| button.key == key)?.action
            }
        };
        self.perform(action).inspect(|_| self.unanswered += 1)
    }

    pub fn show(&mut self, view: Option<View>) {
        let before = self.screen();
        let driver =
            |view: &View| view.snapshot.status.shift.as_ref().map(|shift| shift.driver.clone());
        // A shift begun or ended elsewhere leaves nothing here to go on with.
        let is_stale = view.as_ref().map(driver) != self.view.as_ref().map(driver);
        if is_stale && !matches!(self.screen, Screen::Waiting | Screen::Summary { .. }) {
            self.screen = Screen::Home;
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
            self.screen = match (request, &answer) {
                (_, &Ok(Answer::SignOff { expected, counted, difference, .. })) => {
                    Screen::Summary { expected, counted, difference }
                }
                (Request::SignOn { id, role, .. }, Err(error))
                    if matches!(error.code, Code::WrongPin | Code::PinDelay) =>
                {
                    Screen::Entry(match role {
                        SigningOn::ToDrive { .. } => Field::Pin(id.clone()),
                        SigningOn::ToInspect => Field::InspectorsPin(id.clone()),
                    })
                }
                _ => Screen::Home,
            };
        }
        let Some(view) = &self.view else { return };
        match answer {
            Err(error) => {
                self.notify(Some(screens::failure(error.message.get(self.language), self.language)))
            }
            Ok(_) if matches!(request, Request::SignOn { .. }) => self.float.clear(),
            // The change for a later sale may be on the screen by now.
            Ok(answer) if self.unanswered == 0 => {
                let card = screens::outcome(&answer, &self.context(view));
                card.into_iter().for_each(|card| self.notify(Some(card)));
            }
            Ok(_) => {}
        }
    }

    fn perform(&mut self, action: Action) -> Option<Request> {
        match action {
            Action::Do(command, card) => {
                self.go(Screen::Home);
                self.notify(card);
                return Some(Request::Obey(command));
            }
            Action::Ask(request) => {
                if matches!(request, Request::SignOn { role: SigningOn::ToDrive { .. }, .. }) {
                    self.float = self.typed.clone();
                }
                self.go(Screen::Waiting);
                return Some(request);
            }
            Action::Go(screen) => self.go(screen),
            Action::Type(text) => (self.typed, self.notice) = (text, None),
            Action::Complain(why) => self.notify(Some(screens::failure(&why, self.language))),
            Action::Postpone => {
                self.postponed =
                    self.status().map(|status| (self.questions().len(), status.time.to_utc()));
                self.screen = Screen::Home;
            }
            // Every doubtful print is settled before the cash is counted.
            Action::SignOff { relief } => {
                let doubtful = self.questions().into_iter().find(|it| *it != Screen::ClockQuestion);
                self.postponed.take_if(|_| doubtful.is_some());
                self.go(doubtful.unwrap_or(Screen::Entry(Field::Counted { relief })));
            }
            Action::SwitchLanguage => (self.language, self.notice) = (self.language.other(), None),
            Action::SwitchLight => {
                self.is_night = Some(!self.is_night());
                self.go(Screen::Home);
            }
        }
        None
    }

    fn go(&mut self, screen: Screen) {
        let next_paper = self.status().and_then(|it| it.shift.as_ref()?.next_paper_number);
        self.typed = match &screen {
            Screen::Entry(Field::Float { .. }) => self.float.clone(),
            Screen::Entry(Field::PaperNumber(_)) => {
                next_paper.map(|number| number.to_string()).unwrap_or_default()
            }
            _ => String::new(),
        };
        (self.screen, self.notice) = (screen, None);
    }

    fn notify(&mut self, card: Option<Card>) {
        self.notice = card.zip(self.status()).map(|(card, status)| Notice {
            card,
            at: status.time.to_utc(),
            after_verdict: latest_verdict_time(status),
        });
    }

    /// The screen that is shown: what [`Screen::Home`] stands for now, if the driver is there.
    fn screen(&self) -> Screen {
        let Some(status) = self.status().filter(|_| self.screen == Screen::Home) else {
            return self.screen.clone();
        };
        let questions: Vec<Screen> = self.questions();
        match questions.first() {
            Some(question) if self.postponed.is_none_or(|(count, _)| questions.len() > count) => {
                question.clone()
            }
            _ if status.shift.is_none() => Screen::Entry(Field::Driver),
            _ if status.trip.is_none() => Screen::Entry(Field::Line),
            _ => Screen::Home,
        }
    }

    fn questions(&self) -> Vec<Screen> {
        let prints = self
            .status()
            .into_iter()
            .flat_map(|status| &status.shift)
            .flat_map(|shift| &shift.unknown_prints);
        let clock = self
            .status()
            .and_then(|status| status.clock_doubt)
            .filter(|doubt| *doubt != Doubt::Guess)
            .map(|_| Screen::ClockQuestion);
        prints.map(|print| Screen::PrintQuestion(print.receipt.clone())).chain(clock).collect()
    }

    fn status(&self) -> Option<&Status> {
        self.view.as_ref().map(|view| &view.snapshot.status)
    }

    fn context<'a>(&'a self, view: &'a View) -> Context<'a> {
        let status = &view.snapshot.status;
        let notice = self.notice.as_ref().filter(|notice| {
            (status.time.to_utc() - notice.at).abs() < NOTICE_TIME
                && latest_verdict_time(status) == notice.after_verdict
        });
        Context {
            language: self.language,
            status,
            choices: &view.choices,
            atlas: &self.atlas,
            offers: &view.offers,
            typed: &self.typed,
            notice: notice.map(|notice| &notice.card),
        }
    }
}

fn latest_verdict_time(status: &Status) -> Option<Moment> {
    status.verdicts.first().map(|shown| shown.at)
}

fn awaits_answer(request: &Request) -> bool {
    use Command::*;
    matches!(
        request,
        Request::SignOn { .. }
            | Request::Obey(
                SignOff { .. }
                    | Trip { .. }
                    | Journey { .. }
                    | Block { .. }
                    | EndTrip
                    | ResumeTrip
                    | Resolve { .. }
                    | ConfirmTime { .. }
                    | Lock
                    | Unlock
            )
    )
}

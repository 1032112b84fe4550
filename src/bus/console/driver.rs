//! The driver's console: it joins [`ConsoleState`] to the keys and to the service's socket.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

use ratatui::layout::Position;

use super::app::{App, Flow};
use super::draw::{self, Surface, TouchAreas};
use super::input::{Debouncer, Input, Key};
use super::panel::Screen;
use super::state::ConsoleState;
use crate::bus::service::{Audience, Bill, Client, Request, RoadChoices, View};
use crate::bus::unit::Answer;
use crate::support::error::Result;
use crate::support::text::Language;

const RECONNECT_DELAY: Duration = Duration::from_millis(300);
const UPDATE_QUEUE: usize = 16;
const KEYS_TYPED_AHEAD: usize = 64;
/// A button stays lit this long after its tap or its key, so that even a quick one is seen.
const GLOW_TIME: Duration = Duration::from_millis(150);

/// A key that follows a question sooner than this was meant for the screen behind it.
const READING_TIME: Duration = Duration::from_millis(400);

pub(super) enum Update {
    View(Option<Box<View>>),
    /// The lines and blocks to choose from, or `None` if the service did not answer.
    RoadChoices(Option<RoadChoices>),
    Answer(Request, Result<Answer>),
}

/// Starts a thread that forwards the service's views, reconnecting until the receiver is dropped.
pub(super) fn watch(client: Client, audience: Audience) -> (SyncSender<Update>, Receiver<Update>) {
    let (sender, updates) = sync_channel::<Update>(UPDATE_QUEUE);
    let watcher = sender.clone();
    thread::spawn(move || {
        loop {
            let views = client.watch(audience).into_iter().flatten();
            let mut views = views.map(|view| Some(Box::new(view))).chain([None]);
            if views.any(|view| watcher.send(Update::View(view)).is_err()) {
                return;
            }
            thread::sleep(RECONNECT_DELAY);
        }
    });
    (sender, updates)
}

#[derive(Clone, Copy, PartialEq)]
enum Fetch {
    NotWanted,
    Asked,
    Done,
}

pub(crate) struct DriverConsole {
    client: Client,
    state: ConsoleState,
    debouncer: Debouncer,
    /// Keys typed ahead while the console waits for the service, each with the time of its press. A
    /// key with no time needs no debouncing.
    keys: VecDeque<(Key, Option<Duration>)>,
    touch_areas: TouchAreas,
    /// The button under the finger, and the screen that it was on.
    held: Option<(Key, Screen)>,
    glowing: Option<(Key, Duration)>,
    last_press: Duration,
    sender: SyncSender<Update>,
    updates: Receiver<Update>,
    road_choices: Fetch,
    quoted: Option<Bill>,
    began: Instant,
}

impl DriverConsole {
    pub fn new(client: Client, language: Language) -> Self {
        let (sender, updates) = watch(client.clone(), Audience::Driver);
        Self {
            client,
            state: ConsoleState::new(language),
            debouncer: Debouncer::default(),
            keys: VecDeque::new(),
            touch_areas: TouchAreas::new(),
            held: None,
            glowing: None,
            last_press: Duration::ZERO,
            sender,
            updates,
            road_choices: Fetch::NotWanted,
            quoted: None,
            began: Instant::now(),
        }
    }

    pub fn language(&self) -> Language {
        self.state.language
    }

    pub fn view(&self) -> Option<&View> {
        self.state.view.as_ref()
    }

    /// Presses the queued keys, but none before the screen that it was meant for is ready.
    fn take_keys(&mut self) {
        loop {
            self.fetch_road_choices_if_needed();
            let is_ready = !self.state.is_waiting() && self.road_choices != Fetch::Asked;
            match is_ready.then(|| self.keys.pop_front()).flatten() {
                None => break,
                Some((key, None)) => self.press(key),
                Some((key, Some(at))) => {
                    for key in self.debouncer.press(key, at).into_iter().rev() {
                        self.keys.push_front((key, None));
                    }
                }
            }
        }
        let quote = self.state.quote();
        if std::mem::replace(&mut self.quoted, quote) != quote {
            self.tell(&Request::Quote(quote));
        }
    }

    fn press(&mut self, key: Key) {
        if self.state.is_typing() && key.is_text() {
            self.debouncer.forget();
        }
        let now = self.began.elapsed();
        if now < std::mem::replace(&mut self.last_press, now) + READING_TIME {
            self.state.stop_choosing();
        }
        self.glowing = Some((key, now + GLOW_TIME));
        if let Some(request) = self.state.press(key) {
            self.send(request);
        }
    }

    /// Sends a request. A fresh view precedes its answer, so the next screen is never out of date.
    fn send(&mut self, request: Request) {
        let wait = match self.client.post::<Answer>(&request) {
            Ok(wait) => wait,
            Err(error) => return self.state.take_answer(&request, Err(error)),
        };
        let (client, sender) = (self.client.clone(), self.sender.clone());
        thread::spawn(move || {
            let answer = wait();
            let view = client.watch(Audience::Driver).ok().and_then(|mut views| views.next());
            let view = view.map(|view| Update::View(Some(Box::new(view))));
            let mut updates = view.into_iter().chain([Update::Answer(request, answer)]);
            let _console_may_have_gone = updates.try_for_each(|it| sender.send(it).ok());
        });
    }

    /// Sends a request and ignores the answer. The next view shows the outcome, or a lost service.
    fn tell(&self, request: &Request) {
        let _not_waited_for = self.client.post::<Answer>(request);
    }

    /// Fetches the lines and blocks whenever one is to be chosen, since a bundle may change them.
    fn fetch_road_choices_if_needed(&mut self) {
        match (self.state.wants_road_choices(), self.road_choices) {
            (true, Fetch::NotWanted) => {
                let (client, sender) = (self.client.clone(), self.sender.clone());
                thread::spawn(move || {
                    sender.send(Update::RoadChoices(client.ask(&Request::RoadChoices).ok())).is_ok()
                });
                self.road_choices = Fetch::Asked;
            }
            (false, Fetch::Done) => self.road_choices = Fetch::NotWanted,
            _ => {}
        }
    }

    fn key_at(&self, place: Position) -> Option<Key> {
        self.touch_areas.iter().find(|(area, _)| area.contains(place)).map(|(_, key)| *key)
    }
}

impl App for DriverConsole {
    fn paint(&mut self, surface: &mut dyn Surface) {
        let pressed = self.held.as_ref().map(|(key, _)| *key).or(self.glowing.map(|(key, _)| key));
        self.touch_areas = draw::console(&self.state, pressed, surface);
    }

    fn take(&mut self, input: Input) -> Flow {
        let now = self.began.elapsed();
        match input {
            Input::Typed('q') if !self.state.is_typing() => return Flow::Quit,
            Input::Typed(typed) => self.keys.extend(Key::of(typed).map(|key| (key, Some(now)))),
            Input::Scan(code) => self.tell(&Request::Scan(code)),
            Input::Press(place) => {
                self.held = self.key_at(place).map(|key| (key, self.state.screen()))
            }
            Input::Release(tap) => {
                if let Some((key, screen)) = self.held.take()
                    && tap.is_some()
                    && screen == self.state.screen()
                    && self.debouncer.is_new_touch(now)
                {
                    self.keys.push_back((key, None));
                }
            }
        }
        self.keys.truncate(KEYS_TYPED_AHEAD);
        self.take_keys();
        Flow::Continue
    }

    fn update(&mut self) -> bool {
        let (updates, now) =
            (self.updates.try_iter().collect::<Vec<Update>>(), self.began.elapsed());
        let late_key = self.keys.is_empty().then(|| self.debouncer.due(now)).flatten();
        let has_changed = !updates.is_empty() || late_key.is_some();
        self.keys.extend(late_key.map(|key| (key, None)));
        for item in updates {
            match item {
                Update::View(view) => self.state.set_view(view.map(|view| *view)),
                Update::RoadChoices(Some(road_choices)) => {
                    (self.state.road_choices, self.road_choices) = (road_choices, Fetch::Done)
                }
                Update::RoadChoices(None) => {
                    (self.keys, self.road_choices) = (VecDeque::new(), Fetch::Done)
                }
                Update::Answer(request, answer) => {
                    // Keys typed ahead were meant for the screen that success leads to.
                    if answer.is_err() {
                        self.keys.clear();
                    }
                    self.state.take_answer(&request, answer);
                }
            }
        }
        if has_changed {
            self.take_keys();
        }
        has_changed | self.glowing.take_if(|(_, until)| now >= *until).is_some()
    }
}

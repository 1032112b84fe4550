//! The console, connected: it passes keys to the desk, requests to the service, and news back.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

use ratatui::layout::Position;

use super::app::{App, Flow};
use super::draw::{self, Surface, Targets};
use super::input::{Debouncer, Input, Key};
use super::panel::Screen;
use super::state::Desk;
use crate::bus::service::{Atlas, Audience, Bill, Client, Request, View};
use crate::bus::unit::Answer;
use crate::support::error::Result;
use crate::support::text::Language;

const RECONNECT_DELAY: Duration = Duration::from_millis(300);
const NEWS_QUEUE: usize = 16;
const KEYS_TYPED_AHEAD: usize = 64;
/// A button stays lit this long after its tap or its key, so that even a quick one is seen.
const GLOW_TIME: Duration = Duration::from_millis(150);

/// A key that follows a question sooner than this was meant for the screen behind it.
const READING_TIME: Duration = Duration::from_millis(400);

pub(super) enum News {
    View(Option<Box<View>>),
    /// Absent if the service did not answer.
    Atlas(Option<Atlas>),
    Answer(Request, Result<Answer>),
}

/// Keeps a watch on the service, through its restarts, for as long as anyone listens.
pub(super) fn watch(client: Client, audience: Audience) -> (SyncSender<News>, Receiver<News>) {
    let (sender, news) = sync_channel::<News>(NEWS_QUEUE);
    let watcher = sender.clone();
    thread::spawn(move || {
        loop {
            let views = client.watch(audience).into_iter().flatten();
            let mut views = views.map(|view| Some(Box::new(view))).chain([None]);
            if views.any(|view| watcher.send(News::View(view)).is_err()) {
                return;
            }
            thread::sleep(RECONNECT_DELAY);
        }
    });
    (sender, news)
}

#[derive(Clone, Copy, PartialEq)]
enum Fetch {
    NotWanted,
    Asked,
    Done,
}

pub(crate) struct Session {
    client: Client,
    desk: Desk,
    debouncer: Debouncer,
    /// Keys that wait while the desk waits for an answer, with when they came. One with no time
    /// is known to be no bounce.
    keys: VecDeque<(Key, Option<Duration>)>,
    targets: Targets,
    /// The button under the finger, and the screen that it was on.
    held: Option<(Key, Screen)>,
    glowing: Option<(Key, Duration)>,
    last_press: Duration,
    sender: SyncSender<News>,
    news: Receiver<News>,
    atlas: Fetch,
    quoted: Option<Bill>,
    began: Instant,
}

impl Session {
    pub fn new(client: Client, language: Language) -> Self {
        let (sender, news) = watch(client.clone(), Audience::Driver);
        Self {
            client,
            desk: Desk::new(language),
            debouncer: Debouncer::default(),
            keys: VecDeque::new(),
            targets: Targets::new(),
            held: None,
            glowing: None,
            last_press: Duration::ZERO,
            sender,
            news,
            atlas: Fetch::NotWanted,
            quoted: None,
            began: Instant::now(),
        }
    }

    pub fn language(&self) -> Language {
        self.desk.language
    }

    pub fn view(&self) -> Option<&View> {
        self.desk.view.as_ref()
    }

    /// A key that is typed ahead counts only once the screen that it was meant for is complete.
    fn take_keys(&mut self) {
        loop {
            self.fetch_the_atlas_if_needed();
            let is_ready = !self.desk.is_waiting() && self.atlas != Fetch::Asked;
            match is_ready.then(|| self.keys.pop_front()).flatten() {
                None => break,
                Some((key, None)) => self.press(key),
                Some((key, Some(at))) => {
                    let meant = self.debouncer.press(key, at).into_iter().rev();
                    meant.for_each(|key| self.keys.push_front((key, None)));
                }
            }
        }
        let quote = self.desk.quote();
        if std::mem::replace(&mut self.quoted, quote) != quote {
            self.tell(&Request::Quote(quote));
        }
    }

    fn press(&mut self, key: Key) {
        if self.desk.is_typing() && key.is_text() {
            self.debouncer.forget();
        }
        let now = self.began.elapsed();
        if now < std::mem::replace(&mut self.last_press, now) + READING_TIME {
            self.desk.leave_the_choice();
        }
        self.glowing = Some((key, now + GLOW_TIME));
        if let Some(request) = self.desk.press(key) {
            self.send(request);
        }
    }

    /// The answer comes with a fresh view, so the next screen is never drawn from the old state.
    fn send(&mut self, request: Request) {
        let wait = match self.client.post::<Answer>(&request) {
            Ok(wait) => wait,
            Err(error) => return self.desk.hear(&request, Err(error)),
        };
        let (client, sender) = (self.client.clone(), self.sender.clone());
        thread::spawn(move || {
            let answer = wait();
            let view = client.watch(Audience::Driver).ok().and_then(|mut views| views.next());
            let view = view.map(|view| News::View(Some(Box::new(view))));
            let mut news = view.into_iter().chain([News::Answer(request, answer)]);
            let _console_may_have_gone = news.try_for_each(|it| sender.send(it).ok());
        });
    }

    /// Its outcome is in the next view, as is a service that cannot be reached.
    fn tell(&self, request: &Request) {
        let _not_waited_for = self.client.post::<Answer>(request);
    }

    /// A bundle may have changed the lines, so they are fetched each time one is to be chosen.
    fn fetch_the_atlas_if_needed(&mut self) {
        match (self.desk.wants_the_atlas(), self.atlas) {
            (true, Fetch::NotWanted) => {
                let (client, sender) = (self.client.clone(), self.sender.clone());
                thread::spawn(move || {
                    sender.send(News::Atlas(client.ask(&Request::Atlas).ok())).is_ok()
                });
                self.atlas = Fetch::Asked;
            }
            (false, Fetch::Done) => self.atlas = Fetch::NotWanted,
            _ => {}
        }
    }

    fn key_at(&self, place: Position) -> Option<Key> {
        self.targets.iter().find(|(area, _)| area.contains(place)).map(|(_, key)| *key)
    }
}

impl App for Session {
    fn paint(&mut self, surface: &mut dyn Surface) {
        let pressed = self.held.as_ref().map(|(key, _)| *key).or(self.glowing.map(|(key, _)| key));
        self.targets = draw::console(&self.desk, pressed, surface);
    }

    fn take(&mut self, input: Input) -> Flow {
        let now = self.began.elapsed();
        match input {
            Input::Typed('q') if !self.desk.is_typing() => return Flow::Quit,
            Input::Typed(typed) => self.keys.extend(Key::of(typed).map(|key| (key, Some(now)))),
            Input::Scan(code) => self.tell(&Request::Scan(code)),
            Input::Press(place) => {
                self.held = self.key_at(place).map(|key| (key, self.desk.screen()))
            }
            Input::Release(tap) => {
                let held = self
                    .held
                    .take()
                    .filter(|(_, screen)| tap.is_some() && *screen == self.desk.screen());
                if let Some((key, _)) = held.filter(|_| self.debouncer.is_new_touch(now)) {
                    self.keys.push_back((key, None));
                }
            }
        }
        self.keys.truncate(KEYS_TYPED_AHEAD);
        self.take_keys();
        Flow::Continue
    }

    fn update(&mut self) -> bool {
        let (news, now) = (self.news.try_iter().collect::<Vec<News>>(), self.began.elapsed());
        let late_key = self.keys.is_empty().then(|| self.debouncer.due(now)).flatten();
        let has_changed = !news.is_empty() || late_key.is_some();
        self.keys.extend(late_key.map(|key| (key, None)));
        for item in news {
            match item {
                News::View(view) => self.desk.show(view.map(|view| *view)),
                News::Atlas(Some(atlas)) => (self.desk.atlas, self.atlas) = (atlas, Fetch::Done),
                News::Atlas(None) => (self.keys, self.atlas) = (VecDeque::new(), Fetch::Done),
                News::Answer(request, answer) => {
                    // Keys typed ahead were meant for the screen that success leads to.
                    if answer.is_err() {
                        self.keys.clear();
                    }
                    self.desk.hear(&request, answer);
                }
            }
        }
        if has_changed {
            self.take_keys();
        }
        has_changed | self.glowing.take_if(|(_, until)| now >= *until).is_some()
    }
}

//! The console, connected: it passes keys to the desk, requests to the service, and news back.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

use ratatui::buffer::Buffer;
use ratatui::crossterm::event::{Event, KeyCode, MouseButton, MouseEventKind};
use ratatui::layout::{Position, Rect};

use super::desk::Desk;
use super::keys::{Debouncer, Key};
use super::render::{self, Targets};
use super::terminal::{App, Flow};
use crate::bus::service::{Atlas, Audience, Client, Request, View};
use crate::bus::unit::Answer;
use crate::support::error::Result;
use crate::support::text::Language;

const RECONNECT_DELAY: Duration = Duration::from_millis(300);
const NEWS_QUEUE: usize = 16;
const KEYS_TYPED_AHEAD: usize = 16;

pub(super) enum News {
    View(Option<Box<View>>),
    Atlas(Atlas),
    Answer(Request, Result<Answer>),
}

/// Keeps a watch on the service, through its restarts, for as long as anyone listens.
pub(super) fn watch(client: Client, audience: Audience) -> (SyncSender<News>, Receiver<News>) {
    let (sender, news) = sync_channel::<News>(NEWS_QUEUE);
    let watcher: SyncSender<News> = sender.clone();
    thread::spawn(move || {
        loop {
            let mut views = client
                .watch(audience)
                .into_iter()
                .flatten()
                .map(|view| Some(Box::new(view)))
                .chain([None]);
            if views.any(|view| watcher.send(News::View(view)).is_err()) {
                return;
            }
            thread::sleep(RECONNECT_DELAY);
        }
    });
    (sender, news)
}

pub(crate) struct Session {
    client: Client,
    desk: Desk,
    debouncer: Debouncer,
    /// Keys that wait while the desk waits for an answer.
    keys: VecDeque<Key>,
    targets: Targets,
    sender: SyncSender<News>,
    news: Receiver<News>,
    has_asked_for_network: bool,
    began: Instant,
}

impl Session {
    pub fn new(client: Client, language: Language) -> Self {
        let (sender, news): (SyncSender<News>, Receiver<News>) =
            watch(client.clone(), Audience::Driver);
        Self {
            client,
            desk: Desk::new(language),
            debouncer: Debouncer::default(),
            keys: VecDeque::new(),
            targets: Targets::new(),
            sender,
            news,
            has_asked_for_network: false,
            began: Instant::now(),
        }
    }

    pub fn language(&self) -> Language {
        self.desk.language
    }

    pub fn view(&self) -> Option<&View> {
        self.desk.view.as_ref()
    }

    fn take_keys(&mut self) {
        while let Some(key) = (!self.desk.is_waiting()).then(|| self.keys.pop_front()).flatten() {
            let was_typing = self.desk.is_typing();
            if let Some(request) = self.desk.press(key) {
                self.send(request);
            }
            if was_typing && key.is_text() {
                self.debouncer.forget();
            }
            self.fetch_network_if_needed();
        }
    }

    /// The answer comes with a fresh view, so the next screen is never drawn from the old state.
    fn send(&mut self, request: Request) {
        let wait = match self.client.post::<Answer>(&request) {
            Ok(wait) => wait,
            Err(error) => return self.desk.hear(&request, Err(error)),
        };
        let (client, sender): (Client, SyncSender<News>) =
            (self.client.clone(), self.sender.clone());
        thread::spawn(move || {
            let answer = wait();
            let view = client.watch(Audience::Driver).ok().and_then(|mut views| views.next());
            let news = view
                .map(|view| News::View(Some(Box::new(view))))
                .into_iter()
                .chain([News::Answer(request, answer)]);
            let _console_may_have_gone = news.into_iter().try_for_each(|it| sender.send(it).ok());
        });
    }

    /// A bundle may have changed the lines, so they are fetched each time one is to be chosen.
    fn fetch_network_if_needed(&mut self) {
        let is_wanted = self.desk.wants_network();
        if is_wanted && !self.has_asked_for_network {
            let (client, sender): (Client, SyncSender<News>) =
                (self.client.clone(), self.sender.clone());
            thread::spawn(move || {
                client
                    .ask(&Request::Atlas)
                    .is_ok_and(|atlas| sender.send(News::Atlas(atlas)).is_ok())
            });
        }
        self.has_asked_for_network = is_wanted;
    }
}

impl App for Session {
    fn draw(&mut self, area: Rect, buffer: &mut Buffer) {
        self.targets = render::draw(&self.desk, area, buffer);
    }

    fn event(&mut self, event: &Event) -> Flow {
        let key = match event {
            Event::Key(key) if key.code == KeyCode::Char('q') && !self.desk.is_typing() => {
                return Flow::Quit;
            }
            Event::Key(key) => Key::of(*key),
            Event::Mouse(touch) if touch.kind == MouseEventKind::Down(MouseButton::Left) => {
                let place = Position::new(touch.column, touch.row);
                let key =
                    self.targets.iter().find(|(area, _)| area.contains(place)).map(|(_, key)| *key);
                key.filter(|_| self.debouncer.is_new_touch(self.began.elapsed()))
            }
            _ => None,
        };
        self.keys.extend(
            key.into_iter().flat_map(|key| self.debouncer.press(key, self.began.elapsed())),
        );
        self.keys.truncate(KEYS_TYPED_AHEAD);
        self.take_keys();
        Flow::Continue
    }

    fn update(&mut self) -> bool {
        let news: Vec<News> = self.news.try_iter().collect();
        let late_key = self.debouncer.due(self.began.elapsed());
        let has_changed = !news.is_empty() || late_key.is_some();
        for item in news {
            match item {
                News::View(view) => self.desk.show(view.map(|view| *view)),
                News::Atlas(atlas) => self.desk.atlas = atlas,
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
            self.keys.extend(late_key);
            self.fetch_network_if_needed();
            self.take_keys();
        }
        has_changed
    }
}

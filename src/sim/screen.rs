//! `kalauz demo`: the driver's console, with the simulated paper and stamper beside it.

use chrono::Utc;
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line, Text};
use ratatui::widgets::{Block, Paragraph, Widget, Wrap};

use super::bus::author;
use super::demo_rig::{DRIVER, PIN, Stage};
use super::devices::{PrintedLine, Printer, Reception, Slip};
use super::passengers::{Kind, forge};
use super::{town, week};
use crate::bus::console::{App, Flow, Input, Session, Surface};
use crate::depot::books::Role;
use crate::network::{Stop, Timetable};
use crate::support::error::Result;
use crate::support::files::TextFile;
use crate::support::secret;
use crate::support::text::{Bilingual, Language, listed, phrase, say, word};

const PAPER_COLUMNS: u16 = 32;
const LOGIN: &str = "demo";
/// The paper runs out in the middle of the next ticket.
const LAST_LINES: usize = 5;

#[derive(Clone, Copy)]
enum Cue {
    Passenger(Kind),
    UsedTicket,
    Forgery,
    Card { is_a_clone: bool },
    PrintedTicket,
    Paper,
    Coverage,
    Drive,
    Quit,
}

pub(crate) struct Demo {
    console: Session,
    stage: Stage,
    timetable: Timetable,
    password: String,
    /// The last ticket brought, for bringing again.
    ticket: Option<String>,
    /// What was last drawn of the devices.
    drawn: (usize, usize, usize),
    trouble: Option<Bilingual>,
}

impl Demo {
    pub fn new(tariff: &TextFile, language: Language) -> Result<Self> {
        eprintln!("{}", language.word(phrase!("demo-starting")));
        let stage = Stage::set(tariff, language)?;
        let password = hex::encode(secret::random_bytes::<5>()?);
        stage.depot.staff().set(LOGIN, Role::Administrator, &password, &author(Utc::now()))?;
        week::simulate(&stage.depot, stage.folder.path(), Utc::now())?;
        let console = Session::new(stage.client.clone(), language);
        Ok(Self {
            console,
            stage,
            timetable: town::import()?.schedule.timetable,
            password,
            ticket: None,
            drawn: (0, 0, 0),
            trouble: None,
        })
    }

    /// The keys that apply under this tariff and at this moment.
    fn cues(&self) -> Vec<(char, Cue, Bilingual)> {
        let passenger = |(key, kind): (char, Kind)| {
            Some((key, Cue::Passenger(kind), kind.describe(kind.product(&self.stage.tariff)?)))
        };
        let mut cues: Vec<(char, Cue, Bilingual)> =
            "abcdef".chars().zip(Kind::ALL).filter_map(passenger).collect();
        let printer = self.stage.printer.device();
        cues.push(('g', Cue::Forgery, say!("demo-forged")));
        cues.extend(
            self.ticket.is_some().then(|| ('h', Cue::UsedTicket, say!("demo-used-ticket"))),
        );
        cues.extend(
            printer
                .slips
                .iter()
                .any(|slip| slip.qr.is_some())
                .then(|| ('i', Cue::PrintedTicket, say!("demo-last-ticket"))),
        );
        let is_covered = self.stage.coverage.reception() == Reception::Good;
        cues.extend([
            ('j', Cue::Card { is_a_clone: false }, say!("demo-card")),
            ('k', Cue::Card { is_a_clone: true }, say!("demo-clone")),
            ('n', Cue::Drive, say!("demo-key-drive")),
            (
                'p',
                Cue::Paper,
                if printer.paper > LAST_LINES {
                    say!("demo-key-paper")
                } else {
                    say!("demo-key-reload")
                },
            ),
            (
                'o',
                Cue::Coverage,
                if is_covered { say!("demo-key-leave") } else { say!("demo-key-return") },
            ),
            ('q', Cue::Quit, say!("demo-key-quit")),
        ]);
        cues
    }

    fn play(&mut self, cue: Cue) -> Result<()> {
        let issue = |kind: Kind| {
            kind.product(&self.stage.tariff)
                .map(|it| kind.issue(&self.stage.depot, it, Utc::now()))
                .transpose()
        };
        let code = match cue {
            Cue::Passenger(Kind::Ticket) => {
                issue(Kind::Ticket)?.inspect(|code| self.ticket = Some(code.clone()))
            }
            Cue::Passenger(kind) => issue(kind)?,
            Cue::Forgery => issue(Kind::PersonalPass)?.as_deref().map(forge),
            Cue::Card { is_a_clone } => {
                let pass = [Kind::BearerPass, Kind::PersonalPass]
                    .into_iter()
                    .find_map(|it| it.product(&self.stage.tariff));
                return pass.map_or(Ok(()), |it| self.stage.bring_a_card(it, is_a_clone));
            }
            Cue::UsedTicket => self.ticket.clone(),
            Cue::PrintedTicket => {
                self.stage.printer.device().slips.iter().rev().find_map(|slip| slip.qr.clone())
            }
            Cue::Paper | Cue::Coverage | Cue::Drive | Cue::Quit => {
                self.change_the_world(cue);
                None
            }
        };
        code.iter().for_each(|code| self.stage.reader.device().scan(code));
        Ok(())
    }

    fn change_the_world(&self, cue: Cue) {
        let is_covered = self.stage.coverage.reception() == Reception::Good;
        let has_paper = self.stage.printer.device().paper > LAST_LINES;
        match cue {
            Cue::Paper => {
                self.stage.printer.device().paper =
                    if has_paper { LAST_LINES } else { Printer::FULL_ROLL }
            }
            Cue::Coverage => {
                self.stage.coverage.set(if is_covered { Reception::None } else { Reception::Good })
            }
            Cue::Drive => {
                self.stage.gps.device().position = self
                    .next_stop()
                    .and_then(|it| it.position)
                    .map(|it| (it.latitude, it.longitude))
            }
            _ => {}
        }
    }

    fn next_stop(&self) -> Option<&Stop> {
        let trip = self.console.view()?.snapshot.status.trip.as_ref()?;
        self.timetable.stop(&trip.next_stops.first()?.id)
    }

    fn draw_paper(&self, language: Language, area: Rect, buffer: &mut Buffer) {
        let printer = self.stage.printer.device();
        let cut = |slip: &Slip| {
            rows(slip)
                .into_iter()
                .chain([Line::from("- ".repeat(usize::from(PAPER_COLUMNS) / 2)).fg(Color::Blue)])
        };
        let mut lines: Vec<Line> = printer
            .slips
            .iter()
            .rev()
            .take(3)
            .rev()
            .flat_map(cut)
            .chain(rows(&printer.uncut))
            .collect();
        lines.extend((printer.paper == 0).then(|| {
            Line::from(language.word(phrase!("demo-paper-out")))
                .style(Style::new().white().on_red())
        }));
        let frame = Block::bordered().title(language.word(phrase!("demo-printer")));
        let inside: Rect = frame.inner(area);
        frame.render(area, buffer);
        let newest: Text = lines.split_off(lines.len().saturating_sub(inside.height.into())).into();
        newest.centered().style(Style::new().black().on_gray()).render(inside, buffer);
    }

    fn draw_keys(&self, language: Language, area: Rect, buffer: &mut Buffer) {
        let cue = |(key, _, label): &(char, Cue, Bilingual)| {
            format!("[{key}] {}", label.get(language)).replace(' ', "\u{a0}")
        };
        let url = format!("https://{}", self.stage.pages);
        let first = match &self.trouble {
            Some(trouble) => trouble.get(language).to_owned(),
            None => word!(
                language,
                "demo-sign-on",
                driver = DRIVER,
                pin = PIN,
                lines = listed(town::line_names())
            ),
        };
        let lines = [
            Line::from(first),
            Line::from(self.cues().iter().map(cue).collect::<Vec<String>>().join("  ")).bold(),
            Line::from(word!(
                language,
                "demo-depot",
                url = url,
                login = LOGIN,
                password = self.password
            )),
        ];
        Paragraph::new(lines.to_vec()).wrap(Wrap { trim: true }).render(area, buffer);
    }
}

/// A slip as the printer understood it. The QR code is too large for a terminal, so a box stands for it.
fn rows(slip: &Slip) -> Vec<Line<'static>> {
    let row = |line: &PrintedLine| -> Vec<Line> {
        let text = if line.is_large {
            line.text.chars().flat_map(|c| [c, ' ']).collect()
        } else {
            line.text.clone()
        };
        let code = ["█▀█ ▄▀ █▀█", "▀▀▀ QR ▀▀▀", "█▀█ ▀▄▀▄ █"];
        let code = code.into_iter().filter(|_| line.follows_code).map(Line::from);
        code.chain(
            (!text.is_empty())
                .then(|| if line.is_bold { Line::from(text).bold() } else { Line::from(text) }),
        )
        .collect()
    };
    slip.lines.iter().flat_map(row).collect()
}

impl App for Demo {
    fn paint(&mut self, surface: &mut dyn Surface) {
        self.console.paint(surface);
    }
    fn draw(&mut self, area: Rect, buffer: &mut Buffer) {
        let language = self.console.language();
        let [top, keys] =
            Layout::vertical([Constraint::Fill(1), Constraint::Length(6)]).areas(area);
        let [console, side] =
            Layout::horizontal([Constraint::Fill(1), Constraint::Length(PAPER_COLUMNS + 2)])
                .areas(top);
        let [paper, stamper] =
            Layout::vertical([Constraint::Fill(1), Constraint::Length(3)]).areas(side);
        self.console.draw(console, buffer);
        self.draw_paper(language, paper, buffer);
        let imprint = self
            .stage
            .stampers
            .device()
            .imprint()
            .unwrap_or_else(|| language.word(phrase!("demo-stamper-locked")));
        Paragraph::new(imprint)
            .centered()
            .block(Block::bordered().title(language.word(phrase!("demo-stamper"))))
            .render(stamper, buffer);
        self.draw_keys(language, keys, buffer);
    }

    fn take(&mut self, input: Input) -> Flow {
        let Input::Typed(letter @ 'a'..='z') = input else {
            // The driver may be choosing another trip, which the last position has nothing to do with.
            self.stage.gps.device().position = None;
            return self.console.take(input);
        };
        match self.cues().into_iter().find(|(key, ..)| *key == letter) {
            Some((_, Cue::Quit, _)) => return Flow::Quit,
            Some((_, cue, _)) => self.trouble = self.play(cue).err().map(|error| error.message),
            None => {}
        }
        Flow::Continue
    }

    fn update(&mut self) -> bool {
        let printer = self.stage.printer.device();
        let devices =
            (printer.slips.len(), printer.paper, self.stage.stampers.device().telegrams.len());
        drop(printer);
        self.console.update() | (std::mem::replace(&mut self.drawn, devices) != devices)
    }
}

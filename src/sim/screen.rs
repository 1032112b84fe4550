//! `kalauz demo`: the driver's console, with the simulated paper and stamper beside it.

use chrono::Utc;
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line, Text};
use ratatui::widgets::{Block, Paragraph, Widget, Wrap};

use super::bus::author;
use super::demo_rig::{DRIVER, DemoRig, PIN};
use super::devices::{PrintedLine, Printer, Reception, Slip};
use super::passengers::{Kind, forge};
use super::{town, week};
use crate::bus::console::{App, DriverConsole, Flow, Input, Surface};
use crate::depot::books::Role;
use crate::network::{Stop, Timetable};
use crate::support::error::Result;
use crate::support::files::TextFile;
use crate::support::secret;
use crate::support::text::{Bilingual, Language, listed, phrase, say, word};

const PAPER_COLUMNS: u16 = 32;
const LOGIN: &str = "demo";
/// With this many lines left, the paper runs out in the middle of the next ticket.
const LAST_LINES: usize = 5;

#[derive(Clone, Copy)]
enum Control {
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
    console: DriverConsole,
    rig: DemoRig,
    timetable: Timetable,
    password: String,
    /// The barcode of the last single ticket that was scanned, so that it can be scanned again.
    ticket: Option<String>,
    /// The counts of slips, lines of paper and stamper telegrams when they were last drawn.
    drawn: (usize, usize, usize),
    trouble: Option<Bilingual>,
}

impl Demo {
    pub fn new(tariff: &TextFile, language: Language) -> Result<Self> {
        eprintln!("{}", language.word(phrase!("demo-starting")));
        let rig = DemoRig::start(tariff, language)?;
        let password = hex::encode(secret::random_bytes::<5>()?);
        rig.depot.staff().set(LOGIN, Role::Administrator, &password, &author(Utc::now()))?;
        week::simulate(&rig.depot, rig.folder.path(), Utc::now())?;
        let console = DriverConsole::new(rig.client.clone(), language);
        let timetable = town::import()?.schedule.timetable;
        let drawn = (0, 0, 0);
        Ok(Self { console, rig, timetable, password, ticket: None, drawn, trouble: None })
    }

    /// Returns the demo's keys that apply under this tariff and at this moment.
    fn controls(&self) -> Vec<(char, Control, Bilingual)> {
        let passenger = |(key, kind): (char, Kind)| {
            Some((key, Control::Passenger(kind), kind.describe(kind.product(&self.rig.tariff)?)))
        };
        let mut controls: Vec<(char, Control, Bilingual)> =
            "abcdef".chars().zip(Kind::ALL).filter_map(passenger).collect();
        let printer = self.rig.printer.device();
        controls.push(('g', Control::Forgery, say!("demo-forged")));
        if self.ticket.is_some() {
            controls.push(('h', Control::UsedTicket, say!("demo-used-ticket")));
        }
        if printer.slips.iter().any(|slip| slip.qr.is_some()) {
            controls.push(('i', Control::PrintedTicket, say!("demo-last-ticket")));
        }
        let has_paper = printer.paper > LAST_LINES;
        let paper = if has_paper { say!("demo-key-paper") } else { say!("demo-key-reload") };
        let is_covered = self.rig.coverage.reception() == Reception::Good;
        let coverage = if is_covered { say!("demo-key-leave") } else { say!("demo-key-return") };
        controls.extend([
            ('j', Control::Card { is_a_clone: false }, say!("demo-card")),
            ('k', Control::Card { is_a_clone: true }, say!("demo-clone")),
            ('n', Control::Drive, say!("demo-key-drive")),
            ('p', Control::Paper, paper),
            ('o', Control::Coverage, coverage),
            ('q', Control::Quit, say!("demo-key-quit")),
        ]);
        controls
    }

    fn operate(&mut self, control: Control) -> Result<()> {
        let issue = |kind: Kind| {
            let product = kind.product(&self.rig.tariff);
            product.map(|it| kind.issue(&self.rig.depot, it, Utc::now())).transpose()
        };
        let code = match control {
            Control::Passenger(Kind::Ticket) => {
                issue(Kind::Ticket)?.inspect(|code| self.ticket = Some(code.clone()))
            }
            Control::Passenger(kind) => issue(kind)?,
            Control::Forgery => issue(Kind::PersonalPass)?.as_deref().map(forge),
            Control::Card { is_a_clone } => {
                let passes = [Kind::BearerPass, Kind::PersonalPass];
                let pass = passes.into_iter().find_map(|it| it.product(&self.rig.tariff));
                return pass.map_or(Ok(()), |it| self.rig.bring_a_card(it, is_a_clone));
            }
            Control::UsedTicket => self.ticket.clone(),
            Control::PrintedTicket => {
                self.rig.printer.device().slips.iter().rev().find_map(|slip| slip.qr.clone())
            }
            Control::Paper => {
                let mut printer = self.rig.printer.device();
                printer.paper =
                    if printer.paper > LAST_LINES { LAST_LINES } else { Printer::FULL_ROLL };
                None
            }
            Control::Coverage => {
                let is_covered = self.rig.coverage.reception() == Reception::Good;
                self.rig.coverage.set(if is_covered { Reception::None } else { Reception::Good });
                None
            }
            Control::Drive => {
                let next = self.next_stop().and_then(|stop| stop.position);
                self.rig.gps.device().position = next.map(|it| (it.latitude, it.longitude));
                None
            }
            Control::Quit => None,
        };
        if let Some(code) = code {
            self.rig.reader.device().scan(&code);
        }
        Ok(())
    }

    fn next_stop(&self) -> Option<&Stop> {
        let trip = self.console.view()?.snapshot.status.trip.as_ref()?;
        self.timetable.stop(&trip.next_stops.first()?.id)
    }

    fn draw_paper(&self, language: Language, area: Rect, buffer: &mut Buffer) {
        let printer = self.rig.printer.device();
        let mut lines: Vec<Line> = Vec::new();
        for slip in printer.slips.iter().rev().take(3).rev() {
            lines.extend(rows(slip));
            lines.push(Line::from("- ".repeat(usize::from(PAPER_COLUMNS) / 2)).fg(Color::Blue));
        }
        lines.extend(rows(&printer.uncut));
        if printer.paper == 0 {
            let warning = Line::from(language.word(phrase!("demo-paper-out")));
            lines.push(warning.style(Style::new().white().on_red()));
        }
        let frame = Block::bordered().title(language.word(phrase!("demo-printer")));
        let inside: Rect = frame.inner(area);
        frame.render(area, buffer);
        let newest: Text = lines.split_off(lines.len().saturating_sub(inside.height.into())).into();
        newest.centered().style(Style::new().black().on_gray()).render(inside, buffer);
    }

    fn draw_keys(&self, language: Language, area: Rect, buffer: &mut Buffer) {
        let control = |(key, _, label): &(char, Control, Bilingual)| {
            format!("[{key}] {}", label.get(language)).replace(' ', "\u{a0}")
        };
        let url = format!("https://{}", self.rig.pages);
        let (lines, password) = (listed(town::line_names()), &self.password);
        let first = match &self.trouble {
            Some(trouble) => trouble.get(language).to_owned(),
            None => word!(language, "demo-sign-on", driver = DRIVER, pin = PIN, lines = lines),
        };
        let keys = self.controls().iter().map(control).collect::<Vec<String>>().join("  ");
        let depot = word!(language, "demo-depot", url = url, login = LOGIN, password = password);
        let text = vec![Line::from(first), Line::from(keys).bold(), Line::from(depot)];
        Paragraph::new(text).wrap(Wrap { trim: true }).render(area, buffer);
    }
}

/// Returns a slip's rows. The QR code is too large for a terminal, so a box stands for it.
fn rows(slip: &Slip) -> Vec<Line<'static>> {
    let row = |line: &PrintedLine| -> Vec<Line> {
        let text = if line.is_large {
            line.text.chars().flat_map(|c| [c, ' ']).collect()
        } else {
            line.text.clone()
        };
        let code = ["█▀█ ▄▀ █▀█", "▀▀▀ QR ▀▀▀", "█▀█ ▀▄▀▄ █"];
        let code = code.into_iter().filter(|_| line.follows_code).map(Line::from);
        let styled = |text| if line.is_bold { Line::from(text).bold() } else { Line::from(text) };
        code.chain((!text.is_empty()).then(|| styled(text))).collect()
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
        let imprint = self.rig.stampers.device().imprint();
        let imprint = imprint.unwrap_or_else(|| language.word(phrase!("demo-stamper-locked")));
        let frame = Block::bordered().title(language.word(phrase!("demo-stamper")));
        Paragraph::new(imprint).centered().block(frame).render(stamper, buffer);
        self.draw_keys(language, keys, buffer);
    }

    fn take(&mut self, input: Input) -> Flow {
        let Input::Typed(letter @ 'a'..='z') = input else {
            // The driver may be choosing another trip, to which the last position does not belong.
            self.rig.gps.device().position = None;
            return self.console.take(input);
        };
        match self.controls().into_iter().find(|(key, ..)| *key == letter) {
            Some((_, Control::Quit, _)) => return Flow::Quit,
            Some((_, control, _)) => {
                self.trouble = self.operate(control).err().map(|error| error.message)
            }
            None => {}
        }
        Flow::Continue
    }

    fn update(&mut self) -> bool {
        let printer = self.rig.printer.device();
        let devices =
            (printer.slips.len(), printer.paper, self.rig.stampers.device().telegrams.len());
        drop(printer);
        self.console.update() | (std::mem::replace(&mut self.drawn, devices) != devices)
    }
}

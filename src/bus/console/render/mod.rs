//! Drawing. Only the sixteen colours of the Linux console are used, and never colour alone.

mod bars;
mod buttons;
mod card;

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Color, Style};

pub(super) use self::bars::whereabouts;
pub(super) use self::card::draw_card;
use super::desk::Desk;
use super::keys::Key;
use crate::fare::Verdict;

/// Where each key can be touched.
pub(super) type Targets = Vec<(Rect, Key)>;

/// Dark on light for sunlight, and light on dark so as not to dazzle at night.
#[derive(Clone, Copy)]
pub(super) struct Theme {
    pub is_night: bool,
}

impl Theme {
    pub fn plain(self) -> Style {
        if self.is_night { on(Color::Gray, Color::Black) } else { on(Color::Black, Color::Gray) }
    }

    pub fn bar(self) -> Style {
        if self.is_night { on(Color::Cyan, Color::Black) } else { on(Color::White, Color::Black) }
    }

    fn button(self) -> Style {
        on(if self.is_night { Color::Gray } else { Color::White }, Color::Blue)
    }

    fn dimmed_button(self) -> Style {
        if self.is_night { on(Color::Red, Color::Black) } else { on(Color::Red, Color::Gray) }
    }

    pub fn toned(self, tone: Option<Verdict>) -> Style {
        match tone {
            None => self.plain(),
            Some(Verdict::Accept) => on(Color::Black, Color::Green),
            Some(Verdict::Show) => on(Color::Black, Color::Yellow),
            Some(Verdict::Refuse) => on(Color::White, Color::Red),
        }
    }
}

fn on(ink: Color, paper: Color) -> Style {
    Style::new().fg(ink).bg(paper)
}

pub(super) fn draw(desk: &Desk, area: Rect, buffer: &mut Buffer) -> Targets {
    let panel = desk.panel();
    let theme = Theme { is_night: desk.is_night() };
    buffer.set_style(area, theme.plain());
    let news_height = bars::news_height(desk, area.width);
    let room = area.height.saturating_sub(2 + news_height);
    let buttons_height = buttons::height(
        &panel,
        room.saturating_sub(card::least_height(&panel.card, area.width)),
        room,
    );
    let [header, news, card, buttons, footer] = Layout::vertical([
        Constraint::Length(1),
        Constraint::Length(news_height),
        Constraint::Fill(1),
        Constraint::Length(buttons_height),
        Constraint::Length(1),
    ])
    .areas(area);

    bars::draw_header(desk, theme, header, buffer);
    bars::draw_news(desk, theme, news, buffer);
    draw_card(&panel.card, theme, card, buffer);
    let mut targets = buttons::draw(&panel, desk.language, theme, buttons, buffer);
    targets.push((bars::draw_footer(desk, theme, footer, buffer), Key::Slash));
    targets
}

/// Breaks between words. A no-break space holds, and is then drawn as a plain one.
fn wrap(text: &str, width: u16) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ').filter(|word| !word.is_empty()) {
        let word = word.replace('\u{a0}', " ");
        match lines
            .last_mut()
            .filter(|line| line.chars().count() + 1 + word.chars().count() <= width.into())
        {
            Some(line) => line.extend([" ", &word]),
            None => lines.push(word),
        }
    }
    lines
}

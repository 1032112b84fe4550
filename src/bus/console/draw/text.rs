//! Fitting words into a box.

use ratatui::layout::{Margin, Position, Rect};

use super::{Size, Surface, Tone};

const MORE: &str = "…";

/// Lines that are ready to be written, one under the other.
#[derive(Clone, Debug, Default)]
pub(super) struct Paragraph(pub Vec<(String, Size)>);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Align {
    Left,
    Centre,
    Right,
}

pub(super) fn fits(surface: &dyn Surface, text: &str, size: Size, width: u16) -> bool {
    surface.width(text, size).is_some_and(|own| own <= width)
}

/// Fills the area, and returns the part of it that is inside the padding.
pub(super) fn boxed(surface: &mut dyn Surface, area: Rect, tone: Tone) -> Rect {
    surface.fill(area, tone);
    let (across, down) = surface.metrics().padding;
    area.inner(Margin::new(across, down))
}

impl Paragraph {
    /// Wraps text between words, and a word that is too long after a hyphen or a slash.
    pub fn wrapped(surface: &dyn Surface, text: &str, size: Size, width: u16) -> Self {
        let mut lines: Vec<(String, Size)> = Vec::new();
        for word in with_amounts_whole(text).split(' ').filter(|word| !word.is_empty()) {
            let may_break = |c: char| !fits(surface, word, size, width) && "-/".contains(c);
            for (at, piece) in word.split_inclusive(may_break).enumerate() {
                let space = if at == 0 { " " } else { "" };
                if let Some((line, _)) = lines.last_mut()
                    && fits(surface, &format!("{line}{space}{piece}"), size, width)
                {
                    line.extend([space, piece]);
                } else {
                    lines.push((piece.to_owned(), size));
                }
            }
        }
        Self(lines)
    }

    /// Makes one line, with as many of the text's first words as fit.
    pub fn line(surface: &dyn Surface, text: &str, size: Size, width: u16) -> Self {
        Self::wrapped(surface, text, size, width)
            .cut_to(surface, Rect::new(0, 0, width, surface.line_height(size)))
    }

    pub fn then(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    pub fn height(&self, surface: &dyn Surface) -> u16 {
        self.0.iter().map(|(_, size)| surface.line_height(*size)).fold(0, u16::saturating_add)
    }

    pub fn fits(&self, surface: &dyn Surface, area: Rect) -> bool {
        self.height(surface) <= area.height
            && self.0.iter().all(|(line, size)| fits(surface, line, *size, area.width))
    }

    /// Cuts the text to the area, marking it with `…`. A word is cut only if it is alone on its
    /// line.
    pub fn cut_to(mut self, surface: &dyn Surface, area: Rect) -> Self {
        let whole = self.0.len();
        while self.height(surface) > area.height {
            self.0.pop();
        }
        let unfinished = self.0.len().checked_sub(1).filter(|_| self.0.len() < whole);
        for (at, (line, size)) in self.0.iter_mut().enumerate() {
            if Some(at) == unfinished && *size <= Size::Strong
                || !fits(surface, line, *size, area.width)
            {
                while !line.is_empty()
                    && !fits(surface, &format!("{line}{MORE}"), *size, area.width)
                {
                    let last_letter = line.floor_char_boundary(line.len() - 1);
                    line.truncate(line.rfind(' ').unwrap_or(last_letter));
                }
                line.push_str(if area.width > 0 { MORE } else { "" });
            }
        }
        self
    }

    /// Draws the lines, centred vertically in the area.
    pub fn draw(self, surface: &mut dyn Surface, area: Rect, align: Align, tone: Tone) {
        let paragraph = self.cut_to(surface, area);
        let mut y = area.y + (area.height - paragraph.height(surface)) / 2;
        for (line, size) in paragraph.0 {
            let spare = area.width.saturating_sub(surface.width(&line, size).unwrap_or(0));
            let indent = match align {
                Align::Left => 0,
                Align::Centre => spare / 2,
                Align::Right => spare,
            };
            surface.write(Position::new(area.x + indent, y), &line, size, tone);
            y += surface.line_height(size);
        }
    }
}

/// Puts no-break spaces into `16 300 Ft`.
fn with_amounts_whole(text: &str) -> String {
    let mut whole = String::new();
    for word in text.split(' ') {
        let is_a_group =
            word.bytes().take_while(u8::is_ascii_digit).count() == 3 || word.starts_with("Ft");
        let holds = is_a_group && whole.ends_with(|c: char| c.is_ascii_digit());
        whole.extend([if holds { "\u{a0}" } else { " " }, word]);
    }
    whole
}

/// Returns the label with fewer and fewer words. A first word with a no-break space, such as a
/// price, always stays. The words that it shares with the most `others` go first, and those that
/// tell it apart from them go last.
pub(super) fn shortenings<'a>(
    label: &'a str,
    others: &[&'a str],
) -> impl Iterator<Item = String> + use<'a> {
    let words =
        |label: &'a str| label.split(' ').filter(|word| !word.is_empty()).collect::<Vec<&str>>();
    let (own, others): (Vec<&str>, Vec<Vec<&str>>) =
        (words(label), others.iter().map(|it| words(it)).collect());
    let all: Vec<usize> = (0..own.len()).collect();
    let spelled = {
        let own = own.clone();
        move |kept: Vec<usize>| {
            let gap =
                |at: usize| if at + 1 < own.len() && !kept.contains(&(at + 1)) { MORE } else { "" };
            let words: Vec<String> =
                kept.iter().map(|at| format!("{}{}", own[*at], gap(*at))).collect();
            let opening = if kept.first().is_some_and(|first| *first > 0) { MORE } else { "" };
            format!("{opening}{}", words.join(" "))
        }
    };
    let fewer = move |kept: &Vec<usize>| {
        let without = |dropped: usize| kept.iter().copied().filter(move |at| *at != dropped);
        let lookalikes = |dropped: usize| {
            others.iter().filter(|it| without(dropped).all(|at| it.contains(&own[at]))).count()
        };
        let sharers = |at: usize| others.iter().filter(|it| it.contains(&own[at])).count();
        let loose: Vec<usize> =
            kept.iter().copied().filter(|at| *at > 0 || !own[0].contains('\u{a0}')).collect();
        let rank = |at: &usize| (std::cmp::Reverse(lookalikes(*at)), sharers(*at));
        let dropped = loose.iter().copied().max_by_key(rank)?;
        (loose.len() > 1).then(|| without(dropped).collect())
    };
    std::iter::successors(Some(all), fewer).map(spelled)
}

//! Drawing a tile, in the largest letters that fit.

use ratatui::layout::Rect;

use super::text::{Align, Paragraph, boxed};
use super::{Size, Surface, Tone};
use crate::bus::console::panel::Tile;

/// The sizes of the large part and of the lines, in the order in which they are tried.
const SIZES: [(Size, Size); 6] = [
    (Size::Huge, Size::Normal),
    (Size::Large, Size::Normal),
    (Size::Medium, Size::Normal),
    (Size::Medium, Size::Small),
    (Size::Medium, Size::Tiny),
    (Size::Strong, Size::Tiny),
];

pub(super) fn draw(tile: &Tile, area: Rect, surface: &mut dyn Surface) {
    let tone = tile.verdict.map_or(Tone::Tile, Tone::Verdict);
    let inside = boxed(surface, area, tone);
    let mut paragraphs =
        SIZES.into_iter().map(|sizes| paragraph(tile, sizes, inside.width, surface));
    let best =
        paragraphs.clone().find(|it| it.fits(surface, inside)).or_else(|| paragraphs.next_back());
    best.unwrap_or_default().draw(surface, inside, Align::Centre, tone);
}

fn paragraph(
    tile: &Tile,
    (large, small): (Size, Size),
    width: u16,
    surface: &dyn Surface,
) -> Paragraph {
    // A terminal's large letters are only a picture, so its title says the same in text.
    let is_said_in_the_title = surface.metrics().is_in_cells || large == Size::Strong;
    let title = match (tile.title.as_str(), tile.large.as_str()) {
        (title, large) if large.is_empty() || !is_said_in_the_title => title.to_owned(),
        ("", large) => large.to_owned(),
        (title, large) if title.ends_with([':', '?', '.']) => format!("{title} {large}"),
        (title, large) if large.starts_with(char::is_alphabetic) => format!("{large}: {title}"),
        (title, large) => format!("{title}: {large}"),
    };
    let title_size =
        if small == Size::Normal || large == Size::Strong { Size::Strong } else { Size::Small };
    let picture =
        (large > Size::Strong && !tile.large.is_empty()).then(|| (tile.large.clone(), large));
    let top = Paragraph::wrapped(surface, &title, title_size, width)
        .then(Paragraph(picture.into_iter().collect()));
    let lines = tile.lines.iter().map(|line| Paragraph::wrapped(surface, line, small, width));
    lines.fold(top, Paragraph::then)
}

//! The card: a title, a word or an amount in large letters, and a few lines.

use ratatui::layout::Rect;

use super::text::{Align, Block, boxed};
use super::{Role, Size, Surface};
use crate::bus::console::panel::Card;

/// The sizes of the large part and of the lines, in the order in which they are tried.
const SIZES: [(Size, Size); 6] = [
    (Size::Huge, Size::Normal),
    (Size::Large, Size::Normal),
    (Size::Medium, Size::Normal),
    (Size::Medium, Size::Small),
    (Size::Medium, Size::Tiny),
    (Size::Strong, Size::Tiny),
];

pub(super) fn draw(card: &Card, area: Rect, surface: &mut dyn Surface) {
    let role = card.tone.map_or(Role::Card, Role::Toned);
    let inside = boxed(surface, area, role);
    let mut blocks = SIZES.into_iter().map(|sizes| block(card, sizes, inside.width, surface));
    let best = blocks.clone().find(|it| it.fits(surface, inside)).or_else(|| blocks.next_back());
    best.unwrap_or_default().draw(surface, inside, Align::Centre, role);
}

fn block(card: &Card, (large, small): (Size, Size), width: u16, surface: &dyn Surface) -> Block {
    // A terminal's large letters are only a picture, so its title says the same in text.
    let is_said_in_the_title = surface.metrics().is_in_cells || large == Size::Strong;
    let title = match (card.title.as_str(), card.large.as_str()) {
        (title, large) if large.is_empty() || !is_said_in_the_title => title.to_owned(),
        ("", large) => large.to_owned(),
        (title, large) if title.ends_with([':', '?', '.']) => format!("{title} {large}"),
        (title, large) if large.starts_with(char::is_alphabetic) => format!("{large}: {title}"),
        (title, large) => format!("{title}: {large}"),
    };
    let title_size =
        if small == Size::Normal || large == Size::Strong { Size::Strong } else { Size::Small };
    let picture =
        (large > Size::Strong && !card.large.is_empty()).then(|| (card.large.clone(), large));
    let top = Block::wrapped(surface, &title, title_size, width)
        .then(Block(picture.into_iter().collect()));
    card.lines.iter().map(|line| Block::wrapped(surface, line, small, width)).fold(top, Block::then)
}

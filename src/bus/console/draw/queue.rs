//! The last few passengers, the latest at the bottom.

use ratatui::layout::Rect;

use super::text::{Align, Paragraph, boxed};
use super::{Size, Surface, Tone};
use crate::bus::console::panel::Passenger;

const MOST_SHOWN: usize = 6;

/// Draws the queue at the bottom of the area, and returns the height that it took.
pub(super) fn draw(queue: &[Passenger], area: Rect, surface: &mut dyn Surface) -> u16 {
    let metrics = surface.metrics();
    let (gap, mut room) = (if metrics.is_in_cells { 0 } else { metrics.gap.1 / 2 }, area.height);
    let width = area.width.saturating_sub(2 * metrics.padding.0);
    let mut rows: Vec<(usize, Paragraph, u16)> = Vec::new();
    // Room goes first to the passenger overruled last, then to those who can still be overruled.
    let decided = queue.iter().rposition(|passenger| passenger.is_overruled);
    let mut latest_first: Vec<(usize, &Passenger)> = queue.iter().enumerate().rev().collect();
    latest_first.sort_by_key(|(at, passenger)| (Some(*at) != decided, passenger.key.is_none()));
    for (place, passenger) in latest_first.into_iter().take(MOST_SHOWN) {
        let paragraph = paragraph(passenger, width, surface);
        let height = paragraph.height(surface) + metrics.padding.1 + gap;
        if let Some(left) = room.checked_sub(height) {
            room = left;
            rows.push((place, paragraph, height));
        }
    }
    rows.sort_by_key(|(place, ..)| *place);
    let mut y = area.y + room;
    for (place, paragraph, height) in rows {
        let Passenger { verdict, key, .. } = queue[place];
        let tone = if key.is_some() { Tone::Verdict(verdict) } else { Tone::Faded(verdict) };
        let row = Rect::new(area.x, y + gap, area.width, height - gap);
        let inside = Rect { y: row.y, height: row.height, ..boxed(surface, row, tone) };
        paragraph.draw(surface, inside, Align::Left, tone);
        y += height;
    }
    area.height - room
}

fn paragraph(passenger: &Passenger, width: u16, surface: &dyn Surface) -> Paragraph {
    let Passenger { key, heading, details, .. } = passenger;
    let heading = key.map_or(heading.clone(), |key| format!("[{}] {heading}", key.legend()));
    if key.is_some() && !surface.metrics().is_in_cells {
        let details = Paragraph::line(surface, details, Size::Tiny, width);
        return Paragraph::line(surface, &heading, Size::Small, width).then(details);
    }
    let size = if key.is_some() { Size::Strong } else { Size::Tiny };
    let separator = if details.is_empty() { "" } else { ":" };
    Paragraph::line(surface, &format!("{heading}{separator} {details}"), size, width)
}

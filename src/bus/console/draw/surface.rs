//! What a screen is drawn on. Its lengths are cells in a terminal, and pixels on a monitor.

use ratatui::layout::{Position, Rect};

use crate::fare::Verdict;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd)]
pub(crate) enum Size {
    Tiny,
    Small,
    Normal,
    Strong,
    /// A terminal draws this size and the larger ones with block characters.
    Medium,
    Large,
    Huge,
}

/// What a part of the screen is. Each surface has its colours for that, by day and by night.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tone {
    Ground,
    Bar,
    Tile,
    Banner,
    Verdict(Verdict),
    /// A verdict that cannot be overruled, or no longer.
    Faded(Verdict),
    Button,
    MainButton,
    QuietButton,
    NotValidHere,
    Pressed,
}

/// How a screen is arranged on a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Metrics {
    /// The space between parts, across and down.
    pub gap: (u16, u16),
    /// The space between a part's edge and its text.
    pub padding: (u16, u16),
    /// Whether there is room for the buttons beside the tile.
    pub is_wide: bool,
    pub is_in_cells: bool,
}

pub(crate) trait Surface {
    fn area(&self) -> Rect;
    fn metrics(&self) -> Metrics;
    /// Chooses the night colours, which do not dazzle, or the day colours.
    fn set_night(&mut self, is_night: bool);
    /// Returns the text's width, or `None` if it cannot be written in that size.
    fn width(&self, text: &str, size: Size) -> Option<u16>;
    fn line_height(&self, size: Size) -> u16;
    fn fill(&mut self, area: Rect, tone: Tone);
    fn write(&mut self, top_left: Position, text: &str, size: Size, tone: Tone);
}

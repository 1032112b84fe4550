//! A page as ESC/POS bytes.

use std::ops::Range;

use qrcode::{Color, EcLevel, QrCode};

use crate::bus::device::settings::{PrinterSettings, QrMethod};
use crate::ticket::{Paper, Row, Style};

pub(super) const ASK_IN_TURN: [u8; 3] = [0x1D, 0x72, 0x01];
pub(super) const CLEAR_BUFFERS: [u8; 10] =
    [0x10, 0x14, 0x08, 0x01, 0x03, 0x14, 0x01, 0x06, 0x02, 0x08];
pub(super) const AUTOMATIC_STATUS_ON: [u8; 3] = [0x1D, 0x61, 0x0E];
pub(super) const RECOVER_AND_CLEAR: [u8; 3] = [0x10, 0x05, 0x02];
/// No command of ours is longer, so this many NULs finish any that was cut short.
pub(super) const LONGEST_COMMAND: usize = 320;

const FEED_AND_CUT: [u8; 4] = [0x1D, 0x56, 0x42, 0x00];
const FEED_TO_TEAR_BAR: [u8; 3] = [0x1B, 0x64, 0x05];
const NATIVE_MODULE_DOTS: u8 = 5;
/// With four dots to a module every image byte is 00, 0F, F0 or FF. None is the 10 that begins a
/// real-time command, which a printer would obey even inside an image.
const RASTER_MODULE_DOTS: usize = 4;
const RASTER_BAND_MODULES: usize = 2;

pub(super) fn ask_now(question: u8) -> [u8; 3] {
    [0x10, 0x04, question]
}

pub(super) fn ask_process_id(id: [u8; 4]) -> Vec<u8> {
    [&[0x1D, 0x28, 0x48, 0x06, 0x00, 0x30, 0x30][..], &id].concat()
}

/// Bytes for the printer, with the places where nothing else may be put between them.
#[derive(Debug, Default)]
pub(super) struct Script {
    pub bytes: Vec<u8>,
    commands: Vec<Range<usize>>,
    style: Style,
}

impl Script {
    pub fn of(paper: &Paper, settings: &PrinterSettings) -> Self {
        let mut script = Self::default();
        let code_page = settings.code_page_number.unwrap_or(settings.code_page.epson_number());
        // Each page sets everything up, since the printer may have been switched off and on.
        script.command(&[0x1B, 0x40]);
        script.command(&[0x1C, 0x2E]);
        script.command(&[0x1B, 0x74, code_page]);
        script.command(&AUTOMATIC_STATUS_ON);
        script.command(&[0x1B, 0x61, 0x01]);
        paper.0.iter().for_each(|row| script.row(row, settings));
        script.set_style(Style::Plain);
        script.command(if settings.cutter { &FEED_AND_CUT } else { &FEED_TO_TEAR_BAR });
        script
    }

    /// Returns harmless filling for a command that was cut short.
    pub fn padding(length: usize) -> Self {
        Self { bytes: vec![0; length], ..Self::default() }
    }

    pub fn command(&mut self, command: &[u8]) {
        self.commands.push(self.bytes.len()..self.bytes.len() + command.len());
        self.bytes.extend(command);
    }

    /// Returns the command that `position` is in the middle of.
    pub fn command_around(&self, position: usize) -> Option<&Range<usize>> {
        self.commands.iter().find(|command| command.start < position && position < command.end)
    }

    /// Returns where a piece of at most `size` bytes ends. Only a longer command is split.
    pub fn piece_end(&self, start: usize, size: usize) -> usize {
        let end = (start + size).min(self.bytes.len());
        let command_start = self.command_around(end).map(|command| command.start);
        command_start.filter(|cut| *cut > start).unwrap_or(end)
    }

    fn row(&mut self, row: &Row, settings: &PrinterSettings) {
        let columns = settings.columns();
        let encode = |text: &str| settings.code_page.encode(text);
        self.set_style(if let Row::Text(style, _) = row { *style } else { Style::Plain });
        match row {
            Row::Text(Style::Large, text) => self.lines(wrap(&encode(text), columns / 2)),
            Row::Text(_, text) => self.lines(wrap(&encode(text), columns)),
            Row::Pair(label, value) => self.lines(pair(&encode(label), &encode(value), columns)),
            Row::Rule => self.lines(vec![vec![b'-'; columns]]),
            Row::Qr(text) => {
                // The empty lines are the quiet zone, which printers do not add.
                self.bytes.push(b'\n');
                match settings.qr {
                    QrMethod::Native => self.native_qr(text),
                    QrMethod::Raster => self.raster_qr(text),
                }
                self.bytes.push(b'\n');
            }
        }
    }

    /// Sends only the parts of the style that change, since a byte takes 1 ms at 9600 baud.
    fn set_style(&mut self, style: Style) {
        let before = std::mem::replace(&mut self.style, style);
        if (before == Style::Plain) != (style == Style::Plain) {
            self.command(&[0x1B, 0x45, (style != Style::Plain).into()]);
        }
        if (before == Style::Large) != (style == Style::Large) {
            self.command(&[0x1D, 0x21, if style == Style::Large { 0x11 } else { 0x00 }]);
        }
    }

    fn lines(&mut self, lines: Vec<Vec<u8>>) {
        self.bytes.extend(lines.into_iter().flat_map(|line| line.into_iter().chain([b'\n'])));
    }

    fn native_qr(&mut self, text: &str) {
        let store = [&[0x50, 0x30], text.as_bytes()].concat();
        let size = [0x43, NATIVE_MODULE_DOTS];
        let functions: [&[u8]; 5] =
            [&[0x41, 0x32, 0x00], &size, &[0x45, 0x31], &store, &[0x51, 0x30]];
        for function in functions {
            let [low, high] = (function.len() as u16 + 1).to_le_bytes();
            self.command(&[&[0x1D, 0x28, 0x6B, low, high, 0x31], function].concat());
        }
    }

    /// Draws the code in thin bands, which suit a small buffer and leave gaps for status queries.
    fn raster_qr(&mut self, text: &str) {
        let Ok(code) = QrCode::with_error_correction_level(text, EcLevel::M) else { return };
        let nibble =
            |module: Option<&Color>| if module == Some(&Color::Dark) { 0x0F_u8 } else { 0 };
        let byte = |two: &[Color]| nibble(two.first()) << 4 | nibble(two.get(1));
        for band in code.to_colors().chunks(code.width() * RASTER_BAND_MODULES) {
            let width = code.width().div_ceil(2);
            let height = band.len() / code.width() * RASTER_MODULE_DOTS;
            let mut command = vec![0x1D, 0x76, 0x30, 0x00, width as u8, 0, height as u8, 0];
            for row in band.chunks(code.width()) {
                let dots: Vec<u8> = row.chunks(2).map(byte).collect();
                command.extend(dots.repeat(RASTER_MODULE_DOTS));
            }
            self.command(&command);
        }
    }
}

/// Breaks text into lines between words, and inside a word only if it is longer than a line.
fn wrap(text: &[u8], columns: usize) -> Vec<Vec<u8>> {
    let mut lines: Vec<Vec<u8>> = Vec::new();
    let mut rest = text.trim_ascii();
    while !rest.is_empty() {
        let last_space = || rest[..=columns].iter().rposition(|byte| *byte == b' ');
        let end = if rest.len() <= columns { rest.len() } else { last_space().unwrap_or(columns) };
        lines.push(rest[..end].trim_ascii_end().to_vec());
        rest = rest[end..].trim_ascii_start();
    }
    lines
}

/// Sets a label left and its value right. Lines are padded to full width, to defeat centring.
fn pair(label: &[u8], value: &[u8], columns: usize) -> Vec<Vec<u8>> {
    let mut lines = wrap(label, columns);
    let left = lines.pop_if(|last| last.len() + value.len() < columns).unwrap_or_default();
    lines.iter_mut().for_each(|line| line.resize(columns, b' '));
    let gap = columns.saturating_sub(left.len() + value.len());
    lines.push([&left, &vec![b' '; gap], value].concat());
    lines
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ticket::Barcode;

    #[test]
    fn the_longest_barcode_makes_no_real_time_command_and_no_overlong_one() {
        let text = "KZ1 $%*+-./:0123456789".chars().cycle().take(Barcode::LONGEST);
        let paper = Paper::default().qr(text.collect::<String>());
        for &qr in QrMethod::ALL {
            let mut settings = PrinterSettings::default();
            settings.qr = qr;
            let script = Script::of(&paper, &settings);
            assert!(!script.bytes.contains(&0x10));
            assert!(script.commands.iter().all(|command| command.len() <= LONGEST_COMMAND));
        }
    }

    #[test]
    fn long_text_wraps_between_words_and_a_value_stays_whole() {
        assert_eq!(wrap(b"one two three", 7), [&b"one two"[..], b"three"]);
        assert_eq!(pair(b"a long label", b"101-K7M2", 12), [b"a long label", b"    101-K7M2"]);
    }
}

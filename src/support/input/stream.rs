//! A file that is too large to hold, cleaned piece by piece as [`decode`](super::decode) would.

use std::io::{self, Cursor, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::encoding::{clean, encoding_of};
use super::{InputFault, SizeLimit};
use crate::support::error::Flaw;
use crate::support::text::phrase;

pub(crate) const LONGEST_LINE: SizeLimit = SizeLimit::kib(phrase!("limit-line"), 256);

/// A reader that yields UTF-8, with a line end after every line. When reading fails, the
/// [`io::Error`] says nothing, and the fault is in [`CleanText::flaw`].
pub(crate) struct CleanText<R> {
    source: R,
    unread: Vec<u8>,
    ready: Cursor<String>,
    /// The file's encoding, which is unknown while all has been ASCII.
    encoding: Option<&'static Encoding>,
    is_marked: bool,
    lines_done: usize,
    pub flaw: Option<Flaw>,
}

impl<R: Read> CleanText<R> {
    pub fn new(source: R) -> Self {
        let (unread, ready) = Default::default();
        Self { source, unread, ready, encoding: None, is_marked: false, lines_done: 0, flaw: None }
    }

    /// Returns the text that has been cleaned and not yet read.
    pub fn peek(&mut self) -> io::Result<&str> {
        if self.ready.position() == self.ready.get_ref().len() as u64 {
            let text = self.next_piece().map_err(|Flaw { line, cause }| {
                self.flaw = Some(Flaw { line: line.map(|line| line + self.lines_done), cause });
                io::ErrorKind::InvalidData
            })?;
            self.lines_done += text.bytes().filter(|byte| *byte == b'\n').count();
            self.ready = Cursor::new(text);
        }
        Ok(self.ready.get_ref().get(self.ready.position() as usize..).unwrap_or_default())
    }

    fn next_piece(&mut self) -> Result<String, Flaw> {
        let room = LONGEST_LINE.bytes - self.unread.len() as u64;
        let came = (&mut self.source).take(room).read_to_end(&mut self.unread);
        let is_last = (came.map_err(InputFault::unreadable)? as u64) < room;
        if self.lines_done == 0
            && let Ok((encoding, mark)) = encoding_of(&self.unread)
        {
            self.is_marked = mark > 0 || !encoding.is_ascii_compatible();
            self.encoding = self.is_marked.then_some(encoding);
            self.unread.drain(..mark);
        }
        let end = if is_last { self.unread.len() } else { self.end_of_last_line()? };
        let piece = &self.unread[..end];
        if !self.is_marked && !piece.is_ascii() {
            let (own, _) = encoding_of(piece)?;
            if self.encoding.replace(own).is_some_and(|before| before != own) {
                let first = piece.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
                return Err(Flaw::at_byte(piece, first, InputFault::MixedEncodings));
            }
        }
        let mut text = clean(self.encoding.unwrap_or(encoding_rs::UTF_8), piece)?;
        text.extend((!text.is_empty() && !text.ends_with('\n')).then_some('\n'));
        self.unread.drain(..end);
        Ok(text)
    }

    /// Returns the offset after the last whole line. A CR at the very end may have its LF in the
    /// next piece, so it ends no line yet.
    fn end_of_last_line(&self) -> Result<usize, Flaw> {
        let (width, low) = match self.encoding {
            Some(it) if it == UTF_16LE => (2, 0),
            Some(it) if it == UTF_16BE => (2, 1),
            _ => (1, 0),
        };
        let is = |unit: &[u8], byte: u8| unit[low] == byte && (width == 1 || unit[1 - low] == 0);
        let units = self.unread.chunks_exact(width);
        let last = units.len().saturating_sub(1);
        let mut ends = units.enumerate().rev();
        let end = ends.find(|(at, unit)| is(unit, b'\n') || (is(unit, b'\r') && *at < last));
        end.map(|(at, _)| (at + 1) * width).ok_or_else(|| Flaw::on_line(1, LONGEST_LINE.exceeded()))
    }
}

impl<R: Read> Read for CleanText<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.peek()?;
        self.ready.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use encoding_rs::WINDOWS_1250;

    use super::*;

    fn read(source: impl Read) -> Result<String, Flaw> {
        let (mut stream, mut text) = (CleanText::new(source), String::new());
        stream.read_to_string(&mut text).map(|_| text).map_err(|_| stream.flaw.unwrap())
    }

    #[test]
    fn a_file_of_many_pieces_reads_the_same_however_it_was_saved() {
        let text = "plain\n".repeat(50_000) + &"Győr, Fűzfő\n".repeat(50_000);
        let forms: [Vec<u8>; 5] = [
            format!("\u{feff}{text}").into_bytes(),
            text.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
            WINDOWS_1250.encode(text.trim_end()).0.into_owned(),
            text.replace('\n', "\r").into_bytes(),
        ];
        assert!(forms.iter().all(|form| read(&form[..]).unwrap() == text));
        let mixed = [text.as_bytes(), &b"plain\n".repeat(50_000), b"Gy\xf5r"].concat();
        assert_eq!(read(&mixed[..]).unwrap_err().line, Some(150_001));
    }

    #[test]
    fn an_endless_line_is_refused() {
        let flaw = read(b"one\ntwo\n".chain(io::repeat(b'x'))).unwrap_err();
        assert_eq!(flaw.line, Some(3));
        assert_eq!(flaw.cause.to_string(), "too large: the size limit for a line is 256 KiB");
    }
}

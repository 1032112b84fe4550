//! An ESC/POS printer, with the habits of real ones that catch a careless driver out.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::Device;

const DLE: u8 = 0x10;
const ESC: u8 = 0x1B;
const FS: u8 = 0x1C;
const GS: u8 = 0x1D;
const XON: u8 = 0x11;
const XOFF: u8 = 0x13;
const CLEAR_BUFFERS: [u8; 10] = [DLE, 0x14, 0x08, 0x01, 0x03, 0x14, 0x01, 0x06, 0x02, 0x08];
/// How little room is left when the printer asks for a pause.
const XOFF_MARGIN: usize = 35;

/// What a model can and cannot do.
#[derive(Clone, Copy, Debug)]
pub struct Model {
    pub has_process_id: bool,
    /// Whether the printer answers GS r.
    pub answers_in_turn: bool,
    pub can_clear: bool,
    pub has_automatic_status: bool,
    pub has_native_qr: bool,
    pub sends_xoff_when_offline: bool,
    /// When offline, the printer lowers CTS, so the host's port keeps all bytes, questions too.
    pub is_busy_when_offline: bool,
    /// The size of the input buffer. Bytes that do not fit are dropped.
    pub buffer_bytes: usize,
    pub line_time: Duration,
    pub pc852_number: u8,
}

impl Model {
    pub const GOOD: Self = Self {
        has_process_id: true,
        answers_in_turn: true,
        can_clear: true,
        has_automatic_status: true,
        has_native_qr: true,
        sends_xoff_when_offline: false,
        is_busy_when_offline: false,
        buffer_bytes: 4096,
        line_time: Duration::ZERO,
        pc852_number: 18,
    };
    pub const BASIC: Self =
        Self { has_process_id: false, can_clear: false, has_automatic_status: false, ..Self::GOOD };
}

/// A dip in the supply, after which the printer has forgotten all but its paper.
#[derive(Clone, Copy, Debug)]
pub struct Restart {
    /// The restart comes when this many bytes of a page have been taken.
    pub after_bytes: usize,
    /// The byte that the host receives: a break reads as 00, and some models greet with XON.
    pub sign: Option<u8>,
    pub deaf_for: Duration,
}

/// One piece of paper.
#[derive(Clone, Debug, Default)]
pub struct Slip {
    pub lines: Vec<PrintedLine>,
    pub qr: Option<String>,
    /// The dots of a raster image, row by row.
    pub image: Vec<Vec<bool>>,
    /// How many bytes the slip took, status queries aside.
    pub bytes: usize,
}

#[derive(Clone, Debug, Default)]
pub struct PrintedLine {
    pub text: String,
    pub is_bold: bool,
    pub is_large: bool,
    /// The QR code or image is above this line.
    pub follows_code: bool,
}

impl Slip {
    pub fn text(&self) -> String {
        self.lines.iter().flat_map(|line| [line.text.as_str(), "\n"]).collect()
    }
}

pub struct Printer {
    model: Model,
    /// How many more lines the roll has.
    pub paper: usize,
    pub is_cover_open: bool,
    pub has_cutter_error: bool,
    /// The printer is switched off, with the cable in.
    pub is_silent: bool,
    pub restart: Option<Restart>,
    pub slips: Vec<Slip>,
    /// The paper that is printed and not yet cut off.
    pub uncut: Slip,
    pub dropped_bytes: usize,
    deaf_until: Instant,
    /// The bytes that wait in the host's port while the printer is busy.
    pub held_back: VecDeque<u8>,
    /// The command that is arriving, and those that wait their turn.
    arriving: Vec<u8>,
    waiting: VecDeque<Vec<u8>>,
    line: PrintedLine,
    code_page: u8,
    /// Clones start in this mode, and then print an ideograph for each accent.
    is_in_chinese_mode: bool,
    stored_qr: String,
    last_automatic: Option<[u8; 4]>,
    is_pausing: bool,
    busy_until: Instant,
    output: Vec<u8>,
}

impl Printer {
    pub const FULL_ROLL: usize = 1_000_000;
    pub const NEAR_END: usize = 200;

    pub fn new(model: Model) -> Self {
        Self {
            model,
            paper: Self::FULL_ROLL,
            is_cover_open: false,
            has_cutter_error: false,
            is_silent: false,
            restart: None,
            deaf_until: Instant::now(),
            held_back: VecDeque::new(),
            slips: Vec::new(),
            uncut: Slip::default(),
            dropped_bytes: 0,
            arriving: Vec::new(),
            waiting: VecDeque::new(),
            line: PrintedLine::default(),
            code_page: 0,
            is_in_chinese_mode: true,
            stored_qr: String::new(),
            last_automatic: None,
            is_pausing: false,
            busy_until: Instant::now(),
            output: Vec::new(),
        }
    }

    /// Sends a byte that means nothing, as a loose plug does.
    pub fn send_stray(&mut self, byte: u8) {
        self.output.push(byte);
    }

    /// Returns how many bytes have been received since the last cut, status queries aside.
    pub fn bytes_taken(&self) -> usize {
        self.uncut.bytes + self.buffered() + self.arriving.len()
    }

    fn is_offline(&self) -> bool {
        self.paper == 0 || self.is_cover_open || self.has_cutter_error
    }

    fn buffered(&self) -> usize {
        self.waiting.iter().map(Vec::len).sum()
    }

    /// A real-time command acts as it arrives, even in the middle of another command's data.
    fn receive(&mut self, byte: u8) {
        let taken = self.bytes_taken();
        if let Some(restart) = self.restart.take_if(|restart| taken >= restart.after_bytes) {
            self.start_again(restart);
        }
        if Instant::now() < self.deaf_until {
            return;
        }
        let is_real_time = self.arriving.first() == Some(&DLE) || byte == DLE;
        if self.buffered() >= self.model.buffer_bytes && !is_real_time {
            self.dropped_bytes += 1;
            return;
        }
        self.arriving.push(byte);
        match self.arriving[..] {
            [.., DLE, 0x04, question @ 1..=4] => self.output.push(self.status(question)),
            [.., DLE, 0x05, 0x02] if self.has_cutter_error => {
                self.has_cutter_error = false;
                self.clear();
            }
            _ if self.model.can_clear && self.arriving.ends_with(&CLEAR_BUFFERS) => {
                self.clear();
                self.output.extend([0x37, 0x25, 0x00]);
            }
            _ => {}
        }
        if length_of(&self.arriving) == Some(self.arriving.len()) {
            let command = std::mem::take(&mut self.arriving);
            self.waiting.extend((command[0] != DLE).then_some(command));
        }
    }

    fn start_again(&mut self, restart: Restart) {
        *self = Self {
            paper: self.paper,
            slips: std::mem::take(&mut self.slips),
            uncut: std::mem::take(&mut self.uncut),
            deaf_until: Instant::now() + restart.deaf_for,
            output: restart.sign.into_iter().collect(),
            ..Self::new(self.model)
        };
    }

    fn clear(&mut self) {
        self.arriving.clear();
        self.waiting.clear();
        self.line.text.clear();
    }

    fn status(&self, question: u8) -> u8 {
        let bit = |is_set: bool, mask: u8| if is_set { mask } else { 0 };
        0x12 | match question {
            1 => bit(self.is_offline(), 0x08),
            2 => {
                bit(self.is_cover_open, 0x04)
                    | bit(self.paper == 0, 0x20)
                    | bit(self.has_cutter_error, 0x40)
            }
            3 => bit(self.has_cutter_error, 0x08),
            _ => bit(self.paper < Self::NEAR_END, 0x0C) | bit(self.paper == 0, 0x60),
        }
    }

    fn automatic_status(&self) -> [u8; 4] {
        let cover = (self.status(2) & 0x04) << 3;
        let paper = (self.status(4) & 0x0C) >> 2 | (self.status(4) & 0x60) >> 3;
        [0x10 | self.status(1) & 0x08 | cover, self.status(3) & 0x08, paper, 0]
    }

    fn execute(&mut self, command: &[u8]) {
        self.uncut.bytes += command.len();
        match *command {
            [b'\n'] => self.feed(),
            [byte @ b' '..=0xFF] => self.line.text.push(self.letter(byte)),
            [ESC, b'@'] => (self.line, self.code_page, self.last_automatic) = Default::default(),
            [FS, b'.'] => self.is_in_chinese_mode = false,
            [ESC, b't', page] => self.code_page = page,
            [ESC, b'E', bold] => self.line.is_bold = bold & 1 == 1,
            [GS, b'!', size] => self.line.is_large = size != 0,
            [GS, b'a', 1..=255] if self.model.has_automatic_status => {
                self.last_automatic = Some([0; 4])
            }
            [GS, b'r', 1] if self.model.answers_in_turn => {
                self.output.push(if self.paper < Self::NEAR_END { 0x03 } else { 0x00 })
            }
            [GS, b'(', b'H', _, _, 0x30, 0x30, a, b, c, d] if self.model.has_process_id => {
                self.output.extend([0x37, 0x22, a, b, c, d, 0])
            }
            [GS, b'(', b'k', _, _, 0x31, 0x50, 0x30, ref data @ ..] => {
                self.stored_qr = String::from_utf8_lossy(data).into_owned()
            }
            [GS, b'(', b'k', _, _, 0x31, 0x51, 0x30] if self.model.has_native_qr => {
                (self.uncut.qr, self.line.follows_code) = (Some(self.stored_qr.clone()), true);
            }
            [GS, b'v', b'0', _, width @ 1..=255, 0, _, _, ref data @ ..] => {
                let bits = |&byte: &u8| (0..8).rev().map(move |bit| byte >> bit & 1 == 1);
                let dots = |row: &[u8]| row.iter().flat_map(bits).collect();
                self.uncut.image.extend(data.chunks(width.into()).map(dots));
                self.line.follows_code = true;
            }
            // Feeding past the tear bar ends a slip just as the cutter does.
            [GS, b'V', ..] | [ESC, b'd', 4..=255] => {
                self.slips.push(std::mem::take(&mut self.uncut))
            }
            _ => {}
        }
    }

    fn feed(&mut self) {
        self.uncut.lines.push(self.line.clone());
        (self.line.text, self.line.follows_code) = Default::default();
        self.paper -= 1;
        self.busy_until = Instant::now() + self.model.line_time;
    }

    fn letter(&self, byte: u8) -> char {
        const LETTERS: &str = "áéíóöőúüűÁÉÍÓÖŐÚÜŰ";
        const IN_PC852: [u8; 18] = [
            0xA0, 0x82, 0xA1, 0xA2, 0x94, 0x8B, 0xA3, 0x81, 0xFB, 0xB5, 0x90, 0xD6, 0xE0, 0x99,
            0x8A, 0xE9, 0x9A, 0xEB,
        ];
        let known =
            LETTERS.chars().zip(IN_PC852).find(|(_, code)| *code == byte).map(|(letter, _)| letter);
        match byte {
            ..0x80 => byte.into(),
            _ if self.is_in_chinese_mode => '中',
            _ => known.filter(|_| self.code_page == self.model.pc852_number).unwrap_or('▒'),
        }
    }
}

/// Returns the length of the command that begins with `start`, once that can be told.
fn length_of(start: &[u8]) -> Option<usize> {
    let word =
        |at: usize| Some(usize::from(u16::from_le_bytes([*start.get(at)?, *start.get(at + 1)?])));
    Some(match *start {
        [] | [DLE | ESC | FS | GS] => return None,
        [DLE, 0x14, ..] => 10,
        [ESC, b'@', ..] | [FS, ..] => 2,
        [GS, b'(', ..] => 5 + word(3)?,
        [GS, b'v', ..] => 8 + word(4)? * word(6)?,
        [GS, b'V', ..] => 4,
        [DLE | ESC | GS, ..] => 3,
        _ => 1,
    })
}

impl Device for Printer {
    fn turn(&mut self, received: &[u8]) -> Vec<u8> {
        if self.is_silent {
            return Vec::new();
        }
        self.held_back.extend(received);
        loop {
            while !self.is_offline()
                && Instant::now() >= self.busy_until
                && let Some(command) = self.waiting.pop_front()
            {
                self.execute(&command);
            }
            if self.model.is_busy_when_offline && self.is_offline() {
                break;
            }
            let Some(byte) = self.held_back.pop_front() else { break };
            self.receive(byte);
        }
        let status = self.automatic_status();
        if self.last_automatic.is_some_and(|last| last != status) {
            self.last_automatic = Some(status);
            self.output.extend(status);
        }
        let must_pause = self.buffered() + XOFF_MARGIN > self.model.buffer_bytes
            || (self.model.sends_xoff_when_offline && self.is_offline());
        if std::mem::replace(&mut self.is_pausing, must_pause) != must_pause {
            self.output.push(if must_pause { XOFF } else { XON });
        }
        std::mem::take(&mut self.output)
    }
}

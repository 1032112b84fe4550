//! The keys of a numeric keypad, and the filter that keeps bounce and a held key from counting.

use std::time::Duration;

/// No finger presses a key twice this fast, and a held key repeats faster than this.
const BOUNCE: Duration = Duration::from_millis(120);
/// A held key's first repeat comes within this.
const REPEAT_DELAY: Duration = Duration::from_millis(1000);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::bus::console) enum Key {
    Digit(u8),
    /// A letter from a full keyboard, for a line such as 8A.
    Letter(char),
    Enter,
    Plus,
    Minus,
    Star,
    Slash,
    /// The keypad's decimal key, which is a comma on a Hungarian one.
    Back,
}

impl Key {
    pub fn of(c: char) -> Option<Self> {
        match c {
            '0'..='9' => Some(Self::Digit(c as u8 - b'0')),
            '\r' | '\n' => Some(Self::Enter),
            '+' => Some(Self::Plus),
            '-' => Some(Self::Minus),
            '*' => Some(Self::Star),
            '/' => Some(Self::Slash),
            '.' | ',' => Some(Self::Back),
            _ => c.is_ascii_alphabetic().then_some(Self::Letter(c)),
        }
    }

    /// Returns what is printed on the key.
    pub fn legend(self) -> String {
        match self {
            Self::Digit(digit) => digit.to_string(),
            Self::Letter(letter) => letter.to_string(),
            Self::Enter => "Enter".to_owned(),
            Self::Plus => "+".to_owned(),
            Self::Minus => "-".to_owned(),
            Self::Star => "*".to_owned(),
            Self::Slash => "/".to_owned(),
            Self::Back => ".".to_owned(),
        }
    }

    /// Returns the key's column and row on every screen. The digits are where a keypad has them.
    pub fn place(self) -> Option<(usize, usize)> {
        Some(match self {
            Self::Digit(0) => (0, 3),
            Self::Digit(digit) => ((usize::from(digit) - 1) % 3, 2 - (usize::from(digit) - 1) / 3),
            Self::Slash => (1, 3),
            Self::Back => (2, 3),
            Self::Minus => (3, 0),
            Self::Plus => (3, 1),
            Self::Star => (3, 2),
            Self::Enter => (3, 3),
            Self::Letter(_) => return None,
        })
    }

    pub fn is_text(self) -> bool {
        matches!(self, Self::Digit(_) | Self::Letter(_) | Self::Back)
    }
}

/// A terminal does not say when a key is let go. So a quick second press is held back for a
/// moment: if more follow it was a held key, and if none does it was meant.
#[derive(Debug, Default)]
pub(in crate::bus::console) struct Debouncer {
    last: Option<(Key, Duration)>,
    is_held_back: bool,
    last_touch: Option<Duration>,
}

impl Debouncer {
    /// Takes a press, and returns the presses that count now, in order.
    pub fn press(&mut self, key: Key, now: Duration) -> Vec<Key> {
        let mut counted: Vec<Key> = self.due(now).into_iter().collect();
        match self.last.replace((key, now)) {
            Some((last, at)) if last == key && now < at + REPEAT_DELAY => {
                self.is_held_back = now >= at + BOUNCE
            }
            last => {
                if let Some((last, _)) = last
                    && std::mem::take(&mut self.is_held_back)
                {
                    counted.push(last);
                }
                counted.push(key);
            }
        }
        counted
    }

    /// Returns whether a touch counts. A terminal passes a touch panel's bounce on as clicks.
    pub fn is_new_touch(&mut self, now: Duration) -> bool {
        self.last_touch.replace(now).is_none_or(|last| now >= last + BOUNCE)
    }

    pub fn due(&mut self, now: Duration) -> Option<Key> {
        let (key, _) = self.last.filter(|(_, at)| self.is_held_back && now >= *at + BOUNCE)?;
        self.is_held_back = false;
        Some(key)
    }

    /// Forgets the last press. While a number is typed, `00` is meant however fast it comes.
    pub fn forget(&mut self) {
        (self.last, self.is_held_back) = (None, false);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn counted(presses: impl IntoIterator<Item = (char, u64)>) -> usize {
        let mut debouncer = Debouncer::default();
        let press = |(c, ms): (char, u64)| {
            debouncer.press(Key::of(c).unwrap(), Duration::from_millis(ms)).len()
        };
        presses.into_iter().map(press).sum::<usize>()
            + debouncer.due(Duration::MAX / 2).iter().len()
    }

    #[test]
    fn bounce_and_a_held_key_count_once() {
        assert_eq!(counted([('1', 0), ('1', 8), ('1', 30)]), 1);
        for (delay, interval) in [(250, 33), (660, 40), (500, 92)] {
            let repeats = (0..100).map(|n| ('1', delay + n * interval));
            assert_eq!(counted([('1', 0)].into_iter().chain(repeats)), 1);
        }
    }

    #[test]
    fn a_bouncing_touch_counts_once() {
        let mut debouncer = Debouncer::default();
        let counts = [0, 20, 110, 300].map(|ms| debouncer.is_new_touch(Duration::from_millis(ms)));
        assert_eq!(counts, [true, false, false, true]);
    }

    #[test]
    fn a_deliberate_second_press_counts_and_keeps_its_place() {
        assert_eq!(counted([('+', 0), ('+', 200), ('+', 400)]), 3);
        assert_eq!(counted([('+', 0), ('+', 200), ('\n', 210)]), 3);
        assert_eq!(counted([('1', 0), ('\n', 1), ('1', 2), ('\n', 3)]), 4);
    }
}

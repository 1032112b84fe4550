//! From a touch panel's events to taps. A tap is one small contact that comes and goes in one
//! place, while nothing else touches the panel.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::time::Duration;

use evdev::{AbsoluteAxisCode as Axis, EventSummary, KeyCode, SynchronizationCode};

/// A contact that lasts longer than this is something resting on the panel.
const LONGEST_TAP: Duration = Duration::from_millis(1_200);
/// A contact this soon after the last one is a bounce.
const BOUNCE: Duration = Duration::from_millis(100);
/// The widest finger, as a fraction of the panel's width. A finger is about 0.06 on seven inches.
const WIDEST_FINGER: f32 = 0.16;
const LONGEST_SLIDE: f32 = 0.1;
const TOOL_PALM: i32 = 2;
const MOST_SLOTS: i32 = 64;

/// A place on the touch panel, as fractions of its width and height from its top left.
pub(in crate::bus::console) type TouchPoint = (f32, f32);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::bus::console) enum Touch {
    Press(TouchPoint),
    /// The end of a touch, with its place if it was a tap.
    Release(Option<TouchPoint>),
}

#[derive(Debug)]
pub(super) struct Contacts {
    ranges: [RangeInclusive<i32>; 2],
    /// Whether the panel is multi-touch. The single-touch events that it also sends are ignored.
    has_slots: bool,
    slot: i32,
    slots: BTreeMap<i32, Contact>,
    gesture: Gesture,
}

/// The kernel sends only what changes, so a slot keeps its values from one contact to the next.
#[derive(Clone, Copy, Debug, Default)]
struct Contact {
    is_down: bool,
    place: [i32; 2],
    width: i32,
    is_palm: bool,
}

#[derive(Clone, Copy, Debug)]
enum Gesture {
    Clear {
        since: Option<Duration>,
    },
    Tapping {
        place: TouchPoint,
        since: Duration,
    },
    /// The touch is no tap, and nothing counts until every contact is lifted.
    Spoiled,
}

impl Contacts {
    pub fn new(ranges: [RangeInclusive<i32>; 2], has_slots: bool, resting_at: [i32; 2]) -> Self {
        let slots = BTreeMap::from([(0, Contact { place: resting_at, ..Contact::default() })]);
        Self { ranges, has_slots, slot: 0, slots, gesture: Gesture::Clear { since: None } }
    }

    pub fn push(&mut self, event: &EventSummary, now: Duration) -> Option<Touch> {
        let contact = self.slots.entry(self.slot).or_default();
        match *event {
            EventSummary::Synchronization(_, SynchronizationCode::SYN_REPORT, _) => {
                return self.frame(now);
            }
            EventSummary::Key(_, KeyCode::BTN_TOUCH | KeyCode::BTN_LEFT, value)
                if !self.has_slots =>
            {
                contact.is_down = value != 0;
            }
            EventSummary::AbsoluteAxis(_, axis, value) => match axis {
                Axis::ABS_MT_SLOT => self.slot = value.clamp(0, MOST_SLOTS),
                Axis::ABS_MT_TRACKING_ID if self.has_slots => contact.is_down = value >= 0,
                Axis::ABS_X | Axis::ABS_Y if self.has_slots => {}
                Axis::ABS_X | Axis::ABS_MT_POSITION_X => contact.place[0] = value,
                Axis::ABS_Y | Axis::ABS_MT_POSITION_Y => contact.place[1] = value,
                Axis::ABS_MT_TOUCH_MAJOR => contact.width = value,
                Axis::ABS_MT_TOOL_TYPE => contact.is_palm = value == TOOL_PALM,
                _ => {}
            },
            _ => {}
        }
        None
    }

    fn frame(&mut self, now: Duration) -> Option<Touch> {
        let down: Vec<&Contact> = self.slots.values().filter(|contact| contact.is_down).collect();
        let finger = if let [only] = down[..] { self.as_a_finger(only) } else { None };
        let (gesture, touch) = match (self.gesture, finger) {
            (Gesture::Clear { .. }, _) if down.is_empty() => return None,
            (Gesture::Clear { since }, Some(place))
                if since.is_none_or(|it| now >= it + BOUNCE) =>
            {
                (Gesture::Tapping { place, since: now }, Some(Touch::Press(place)))
            }
            (Gesture::Tapping { place, since }, _) if down.is_empty() => {
                let tap = (now < since + LONGEST_TAP).then_some(place);
                (Gesture::Clear { since: Some(now) }, Some(Touch::Release(tap)))
            }
            (Gesture::Tapping { place, .. }, Some((x, y)))
                if (x - place.0).hypot(y - place.1) < LONGEST_SLIDE =>
            {
                return None;
            }
            (Gesture::Tapping { .. }, _) => (Gesture::Spoiled, Some(Touch::Release(None))),
            _ if down.is_empty() => (Gesture::Clear { since: Some(now) }, None),
            _ => (Gesture::Spoiled, None),
        };
        self.gesture = gesture;
        touch
    }

    fn as_a_finger(&self, contact: &Contact) -> Option<TouchPoint> {
        let lengths =
            self.ranges.each_ref().map(|it| (*it.end() as f32 - *it.start() as f32).max(1.0));
        let share = |axis: usize| {
            (contact.place[axis] as f32 - *self.ranges[axis].start() as f32) / lengths[axis]
        };
        let is_finger = !contact.is_palm && contact.width as f32 / lengths[0] < WIDEST_FINGER;
        is_finger.then(|| (share(0), share(1)))
    }
}

#[cfg(test)]
mod tests {
    use evdev::{EventType, InputEvent};

    use super::*;

    /// Returns the taps in `frames`. Each is a millisecond and `NAME=VALUE` events, up to a `;`.
    fn taps(has_slots: bool, frames: &str) -> Vec<TouchPoint> {
        let mut contacts = Contacts::new([0..=800, 0..=400], has_slots, [0, 0]);
        let mut touches: Vec<Touch> = Vec::new();
        for frame in frames.split(';') {
            let mut words = frame.split_whitespace();
            let now = Duration::from_millis(words.next().unwrap().parse().unwrap());
            let events = words.map(|word| {
                let (name, value) = word.split_once('=').unwrap();
                let (kind, code) = match name {
                    "touch" => (EventType::KEY, KeyCode::BTN_TOUCH.0),
                    _ => (EventType::ABSOLUTE, format!("ABS_{name}").parse::<Axis>().unwrap().0),
                };
                InputEvent::new(kind.0, code, value.parse().unwrap())
            });
            let events = events.chain([InputEvent::new(EventType::SYNCHRONIZATION.0, 0, 0)]);
            touches.extend(events.filter_map(|event| contacts.push(&event.destructure(), now)));
        }
        let tap = |touch: Touch| if let Touch::Release(tap) = touch { tap } else { None };
        touches.into_iter().filter_map(tap).collect()
    }

    #[test]
    fn a_tap_counts_once_on_either_kind_of_panel() {
        let bouncing = "0 X=400 Y=100 touch=1; 4 touch=0; 9 touch=1; 150 X=410; 160 touch=0; 170 touch=1; 175 touch=0";
        let then_another = format!("{bouncing}; 400 Y=200 touch=1; 400 touch=0");
        assert_eq!(taps(false, &then_another), [(0.5, 0.25), (0.5125, 0.5)]);
        let slots = "0 MT_TRACKING_ID=1 MT_POSITION_X=200 MT_POSITION_Y=200 touch=1 X=9; 80 MT_TRACKING_ID=-1 touch=0";
        assert_eq!(taps(true, slots), [(0.25, 0.5)]);
    }

    #[test]
    fn a_palm_a_slide_or_a_tap_beside_a_resting_hand_is_nothing() {
        for frames in [
            "0 MT_TRACKING_ID=1; 3000 MT_TRACKING_ID=-1",
            "0 MT_TRACKING_ID=1; 20 MT_TOUCH_MAJOR=300; 90 MT_TRACKING_ID=-1",
            "0 MT_TRACKING_ID=1 MT_TOOL_TYPE=2; 90 MT_TRACKING_ID=-1",
            "0 MT_TRACKING_ID=1; 40 MT_POSITION_X=200; 90 MT_TRACKING_ID=-1",
            "0 MT_TRACKING_ID=1; 500 MT_SLOT=1 MT_TRACKING_ID=2; 590 MT_TRACKING_ID=-1; 700 MT_SLOT=0 MT_TRACKING_ID=-1",
        ] {
            assert_eq!(taps(true, frames), [], "{frames}");
        }
    }
}

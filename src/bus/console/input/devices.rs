//! Reading keypads and touch panels through evdev. They may be plugged in and out at any time.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, UNIX_EPOCH};
use std::{fs, thread};

use evdev::{AbsoluteAxisCode as Axis, Device, EventSummary, KeyCode};
use parking_lot::Mutex;

use super::contacts::{Contacts, Touch};
use crate::bus::device::Keyboard;

const FOLDER: &str = "/dev/input";
const LOOK_INTERVAL: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Debug)]
pub(in crate::bus::console) enum DeviceEvent {
    Typed(char),
    Touch(Touch),
}

/// Calls `tell` with the events of every keyboard, and of `touch_panel` or else every touch panel.
/// No device is grabbed, since the service may want one that is a barcode reader.
pub(in crate::bus::console) fn listen(
    touch_panel: Option<PathBuf>,
    tell: impl Fn(DeviceEvent) + Clone + Send + 'static,
) {
    let open: Arc<Mutex<BTreeSet<PathBuf>>> = Arc::default();
    let set_open = move |path: &Path, is_open: bool| {
        let mut open = open.lock();
        if is_open { open.insert(path.to_owned()) } else { open.remove(path) }
    };
    thread::spawn(move || {
        loop {
            let entries = fs::read_dir(FOLDER).into_iter().flatten().flatten();
            let nodes =
                entries.filter(|entry| entry.file_name().as_encoded_bytes().starts_with(b"event"));
            for path in nodes.map(|entry| entry.path()).filter(|path| set_open(path, true)) {
                let may_be_touched = touch_panel
                    .as_ref()
                    .is_none_or(|it| it.canonicalize().is_ok_and(|it| it == path));
                let (tell, set_open) = (tell.clone(), set_open.clone());
                thread::spawn(move || {
                    let _unplugged =
                        Device::open(&path).and_then(|it| follow(it, may_be_touched, &tell));
                    tell(DeviceEvent::Touch(Touch::Release(None)));
                    set_open(&path, false);
                });
            }
            thread::sleep(LOOK_INTERVAL);
        }
    });
}

fn follow(
    mut device: Device,
    may_be_touched: bool,
    tell: &impl Fn(DeviceEvent),
) -> std::io::Result<()> {
    let (mut contacts, mut keyboard) =
        (contacts_of(&device).filter(|_| may_be_touched), Keyboard::default());
    loop {
        for event in device.fetch_events()? {
            let now = event.timestamp().duration_since(UNIX_EPOCH).unwrap_or_default();
            let event = event.destructure();
            if let Some(touch) = contacts.as_mut().and_then(|it| it.push(&event, now)) {
                tell(DeviceEvent::Touch(touch));
            }
            // A held key's repeats have the value 2.
            if let EventSummary::Key(_, key, value @ 0..=1) = event
                && let Some(typed) = character(&mut keyboard, key, value == 1)
            {
                tell(DeviceEvent::Typed(typed));
            }
        }
    }
}

fn contacts_of(device: &Device) -> Option<Contacts> {
    let axes: Vec<(Axis, evdev::AbsInfo)> = device.get_absinfo().ok()?.collect();
    let about =
        |wanted: Axis| axes.iter().find(|(axis, _)| *axis == wanted).map(|(_, about)| about);
    let x = about(Axis::ABS_MT_POSITION_X).or(about(Axis::ABS_X))?;
    let y = about(Axis::ABS_MT_POSITION_Y).or(about(Axis::ABS_Y))?;
    let ranges = [x, y].map(|it| it.minimum()..=it.maximum());
    Some(Contacts::new(ranges, about(Axis::ABS_MT_SLOT).is_some(), [x.value(), y.value()]))
}

/// Returns the character that a key types. A keypad sends the same codes whatever Num Lock says.
fn character(keyboard: &mut Keyboard, key: KeyCode, is_down: bool) -> Option<char> {
    match key {
        KeyCode::KEY_BACKSPACE | KeyCode::KEY_ESC | KeyCode::KEY_DELETE | KeyCode::KEY_KPCOMMA => {
            is_down.then_some('.')
        }
        // Some readers end a barcode with Tab or Down. Neither may count as Enter, which sells.
        KeyCode::KEY_TAB | KeyCode::KEY_DOWN => is_down.then_some('\t'),
        _ if key >= KeyCode::BTN_0 => None,
        _ => keyboard.character(key, is_down).map(char::from),
    }
}

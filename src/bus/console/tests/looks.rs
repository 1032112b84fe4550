//! How the screens look. `KALAUZ_PICTURES=FOLDER` saves each there, as a monitor would show it.

use std::collections::BTreeSet;

use ratatui::style::Color;

use super::*;
use crate::bus::console::display;
use crate::bus::console::draw::Pixels;

/// Goes through every screen, and lets `look` see each.
fn tour(language: Language, mut look: impl FnMut(&str, &Cab)) {
    type Step = (&'static str, fn(&mut Cab));
    #[rustfmt::skip]
    let steps: &[Step] = &[
        ("driver id",        |cab| cab.keys("1")),
        ("PIN",              |cab| cab.keys("\n999")),
        ("wrong PIN",        |cab| cab.keys("\n")),
        ("float",            |cab| cab.keys("1234\n5000")),
        ("journeys",         |cab| cab.keys("\n*")),
        ("blocks",           |cab| cab.keys("9\n")),
        ("next of block",    |cab| cab.keys("1")),
        ("lines numbered 8", |cab| cab.keys("8\n")),
        ("direction",        |cab| cab.keys("2")),
        ("stop",             |cab| cab.keys("1")),
        ("at rest",          |cab| cab.keys("1")),
        ("pay",              |cab| cab.keys("1")),
        ("other amount",     |cab| cab.keys("20700")),
        ("change",           |cab| cab.keys("\n5")),
        ("sold",             |cab| cab.keys("\n")),
        ("green",            |cab| cab.scan("day")),
        ("red",              |cab| cab.scan("connecting-monthly")),
        ("amber",            |cab| { cab.wait(2); cab.scan("monthly") }),
        ("card and queue",   |cab| { cab.wait(2); cab.scan("connecting-monthly"); cab.keys("2*") }),
        ("whom",             |cab| cab.keys("+")),
        ("paper passes",     |cab| { cab.keys("4\n"); cab.wait(95); cab.keys("5") }),
        ("free travel",      |cab| cab.keys(".6")),
        ("pass to check",    |cab| cab.keys("17")),
        ("its start",        |cab| cab.keys("20601")),
        ("void",             |cab| cab.keys("\n8")),
        ("void reason",      |cab| cab.keys("2")),
        ("voided",           |cab| cab.keys("1")),
        ("terminus",         |cab| { cab.keys("999"); cab.wait(100) }),
        ("early",            |cab| cab.keys("*01*2")),
        ("menu",             |cab| { cab.wait(600); cab.keys("0") }),
        ("so far",           |cab| cab.keys("7")),
        ("break",            |cab| cab.keys(".06")),
        ("inspection",       |cab| cab.keys("1234\n03")),
        ("inspector",        |cab| cab.keys("9555")),
        ("certificate",      |cab| cab.keys("...91312")),
        ("notice",           |cab| cab.keys("\n")),
        ("offence",          |cab| cab.keys("9")),
        ("penalty payment",  |cab| cab.keys("1")),
        ("unknown prints",   |cab| { cab.keys("1*"); cab.fault = Some(PrintFault::Held); cab.keys("1126\n") }),
        ("their answers",    |cab| cab.keys("*")),
        ("paper ticket",     |cab| { cab.bus.printer(DeviceState::Offline); cab.keys("11\n70") }),
        ("clock",            |cab| { cab.keys("\n"); cab.bus.reading.system += chrono::TimeDelta::hours(13); cab.refresh() }),
        ("typing the time",  |cab| cab.keys("*22045")),
        ("count",            |cab| cab.keys("\n0916300")),
        ("terminal's total", |cab| cab.keys("\n330")),
        ("is that all",      |cab| cab.keys("\n")),
        ("summary",          |cab| cab.keys("*")),
        ("no service",       |cab| cab.state.set_view(None)),
    ];
    let mut cab = Cab::in_town(language);
    for (name, step) in steps {
        step(&mut cab);
        look(name, &cab);
    }
}

fn keep(name: &str, (width, height): (u16, u16), mut pixels: Pixels) {
    if let Some(folder) = std::env::var_os("KALAUZ_PICTURES") {
        pixels.finish();
        let mut file = format!("P6 {width} {height} 255\n").into_bytes();
        for colour in &pixels.picture {
            file.extend(&colour.to_be_bytes()[1..]);
        }
        let path = std::path::Path::new(&folder).join(format!("{width}x{height} {name}.ppm"));
        std::fs::write(path, file).unwrap();
    }
}

#[test]
fn every_screen_in_both_languages() {
    for (language, width, height) in
        [(Language::Hu, 80, 24), (Language::En, 80, 24), (Language::Hu, 40, 12)]
    {
        let mut screens = String::new();
        tour(language, |name, cab| {
            screens += &format!("{:=<1$}\n", format!("== {name} "), width.into());
            screens += &text(&cab.draw(width, height).0);
        });
        insta::assert_snapshot!(format!("{}-{width}", language.tag()), screens);
    }
}

#[test]
fn every_key_can_be_seen_and_touched_and_no_size_panics() {
    tour(Language::Hu, |name, cab| {
        let panel = cab.state.panel();
        for (width, height) in [(80, 24), (66, 25), (150, 40), (40, 12)] {
            let (buffer, touch_areas) = cab.draw(width, height);
            let is_left_out = |key: Key| {
                width == 40 && panel.is_a_list && [Key::Plus, Key::Minus, Key::Slash].contains(&key)
            };
            for button in panel.buttons.iter().filter(|it| !is_left_out(it.key)) {
                let is_seen = text(&buffer).contains(&format!("[{}]", button.key.legend()));
                let has_a_place =
                    touch_areas.iter().any(|(area, key)| *key == button.key && !area.is_empty());
                assert!(is_seen && has_a_place, "{name} at {width}: {button:?}");
            }
            let mut colours = buffer.content.iter().flat_map(|cell| [cell.fg, cell.bg]);
            assert!(colours.all(|colour| !matches!(colour, Color::Rgb(..) | Color::Indexed(_))));
        }
        for (width, height) in [(0, 0), (1, 1), (7, 3), (20, 6), (250, 80)] {
            for (area, _) in cab.draw(width, height).1 {
                assert!(area.right() <= width && area.bottom() <= height);
            }
        }
    });
}

#[test]
fn on_seven_inches_every_button_is_twelve_millimetres_and_has_its_keys_place() {
    let (mut places, mut count) = (BTreeSet::new(), 0);
    tour(Language::Hu, |name, cab| {
        count += 1;
        for size @ (width, height) in [(800, 480), (480, 800)] {
            let mut pixels = Pixels::new(width, height, 1.0).unwrap();
            for (area, key) in draw::console(&cab.state, None, &mut pixels) {
                // The panel is 154 by 86 mm, and 6 pixels of each button are the gap.
                let side_mm = f32::from(area.width.min(area.height) - 6) * 86.0 / 480.0;
                assert!(side_mm >= 12.0, "{name}: {key:?}");
                places.insert((width, cab.state.panel().is_a_list, key.legend(), area.x, area.y));
            }
            keep(&format!("{count:02} {name}"), size, pixels);
        }
    });
    assert!(
        places.iter().is_sorted_by(|one, next| (one.0, one.1, &one.2) < (next.0, next.1, &next.2))
    );
}

/// Returns the text on each button, without its key.
fn labels(cab: &Cab, width: u16, height: u16) -> Vec<String> {
    let (buffer, touch_areas) = cab.draw(width, height);
    let label = |(area, _): &(Rect, Key)| {
        let row = |it: Rect| it.positions().map(|at| buffer[at].symbol()).collect::<String>() + " ";
        let text: String = area.rows().map(row).collect();
        text.split_once(']').unwrap().1.split_whitespace().collect::<Vec<_>>().join(" ")
    };
    touch_areas.iter().map(label).collect()
}

#[test]
fn no_two_labels_are_alike_on_a_small_screen_and_no_word_is_cut_on_a_usual_one() {
    let in_both = |tariff| [(tariff, Language::Hu), (tariff, Language::En)];
    for (tariff, language) in ["veszprem", "budapest", "maglod", "town"].map(in_both).concat() {
        let mut cab = Cab::on_line_8(language, tariff);
        for keys in ["", "6", ".0", ".4"].into_iter().chain(["*"; 9]) {
            cab.keys(keys);
            let small = labels(&cab, 40, 12);
            assert_eq!(small.iter().collect::<BTreeSet<_>>().len(), small.len(), "{small:?}");
            let buttons = cab.state.panel().buttons;
            let whole: String =
                buttons.iter().map(|it| it.label.replace('\u{a0}', " ") + " ").collect();
            let usual = labels(&cab, 80, 24).join(" ");
            for word in usual.split(' ').filter(|it| it.ends_with('…')) {
                let uncut = format!("{} ", word.trim_matches('…'));
                assert!(whole.contains(&uncut), "{word} of {whole}");
            }
        }
    }
}

#[test]
fn the_passengers_display_shows_the_verdict_and_the_money_and_never_the_number() {
    for language in [Language::Hu, Language::En] {
        let (mut cab, mut screens) = (Cab::in_town(language), String::new());
        let steps: [fn(&mut Cab); 5] = [
            |_| (),
            |cab| cab.keys(&format!("{SIGN_ON}*92\n\n")),
            |cab| cab.keys("15"),
            |cab| cab.scan("monthly"),
            |cab| cab.scan("connecting-monthly"),
        ];
        for (count, step) in steps.into_iter().enumerate() {
            step(&mut cab);
            cab.refresh();
            let mut buffer = Buffer::empty(Rect::new(0, 0, 80, 24));
            let view = cab.state.view.as_ref();
            display::paint(view, language, &mut Cells::new(buffer.area, &mut buffer));
            screens += &(text(&buffer) + &"=".repeat(80) + "\n");
            let mut pixels = Pixels::new(800, 480, 1.5).unwrap();
            display::paint(view, language, &mut pixels);
            keep(&format!("display {} {count}", language.tag()), (800, 480), pixels);
        }
        assert!(!screens.contains("123456AB"));
        insta::assert_snapshot!(format!("display-{}", language.tag()), screens);
    }
}

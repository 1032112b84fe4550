//! Five passengers at the door.

use super::*;
use crate::bus::console::panel::{Action, Aside};
use crate::bus::unit::Command;

const GREEN: &str = "day";
const AMBER: &str = "monthly";
/// A pass that is refused on any line but 1, 3, 8 and 21.
const RED: &str = "connecting-monthly";

fn on_line_4() -> Cab {
    let mut cab = Cab::in_town(Language::En);
    cab.keys(&format!("{SIGN_ON}4\n11"));
    cab
}

fn corrections(cab: &Cab) -> Vec<(&'static str, String)> {
    cab.events(|event| match event {
        Event::Override(it) => Some(("let on", it.product.as_ref()?.to_string())),
        Event::Rejection(it) => Some(("turned away", it.product.as_ref()?.to_string())),
        _ => None,
    })
}

#[test]
fn a_red_and_an_amber_stay_in_sight_and_in_reach_behind_greens_and_a_sale() {
    let mut cab = on_line_4();
    [RED, AMBER].into_iter().chain([GREEN; 20]).for_each(|product| cab.scan(product));
    cab.keys("15\n");
    let screen = cab.screen();
    let [red, amber] =
        ["[+] INVALID", "[-] SHOW ID 123456AB"].map(|it| screen.find(it).expect(&screen));
    assert!(red < amber);
    cab.keys("-+");
    assert_eq!(corrections(&cab), [("turned away", AMBER.into()), ("let on", RED.into())]);
}

#[test]
fn the_change_stays_through_scans_and_time_until_the_driver_goes_on() {
    let mut cab = on_line_4();
    cab.keys("15\n");
    let steps: [fn(&mut Cab); 3] = [|cab| cab.scan(RED), |cab| cab.keys("+"), |cab| cab.wait(600)];
    for step in steps {
        step(&mut cab);
        assert!(cab.screen().contains("670 Ft") && text(&cab.draw(40, 12).0).contains("670 Ft"));
    }
    cab.keys("9");
    assert!(!cab.screen().contains("670 Ft"));
}

#[test]
fn plus_under_a_red_neither_adds_a_ticket_nor_answers_the_printers_question() {
    let mut cab = on_line_4();
    cab.fault = Some(PrintFault::Cleared);
    cab.keys("15");
    cab.scan(RED);
    cab.keys("+\n");
    cab.scan(RED);
    cab.keys("+");
    assert_eq!((cab.sales(), corrections(&cab).len()), (vec![1], 2));
    assert!(cab.screen().contains("come out"));
}

#[test]
fn between_two_passengers_the_driver_is_asked_and_the_sale_in_hand_waits() {
    let mut cab = on_line_4();
    cab.keys("12");
    [RED, "connecting-annual-bearer"].into_iter().for_each(|product| cab.scan(product));
    cab.keys("+");
    cab.scan(RED);
    cab.keys("5\n");
    assert_eq!(corrections(&cab), [("let on", "connecting-annual-bearer".into())]);
    assert_eq!(cab.sales(), [1, 1]);
}

/// Two drivers press the same keys, and only one has passengers scanning.
#[test]
fn no_key_on_any_screen_changes_its_meaning_because_a_passenger_scanned() {
    let mut screens = std::collections::BTreeSet::new();
    for seed in 0..12 {
        let mut random = fastrand::Rng::with_seed(seed);
        let [mut quiet, mut busy] = [(); 2].map(|()| Cab::in_town(Language::En));
        let mut ahead: Vec<char> = Vec::new();
        for _ in 0..250 {
            if random.u8(..3) == 0 {
                busy.scan(random.choice([GREEN, AMBER, RED]).unwrap());
            }
            let meanings = |cab: &Cab| -> Vec<_> {
                let buttons = cab.state.panel().buttons.into_iter();
                let own = buttons.filter(|it| ![Key::Plus, Key::Minus].contains(&it.key));
                own.map(|it| (it.key, it.label, it.action)).collect()
            };
            assert_eq!(meanings(&quiet), meanings(&busy), "seed {seed}");
            let screen = busy.state.screen();
            let spelled = format!("{screen:?}");
            let words = spelled.split(|c: char| !c.is_alphabetic());
            let names = words.filter(|it| it.starts_with(char::is_uppercase));
            screens.insert(names.take(2).collect::<String>());

            for key in [Key::Plus, Key::Minus] {
                let (action, asked) =
                    (busy.state.panel().button(key).unwrap().action.clone(), busy.requests.len());
                assert!(matches!(action, Action::Aside(_)));
                if random.u8(..6) == 0
                    && !spelled.contains("Break")
                    && busy.state.status().unwrap().shift.is_some()
                {
                    busy.keys(&key.legend());
                    if matches!(action, Action::Aside(Aside::Choose(_))) {
                        busy.keys("4");
                    }
                    for request in busy.requests.drain(asked..) {
                        let Request::Obey(command) = request else { panic!("{request:?}") };
                        assert!(matches!(
                            command,
                            Command::Override { .. } | Command::Reject { .. }
                        ));
                    }
                    assert_eq!(busy.state.screen(), screen);
                }
            }

            if ahead.is_empty() {
                let phrases =
                    ["1234\n", "1\n1234\n\n", "4\n11", "1\n", "12", "0", "0", ".", "..", "*", "\n"];
                let digit = random.u8(..10).to_string();
                let keys = if random.bool() { &digit } else { random.choice(phrases).unwrap() };
                ahead = keys.chars().rev().collect();
            }
            let key = ahead.pop().unwrap().to_string();
            let fault = (random.u8(..4) == 0).then_some(PrintFault::Cleared);
            for cab in [&mut quiet, &mut busy] {
                cab.fault = fault;
                cab.keys(&key);
            }
            assert_eq!(quiet.requests, busy.requests, "seed {seed}");
        }
    }
    assert!(screens.len() >= 25, "{screens:?}");
}

#[test]
fn a_sale_that_is_keyed_into_the_question_sells_and_lets_nobody_on() {
    let mut cab = on_line_4();
    [RED, "connecting-annual-bearer"].into_iter().for_each(|product| cab.scan(product));
    cab.keys("+1\n");
    assert_eq!((corrections(&cab), cab.sales()), (vec![], vec![1]));
}

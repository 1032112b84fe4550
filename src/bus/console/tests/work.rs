//! A driver's day.

use super::*;
use crate::bus::unit::{Command, Purchase};

#[test]
fn a_whole_shift_by_keypad_takes_two_keys_a_sale_and_three_with_a_note() {
    let mut cab = Cab::new(Language::Hu, "veszprem", Schedule::default());
    cab.keys(&format!("{SIGN_ON}8*\n"));
    assert_eq!(cab.state.status().unwrap().trip.as_ref().unwrap().line.as_str(), "8A");
    for (keys, sales) in [("1\n", 1), ("15\n", 2), ("2\n", 3), ("1112.6\n", 4)] {
        let (opening, last) = keys.split_at(keys.len() - 1);
        cab.keys(opening);
        assert_eq!(cab.sales().len(), sales - 1);
        cab.keys(last);
    }
    assert_eq!(cab.sales(), [1, 1, 1, 3]);

    cab.keys("426181611");
    cab.scan("connecting-monthly");
    cab.keys("+096650\n*");
    let Event::SignOff { expected, difference, .. } = cab.bus.journal.last().unwrap().event else {
        panic!()
    };
    assert_eq!((expected, difference), (Money::forints(6_650), Money::ZERO));
    assert_eq!(cab.events(|event| Some(event.boardings())).iter().sum::<i64>(), 5 + 2 - 1 + 1);
}

#[test]
fn a_person_and_a_dog_are_one_sale_one_question_and_one_void() {
    let mut cab = Cab::on_line_8(Language::En, "veszprem");
    cab.fault = Some(PrintFault::Cleared);
    cab.keys("1125\n");
    assert!(cab.screen().contains("these 3 tickets") && cab.screen().contains("CHANGE 10 Ft"));
    cab.fault = None;
    cab.keys("*2");
    assert_eq!((cab.sales(), cab.bus.pages.len()), (vec![2, 1], 6));
    cab.keys("811");
    assert_eq!(cab.state.panel().tile.large, "990 Ft");
}

#[test]
fn a_question_that_was_put_off_comes_back_with_the_printer() {
    let mut cab = Cab::on_line_8(Language::En, "veszprem");
    cab.fault = Some(PrintFault::Cleared);
    cab.keys("15\n1\n.");
    for (state, asks) in [(DeviceState::PaperOut, false), (DeviceState::Ready, true)] {
        cab.bus.printer(state);
        cab.refresh();
        assert_eq!((cab.screen().contains("come out"), cab.sales().len()), (asks, 1));
    }
}

#[test]
fn an_annual_pass_has_its_year_asked_and_a_start_ahead_is_not_expired() {
    let mut cab = Cab::on_line_8(Language::Hu, "veszprem");
    let mut check = |product: &str, keys: &str| {
        let passes = cab.bus.unit.choices(cab.bus.reading).passes;
        let place = passes.iter().position(|it| it.id == product).unwrap();
        cab.keys(&format!("7{}{}{keys}", "*".repeat(place / 9), place % 9 + 1));
        cab.state.panel().tile.lines.join(" ")
    };
    assert!(check("connecting-annual-bearer", "0301\n1").contains("2022.03.01. 0"));
    let old = check("connecting-annual-bearer", "0301\n2");
    assert!(old.contains("2020.03.01.") && !old.contains(".."), "{old}");
    assert!(check("monthly", "0612\n").starts_with("Érvényesség kezdete: 2021.06.12."));
}

#[test]
fn the_most_used_pass_comes_first_from_the_next_shift_and_keeps_its_place() {
    let mut cab = Cab::on_line_8(Language::En, "budapest");
    let label = |cab: &mut Cab, keys: &str| {
        cab.keys(keys);
        let label = cab.state.panel().button(Key::Digit(1)).unwrap().label.clone();
        cab.keys(".");
        label
    };
    let next_shift = format!("090\n*\n{SIGN_ON}8\n4");
    let (first, wanted) = (label(&mut cab, "4"), label(&mut cab, "4*"));
    cab.keys(&"4*1".repeat(10));
    assert_eq!(label(&mut cab, "4"), first);
    assert_eq!(label(&mut cab, &next_shift), wanted);
    cab.keys(&"42".repeat(12));
    assert_eq!(label(&mut cab, &next_shift), wanted);
    cab.keys(&"42".repeat(4));
    assert_eq!(label(&mut cab, &next_shift), first);
}

#[test]
fn a_wrong_pin_is_told_before_the_float_and_a_break_locks_all_but_the_reader() {
    let mut cab = Cab::new(Language::En, "veszprem", Schedule::default());
    cab.keys("1\n9\n");
    assert!(cab.screen().contains("Wrong PIN"));
    cab.keys("1234\n\n8\n061\n.1\n");
    let sale = Request::Obey(Command::Sell(Purchase::cash("single-onboard", 1)));
    assert_eq!(cab.serve(&sale).unwrap_err().code.as_str(), "on-break");
    cab.scan("day");
    assert!(cab.sales().is_empty() && cab.screen().contains("VALID"));
    cab.keys("*2\n1234\n1\n");
    let by = cab.events(|event| match event {
        Event::BreakEnd { by } => Some(by.to_string()),
        _ => None,
    });
    assert_eq!((by, cab.sales()), (vec!["2".to_owned()], vec![1]));
}

#[test]
fn a_trip_ended_by_mistake_is_taken_up_again_from_the_menu() {
    let mut cab = Cab::in_town(Language::En);
    cab.keys(&format!("{SIGN_ON}4\n119"));
    let before = cab.bus.status().trip;
    cab.keys("05");
    assert!(cab.state.panel().tile.lines.concat().contains("by mistake"));
    cab.keys(".4");
    assert_eq!(cab.bus.status().trip, before);
}

#[test]
fn no_repeat_of_one_key_sells_twice() {
    for key in "0123456789+-*.\n".chars() {
        let mut cab = Cab::on_line_8(Language::Hu, "veszprem");
        cab.keys(&format!("1{}", key.to_string().repeat(60)));
        assert_eq!(cab.sales().len(), usize::from(key == '\n'), "{key:?}");
    }
}

#[test]
fn once_on_a_block_one_key_starts_each_journey() {
    let mut cab = Cab::in_town(Language::En);
    let journey = |cab: &Cab| cab.bus.status().trip.unwrap().journey.unwrap();
    cab.keys(&format!("{SIGN_ON}*92\n\n"));
    assert_eq!(&*journey(&cab), "4-0720");
    assert!(cab.screen().contains("Next: Haszkovó") && cab.screen().contains("10 min late"));
    cab.keys("99999*");
    assert_eq!(&*journey(&cab), "4-0740");
    assert!(cab.screen().contains("do not leave before 07:40"));
}

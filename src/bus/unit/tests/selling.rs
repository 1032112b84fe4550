use super::*;
use crate::record::{Payment, PrintFault, VoidReason};

fn void(receipt: &ReceiptNumber) -> Command {
    Command::Void { receipt: receipt.clone(), reason: VoidReason::Mistake }
}

#[test]
fn a_ticket_is_a_hungarian_receipt() {
    let mut bus = Bench::veszprem();
    bus.sell(singles(1));
    insta::assert_snapshot!(bus.last_page());
}

#[test]
fn a_sale_that_cannot_be_made_is_refused_by_name_and_leaves_no_record() {
    let mut bus = Bench::veszprem();
    let tendered = Some(Money::forints(500));
    for (purchase, code) in [
        (Purchase::cash("single-onbaord", 1), "unknown-product"),
        (Purchase::cash("monthly", 1), "not-sold-on-board"),
        (singles(0), "ticket-count"),
        (singles(u32::MAX), "ticket-count"),
        (Purchase { tendered, ..singles(2) }, "too-little-cash"),
        (Purchase { paper_number: Some(1), ..singles(1) }, "printer-works"),
    ] {
        assert_eq!(bus.refusal(Command::Sell(purchase)), code);
    }
    bus.printer(DeviceState::CoverOpen);
    assert_eq!(bus.refusal(Command::Sell(singles(1))), "printer-cover-open");
    bus.input(Input::Disk(DiskState::Low)).unwrap();
    assert_eq!(bus.refusal(Command::Sell(singles(1))), "disk-full");
    bus.obey(Command::EndTrip).unwrap();
    assert_eq!(bus.refusal(Command::Sell(singles(1))), "no-trip");
}

#[test]
fn cash_is_rounded_once_and_voids_give_back_exactly_what_was_paid() {
    let mut bus = Bench::on_line(&[&shipped("veszprem").replace("= 330", "= 333")], "8");
    let purchase = Purchase { tendered: Some(Money::forints(2_000)), ..singles(4) };
    let sold = bus.obey(Command::Sell(purchase)).unwrap();
    let Answer::Sale { total, change, rounding, tickets } = sold else { panic!("not a sale") };
    assert_eq!([total, change, rounding], forints([1_330, 670, -2]));
    let refund = |ticket: &turn::TicketAnswer| match bus.obey(void(&ticket.receipt)) {
        Ok(Answer::Void { refund, .. }) => refund,
        other => panic!("{other:?}"),
    };
    assert_eq!(tickets.iter().map(refund).collect::<Vec<Money>>(), forints([330, 335, 330, 335]));
    assert_eq!(bus.totals().expected_cash(Money::ZERO), Money::ZERO);
}

#[test]
fn a_void_made_before_the_disk_was_restored_does_not_kill_a_new_ticket_of_that_number() {
    let [mut before, mut restored] = [Bench::veszprem(), Bench::veszprem()];
    let receipt = before.sell(singles(1)).remove(0).receipt;
    before.obey(void(&receipt)).unwrap();
    restored.made_elsewhere = before.journal;
    restored.trip("1");
    let ticket = restored.sell(singles(1)).remove(0);
    assert_eq!(ticket.receipt, receipt);
    assert_eq!(restored.scan(&ticket.barcode.unwrap()), "accept");
    restored.obey(void(&receipt)).unwrap();
}

#[test]
fn a_void_needs_its_window_and_kills_the_barcode() {
    let mut bus = Bench::veszprem();
    let tickets = bus.sell(singles(2));
    bus.wait(120);
    bus.obey(void(&tickets[0].receipt)).unwrap();
    assert!(bus.last_page().contains("SZTORNÓ"));
    let scans = tickets.iter().map(|it| bus.scan(it.barcode.as_ref().unwrap()));
    assert_eq!(scans.collect::<Vec<&str>>(), ["voided", "accept"]);
    bus.wait(1);
    assert_eq!(bus.refusal(void(&tickets[0].receipt)), "already-voided");
    assert_eq!(bus.refusal(void(&tickets[1].receipt)), "void-window");
}

#[test]
fn a_print_cut_off_by_a_restart_is_unknown_until_the_driver_settles_it() {
    let mut bus = Bench::veszprem();
    let purchase = Purchase { request_id: Some("a".into()), ..singles(3) };
    let first = bus.obey(Command::Sell(purchase.clone())).unwrap();
    bus.wait(600);
    bus.restart();
    let unknown = bus.status().shift.unwrap().unknown_prints;
    assert_eq!((unknown.len(), unknown[0].fault, bus.pages.len()), (3, PrintFault::Interrupted, 3));

    for (print, settle) in
        unknown.iter().zip([Resolution::Printed, Resolution::Void, Resolution::Reprint])
    {
        bus.obey(Command::Resolve { receipt: print.receipt.clone(), settle }).unwrap();
    }
    assert!(bus.last_page().contains("MÁSOLAT"));
    assert!(bus.last_page().contains(&unknown[2].receipt.to_string()));
    let settled =
        Command::Resolve { receipt: unknown[0].receipt.clone(), settle: Resolution::Void };
    assert_eq!(bus.refusal(settled), "not-unknown");
    let again = bus.obey(Command::Sell(purchase)).unwrap();
    assert_eq!((with_outcomes(again, &bus).unwrap(), bus.totals().tickets()), (first, 3));
}

#[test]
fn a_penaltys_receipt_can_be_printed_again_and_voided_once() {
    let mut bus = Bench::veszprem();
    bus.obey(Command::Penalty { offence: "no-ticket".into(), payment: Payment::Cash }).unwrap();
    bus.restart();
    let receipt = bus.status().shift.unwrap().unknown_prints.remove(0).receipt;
    bus.obey(Command::Resolve { receipt: receipt.clone(), settle: Resolution::Reprint }).unwrap();
    assert!(["MÁSOLAT", "PÓTDÍJ", "10 000 Ft"].iter().all(|words| bus.last_page().contains(words)));
    bus.obey(void(&receipt)).unwrap();
    assert!(bus.last_page().contains("SZTORNÓ") && bus.last_page().contains("-10 000 Ft"));
    assert_eq!(bus.refusal(void(&receipt)), "already-voided");
}

#[test]
fn emergency_tickets_are_numbered_and_each_is_sold_once() {
    let mut bus = Bench::veszprem();
    bus.printer(DeviceState::Offline);
    bus.obey(Command::Sell(Purchase { paper_number: Some(70), ..singles(2) })).unwrap();
    let used = Purchase { paper_number: Some(71), ..singles(1) };
    assert_eq!(bus.refusal(Command::Sell(used)), "paper-number-used");
    let shift = bus.status().shift.unwrap();
    assert_eq!(shift.next_paper_number, Some(72));
    assert_eq!((shift.unknown_prints.len(), bus.pages.len()), (0, 0));
}

#[test]
fn the_waybill_has_the_drivers_penalty_in_the_cash_and_cards_apart_over_midnight() {
    let mut bus = Bench::veszprem();
    let tickets = bus.sell(singles(3));
    bus.obey(void(&tickets[0].receipt)).unwrap();
    bus.wait(17 * 3600);
    bus.sell(Purchase { payment: Payment::Card, ..Purchase::cash("dog-onboard", 1) });
    bus.obey(Command::Penalty { offence: "no-ticket".into(), payment: Payment::Cash }).unwrap();
    let printed: Vec<ReceiptNumber> =
        bus.pages.last().unwrap().receipt().into_iter().cloned().collect();
    bus.input(Input::Printed(PrintReport::of_printed(printed))).unwrap();
    let [expected, counted, difference] = forints([11_660, 11_600, -60]);
    let answer = Answer::SignOff { expected, counted, difference, card_difference: None };
    assert_eq!(bus.obey(sign_off(11_600, false)), Ok(answer));
    let tag = bus.journal.last().unwrap().shift.unwrap().to_string();
    insta::assert_snapshot!(bus.last_page().replace(&tag, "TAG"));
}

#[test]
fn a_basket_is_rounded_once_answers_a_repeat_whole_and_is_voided_to_the_forint() {
    let odd = shipped("veszprem").replace("= 330", "= 333");
    let mut bus = Bench::on_line(&[&odd], "8");
    let dog = bus.unit.choices(bus.reading).tickets[1].id.clone();
    let (tendered, request_id) = (Some(Money::forints(1_000)), Some("r".to_owned()));
    let basket = Purchase { also: vec![dog], tendered, request_id, ..singles(1) };
    let sold = bus.obey(Command::Sell(basket.clone())).unwrap();
    assert_eq!(bus.obey(Command::Sell(basket)).unwrap(), sold);
    let Answer::Sale { total, change, tickets, .. } = sold else { panic!() };
    assert_eq!(([total, change], tickets.len()), (forints([665, 335]), 2));

    let void =
        Command::VoidSale { receipt: tickets[1].receipt.clone(), reason: VoidReason::Mistake };
    let Ok(Answer::Void { refund, .. }) = bus.obey(void) else { panic!() };
    assert_eq!([refund, bus.totals().expected_cash(Money::ZERO)], forints([665, 0]));
    let with_a_pass = Purchase { also: vec!["monthly".into()], ..singles(1) };
    assert_eq!(bus.refusal(Command::Sell(with_a_pass)), "not-sold-on-board");
}

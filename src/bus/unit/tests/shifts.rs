use super::*;

#[test]
fn five_wrong_pins_bring_a_delay_that_a_restart_does_not_end() {
    let mut bus = Bench::new(&[shipped("veszprem")], Schedule::default());
    let attempt = |bus: &mut Bench, driver: &str, is_right: bool| {
        bus.sign_on(driver, is_right).err().map(|error| error.code.to_string())
    };
    assert!((0..5).all(|_| attempt(&mut bus, "1", false).unwrap() == "wrong-pin"));
    assert_eq!(attempt(&mut bus, "1", true).unwrap(), "pin-delay");
    bus.restart();
    assert_eq!(attempt(&mut bus, "1", true).unwrap(), "pin-delay");
    assert_eq!(attempt(&mut bus, "2", false).unwrap(), "wrong-pin");
    bus.wait(30);
    assert_eq!(attempt(&mut bus, "1", true), None);
    assert_eq!(attempt(&mut bus, "2", true).unwrap(), "shift-open");
}

#[test]
fn a_relief_driver_takes_over_the_trip_with_a_shift_of_their_own() {
    let mut bus = Bench::veszprem();
    let ticket = bus.sell(singles(1)).remove(0).barcode.unwrap();
    bus.obey(sign_off(1_330, true)).unwrap();
    bus.sign_on("2", true).unwrap();
    assert_eq!((bus.scan(&ticket), bus.totals().tickets()), ("accept", 0));
    assert_eq!(bus.sell(singles(1))[0].receipt.number, 2);
}

#[test]
fn a_shift_with_no_sales_closes_and_its_waybill_waits_for_the_printer() {
    let mut bus = Bench::veszprem();
    bus.printer(DeviceState::PaperOut);
    bus.obey(sign_off(1_000, false)).unwrap();
    assert!(bus.pages.is_empty());
    bus.printer(DeviceState::Ready);
    assert!(bus.last_page().contains("Eltérés: 0 Ft"));
}

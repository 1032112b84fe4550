//! The touch screen, drawn into memory: a real monitor adds its own copy and scan-out.

use std::time::Duration;

use kalauz::internal::TouchScreen;
use kalauz::internal::load::Day;

use crate::rig::{Process, Rig, Timings, cpu_time};

const REST: Duration = Duration::from_secs(20);
/// The places of the buttons `1` and `4`, each followed by `.` to come back.
const TAPS: [(u16, u16); 4] = [(380, 310), (620, 420), (380, 200), (620, 420)];

pub fn measure(_: &Day, _: usize) {
    let rig = Rig::new();
    rig.run("depot unit add 101 --out unit");
    let _service = Process(rig.command("run").spawn().unwrap());
    while !rig.command("ctl status").output().unwrap().status.success() {}
    rig.run("ctl sign-on 7");
    rig.run("ctl trip 8");
    let screen = TouchScreen::of(&rig.path("unit")).unwrap();
    let taps: Vec<[Duration; 2]> =
        TAPS.iter().cycle().take(100).map(|(x, y)| screen.tap(*x, *y).unwrap()).collect();
    for (at, what) in
        ["finger down to its lit button", "finger up to the next screen"].iter().enumerate()
    {
        println!("{what}: {}", taps.iter().map(|times| times[at]).collect::<Timings>());
    }
    let before = cpu_time(std::process::id());
    std::thread::sleep(REST);
    let share = (cpu_time(std::process::id()) - before).div_duration_f64(REST);
    println!("an idle screen: {:.2}% of a core", 100.0 * share);
}

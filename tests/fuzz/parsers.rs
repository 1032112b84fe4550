//! libFuzzer on the target that `KALAUZ_TARGET` names. `.ci/fuzz` runs it.

#![no_main]

use std::sync::LazyLock;

use kalauz::internal::fuzzing::{TARGETS, Target};

static TARGET: LazyLock<&Target> = LazyLock::new(|| {
    let name = std::env::var("KALAUZ_TARGET").unwrap_or_default();
    TARGETS.iter().find(|it| it.name == name).unwrap_or_else(|| {
        TARGETS.iter().for_each(|it| println!("{}", it.name));
        std::process::exit(0)
    })
});

fn sow() {
    for (number, seed) in (TARGET.seeds)().into_iter().enumerate() {
        std::fs::write(format!("corpus/seed-{number}"), seed).unwrap();
    }
}

libfuzzer_sys::fuzz_target!(init: sow(), |bytes: &[u8]| (TARGET.run)(bytes));

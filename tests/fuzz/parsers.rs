//! Runs libFuzzer on the target that `KALAUZ_TARGET` names, or else lists them. See `.ci/fuzz`.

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

fn write_seeds() {
    for (number, seed) in (TARGET.seeds)().into_iter().enumerate() {
        std::fs::write(format!("corpus/seed-{number}"), seed).unwrap();
    }
}

libfuzzer_sys::fuzz_target!(init: write_seeds(), |bytes: &[u8]| (TARGET.run)(bytes));

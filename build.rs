//! Links a release so that the bus's service holds little of it in memory.

use std::env::var;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=.cargo/layout.ld");
    if var("PROFILE").as_deref() != Ok("release") {
        return;
    }
    println!("cargo::rustc-link-arg-bins=-T{}/.cargo/layout.ld", env!("CARGO_MANIFEST_DIR"));
    if var("HOST") == var("TARGET") && glibc() >= Some((2, 36)) {
        // The table of relocations, which every start reads, shrinks by a megabyte.
        println!("cargo::rustc-link-arg-bins=-Wl,-z,pack-relative-relocs");
    }
}

fn glibc() -> Option<(u32, u32)> {
    let told = Command::new("getconf").arg("GNU_LIBC_VERSION").output().ok()?.stdout;
    let (major, minor) =
        str::from_utf8(&told).ok()?.trim().strip_prefix("glibc ")?.split_once('.')?;
    major.parse().ok().zip(minor.parse().ok())
}

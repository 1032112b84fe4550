//! Links the program with `.cargo/layout.ld`, which says why.

fn main() {
    println!("cargo::rerun-if-changed=.cargo/layout.ld");
    if std::env::var("PROFILE").as_deref() == Ok("release") {
        println!("cargo::rustc-link-arg-bins=-T{}/.cargo/layout.ld", env!("CARGO_MANIFEST_DIR"));
    }
}

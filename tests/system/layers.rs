//! The order of the modules, which the compiler does not keep.

use std::fs;
use std::path::{Path, PathBuf};

/// Each may use only those before it.
const LAYERS: [&str; 19] = [
    "text", "error", "input", "files", "secret", "fare", "network", "ticket", "record", "exchange",
    "sqlite", "unit", "journal", "device", "service", "console", "depot", "sim", "cli",
];
const BUS_SIDE: [&str; 5] = ["unit", "journal", "device", "service", "console"];
const PURE: [&str; 5] = ["fare", "ticket", "record", "exchange", "unit"];
const IMPURE: [&str; 7] =
    ["crate::files", "crate::sqlite", "crate::secret", "std::fs", "tokio::", "rusqlite", "::now()"];

/// A module's code, without its tests.
fn code_of(path: &Path) -> String {
    match fs::read_dir(path) {
        _ if path.file_stem().is_some_and(|name| name == "tests") => String::new(),
        Ok(entries) => entries.map(|entry| code_of(&entry.unwrap().path())).collect(),
        Err(_) => {
            let text: String = fs::read_to_string(path.with_extension("rs")).unwrap_or_default();
            text.split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned()
        }
    }
}

#[test]
fn each_module_uses_only_what_it_may() {
    let source: PathBuf = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for (place, module) in LAYERS.into_iter().enumerate() {
        let code: String = code_of(&source.join(module));
        assert!(!code.is_empty(), "there is no module {module}");
        let bus_side = BUS_SIDE.iter().filter(|_| module == "depot");
        let layers = LAYERS[place + 1..].iter().chain(bus_side).map(|it| format!("crate::{it}"));
        let impure = IMPURE.into_iter().filter(|_| PURE.contains(&module)).map(str::to_owned);
        for forbidden in layers.chain(impure) {
            assert!(!code.contains(&forbidden), "{module} uses {forbidden}");
        }
    }
}

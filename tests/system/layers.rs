//! The order of the modules, which the compiler does not keep.

use std::fs;
use std::path::{Path, PathBuf};

/// The layers in order. Each may use only those before it.
const LAYERS: [&str; 32] = [
    "support/appended",
    "support/text",
    "support/textual",
    "support/release",
    "support/error",
    "support/input",
    "support/files",
    "support/secret",
    "support/sqlite",
    "fare",
    "network",
    "ticket",
    "record",
    "exchange",
    "columns",
    "smartcard",
    "bus/unit",
    "bus/journal",
    "bus/device",
    "bus/service",
    "bus/console",
    "depot/books",
    "depot/store",
    "depot/intake",
    "depot/supply",
    "depot/office",
    "depot/report",
    "depot/nav",
    "depot/upkeep",
    "depot/web",
    "sim",
    "cli",
];
const PURE: [&str; 6] = ["fare", "ticket", "record", "exchange", "bus/unit", "depot/books"];
const IMPURE: [&str; 8] = [
    "support::files",
    "support::sqlite",
    "support::secret",
    "crate::columns",
    "std::fs",
    "tokio::",
    "rusqlite",
    "::now()",
];

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// Returns a module's files with their code, without its tests.
fn files_of(path: &Path) -> Vec<(PathBuf, String)> {
    match fs::read_dir(path) {
        _ if path.file_stem().is_some_and(|name| name == "tests") => Vec::new(),
        Ok(entries) => entries.flat_map(|entry| files_of(&entry.unwrap().path())).collect(),
        Err(_) => {
            let Ok(text) = fs::read_to_string(path.with_extension("rs")) else { return Vec::new() };
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            vec![(path.with_extension(""), code.to_owned())]
        }
    }
}

fn code_of(module: &str) -> String {
    files_of(&source().join(module)).into_iter().map(|(_, code)| code).collect()
}

#[test]
fn each_module_uses_only_what_it_may() {
    for (place, module) in LAYERS.into_iter().enumerate() {
        let code = code_of(module);
        assert!(!code.is_empty(), "there is no module {module}");
        let other_side = ["bus"].iter().filter(|_| module.starts_with("depot/"));
        let later = LAYERS[place + 1..].iter().chain(other_side);
        let layers = later.map(|it| format!("crate::{}::", it.replace('/', "::")));
        let impure = IMPURE.into_iter().filter(|_| PURE.contains(&module)).map(str::to_owned);
        for forbidden in layers.chain(impure) {
            assert!(!code.contains(&forbidden), "{module} uses {forbidden}");
        }
    }
}

#[test]
fn every_folder_of_the_bus_and_the_depot_is_a_layer_and_only_the_store_has_the_depots_sql() {
    for side in ["bus", "depot"] {
        for entry in fs::read_dir(source().join(side)).unwrap().map(Result::unwrap) {
            let module = format!("{side}/{}", entry.file_name().display());
            assert!(entry.path().is_file() || LAYERS.contains(&module.as_str()), "{module}");
            let has_sql = ["rusqlite", "Queries"].iter().any(|it| code_of(&module).contains(it));
            assert_eq!(has_sql, ["bus/journal", "depot/store"].contains(&module.as_str()));
        }
    }
}

/// The compiler sees to it that only a `Writable` table has the methods in a `Writable` block.
#[test]
fn reports_hold_no_writable_table_and_a_read_only_table_has_no_sql_that_writes() {
    let reports = code_of("depot/report");
    assert!(!reports.contains("Writable") && !reports.contains("store.ledger()"));
    let store = code_of("depot/store");
    let blocks: Vec<&str> = store.split("\nimpl<Access> ").skip(1).collect();
    assert!(!blocks.is_empty());
    for block in blocks.iter().map(|it| it.split("\n}\n").next().unwrap()) {
        for write in
            ["INSERT", "REPLACE", "UPDATE", "DELETE", "Writable", ".ledger()", "change_part"]
        {
            assert!(!block.contains(write), "{write} in {}", block.lines().next().unwrap());
        }
    }
}

#[test]
fn the_folders_of_the_unit_form_no_circle() {
    let order = [
        "clock",
        "state",
        "turn",
        "inspection",
        "paper",
        "sale",
        "door",
        "trip",
        "shift",
        "status",
    ];
    for (place, folder) in order.iter().enumerate() {
        let (root, unit) = (source().join("bus/unit").join(folder), source().join("bus/unit"));
        let files = files_of(&root);
        assert!(!files.is_empty(), "there is no {folder}");
        for (file, code) in files {
            for import in imported_by(&module_of(file.clone()), &code) {
                let is_later =
                    order[place + 1..].iter().any(|it| import.starts_with(unit.join(it)));
                assert!(!is_later, "{file:?} uses {import:?}");
            }
        }
    }
}

fn module_of(file: PathBuf) -> PathBuf {
    if file.ends_with("mod") { file.parent().unwrap().to_owned() } else { file }
}

/// Returns the modules that a file's imports name, as paths under `src`.
fn imported_by(module: &Path, code: &str) -> Vec<PathBuf> {
    let paths = code.lines().filter_map(|line| line.strip_prefix("use "));
    let resolve =
        |path: &str| {
            let mut words = path.split("::").map(|word| word.trim_end_matches(';'));
            let root = match words.next()? {
                "crate" => source(),
                "super" => module.parent()?.to_owned(),
                _ => return None,
            };
            Some(root.join(
                words.take_while(|it| it.starts_with(char::is_lowercase)).collect::<PathBuf>(),
            ))
        };
    paths.filter_map(resolve).filter(|other| !module.starts_with(other)).collect()
}

#[test]
fn no_two_files_import_each_other() {
    let imports_of = |(file, code): (PathBuf, String)| {
        let module = module_of(file);
        let imported = imported_by(&module, &code);
        (module, imported)
    };
    let all: Vec<_> = files_of(&source()).into_iter().map(imports_of).collect();
    let uses = |imported: &[PathBuf], module: &Path| {
        imported.iter().any(|it| {
            it == module
                || (it.parent() == Some(module)
                    && !it.is_dir()
                    && !it.with_extension("rs").exists())
        })
    };
    for (one, its_imports) in &all {
        for (other, others_imports) in &all {
            assert!(
                !uses(its_imports, other) || !uses(others_imports, one),
                "{one:?} and {other:?}"
            );
        }
    }
}

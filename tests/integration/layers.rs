//! Each folder of the crate uses only those above it, so that there is no cycle of imports.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// The modules of the crate's root, from the top down.
const ORDER: [&str; 20] = [
    "numeric",
    "names",
    "error",
    "storage",
    "units",
    "chain",
    "infinite",
    "strings",
    "bethe",
    "determinants",
    "eigenstate",
    "form_factor",
    "spectrum",
    "correlation",
    "enumeration",
    "scan",
    "exact",
    "files",
    "fit",
    "plot",
];

/// The files below `path`, without those that hold only tests.
fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        _ if path.file_stem().is_some_and(|stem| stem == "tests") => Vec::new(),
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.into()],
    }
}

/// A file without its comments, and without the module of tests at its end.
fn code(path: &Path) -> String {
    let text = fs::read_to_string(path).unwrap();
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    code.lines().map(|line| line.split("//").next().unwrap()).collect::<Vec<_>>().join(" ")
}

fn first_word(text: &str) -> &str {
    text.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap()
}

/// The first name of the path that `text` starts with, or of each path in a group such as `{a::{b, c}, d}`.
fn first_names(text: &str) -> Vec<&str> {
    if !text.starts_with('{') {
        return vec![first_word(text)];
    }
    let (mut names, mut depth) = (Vec::new(), 0);
    for (position, c) in text.char_indices() {
        depth += i32::from(c == '{') - i32::from(c == '}');
        match (depth, c) {
            (0, _) => break,
            (1, '{' | ',') => names.push(first_word(&text[position + 1..])),
            _ => {}
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

#[test]
fn each_folder_uses_only_those_above_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let library = code(&root.join("lib.rs"));
    let mut homes = BTreeMap::new();
    for export in library.split("pub use ").skip(1) {
        if let Some((module, names)) = export.split(';').next().unwrap().split_once("::") {
            homes.extend(first_names(names).into_iter().map(|name| (name, module)));
        }
    }
    let rank = |module: &str| ORDER.iter().position(|&known| known == module);
    let (mut imports, mut faults) = (0, Vec::new());
    for path in sources(&root) {
        let relative = path.strip_prefix(&root).unwrap();
        let folder = first_word(relative.to_str().unwrap());
        if ["lib", "bin"].contains(&folder) {
            continue;
        }
        let own = rank(folder).unwrap_or_else(|| panic!("{folder} has no place in the order"));
        // A path reaches the root by `crate::`, or by one `super::` for each level of the file's module.
        let depth = relative.components().count() - usize::from(relative.ends_with("mod.rs"));
        let code = code(&path).replace(&"super::".repeat(depth), "crate::");
        for name in code.split("crate::").skip(1).flat_map(first_names) {
            let module = homes.get(name).copied().unwrap_or(name);
            imports += 1;
            // `exact` is the check on all the rest, so nothing may rest on it.
            if rank(module).is_some_and(|used| used > own || (module == "exact" && used != own)) {
                faults.push(format!("{} uses {name} of {module}", relative.display()));
            }
        }
    }
    assert!(imports > ORDER.len() && homes.contains_key("Spectrum"), "the sources were not understood");
    assert!(faults.is_empty(), "{faults:#?}");
}

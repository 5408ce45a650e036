//! The source keeps the layout that docs/explanation/architecture.md describes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The modules of each crate. A module may import only those after it.
const LAYERS: [(&str, &[&str]); 2] = [
    (
        "src",
        &[
            "cli",
            "serve",
            "library",
            "study",
            "planner",
            "report",
            "store",
            "definition",
            "program",
            "host",
        ],
    ),
    (
        "crates/engine/src",
        &[
            "solvers",
            "stats",
            "uncertainty",
            "model",
            "names",
            "sort",
            "text",
            "simd",
        ],
    ),
];

type ModulePath = Vec<String>;

/// Each module's code, without its comments and its tests.
fn modules(source: &str) -> BTreeMap<ModulePath, String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(source);
    let mut modules = BTreeMap::new();
    for path in glob::glob(&format!("{}/**/*.rs", root.display())).unwrap() {
        let path = path.unwrap();
        let name = path.strip_prefix(&root).unwrap().with_extension("");
        let mut module: ModulePath = name.iter().map(|it| it.to_str().unwrap().into()).collect();
        module.pop_if(|last| last == "mod");
        if module
            .iter()
            .any(|it| ["tests", "testing", "lib", "main"].contains(&&**it))
        {
            continue;
        }

        let text = std::fs::read_to_string(&path).unwrap();
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let lines = code
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"));
        modules.insert(module, lines.collect::<Vec<_>>().join("\n"));
    }
    modules
}

/// The paths that start with `crate` or `super`, made absolute, with each `{a, b}` expanded.
fn paths(module: &ModulePath, code: &str) -> Vec<ModulePath> {
    let code = regex::Regex::new(r"pub\(in [a-z_:]+\)")
        .unwrap()
        .replace_all(code, "");
    let pattern = r"((?:crate|super)(?:::[A-Za-z0-9_]+)*)::(?:\{([^;]*)\};|([A-Za-z0-9_]+))";
    let pattern = regex::Regex::new(pattern).unwrap();

    let mut paths = Vec::new();
    for found in pattern.captures_iter(&code) {
        let leaves = found.get(2).or(found.get(3)).unwrap().as_str();
        for leaf in leaves
            .split(',')
            .filter_map(|it| it.split_ascii_whitespace().next())
        {
            let mut path = module.clone();
            for segment in found[1].split("::").chain(leaf.split("::")) {
                match segment {
                    "crate" => path.clear(),
                    "super" => _ = path.pop(),
                    "self" => {}
                    name => path.push(name.into()),
                }
            }
            paths.push(path);
        }
    }
    paths
}

/// The files that each file imports from.
fn imports(source: &str) -> BTreeMap<ModulePath, BTreeSet<ModulePath>> {
    let modules = modules(source);
    let file_of = |mut path: ModulePath| {
        while !path.is_empty() && !modules.contains_key(&path) {
            path.pop();
        }
        path
    };
    let of_module = |(module, code): (&ModulePath, &String)| {
        let files = paths(module, code).into_iter().map(file_of);
        (
            module.clone(),
            files
                .filter(|file| file != module && !file.is_empty())
                .collect(),
        )
    };
    modules.iter().map(of_module).collect()
}

#[test]
fn imports_point_down_the_layers() {
    for (source, layers) in LAYERS {
        let layer = |module: &ModulePath| {
            let found = layers.iter().position(|name| *name == module[0]);
            found.unwrap_or_else(|| panic!("{module:?} is in no layer"))
        };
        let imports = imports(source);
        assert!(imports.values().flatten().count() > 300);

        for (module, files) in imports {
            for file in files {
                assert!(
                    layer(&file) >= layer(&module),
                    "{module:?} imports {file:?}"
                );
            }
        }
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    for source in ["src", "crates/engine/src", "crates/import/src"] {
        // Whatever is left after taking away the files that import nothing more lies on or above a circle.
        let mut left = imports(source);
        while let Some(leaf) = left.iter().find(|(_, files)| files.is_empty()) {
            let leaf = leaf.0.clone();
            left.remove(&leaf);
            left.values_mut().for_each(|files| _ = files.remove(&leaf));
        }
        assert!(left.is_empty(), "{left:?}");
    }
}

#[test]
fn only_the_store_imports_sqlx() {
    for (module, code) in modules("src") {
        assert!(
            module[0] == "store" || !code.contains("sqlx::"),
            "{module:?}"
        );
    }
}

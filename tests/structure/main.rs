//! The rules of the source's layout, as `docs/architecture.md` states them, and of the manual.

mod imports;
mod manual;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use imports::{Crate, Names};

type Imports = BTreeMap<Names, BTreeSet<Names>>;

/// From the bottom up.
const LAYERS: &str = "error files jobs gpu settings shader graph asset world scene_file cook gpu_scene stream render renderer translation";
/// A page, without its imports.
const PAGE_LINES: usize = 66;

fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn folders(path: &str) -> BTreeSet<String> {
    let entries = std::fs::read_dir(source(path)).unwrap().map(Result::unwrap);
    entries
        .filter(|entry| entry.path().is_dir())
        .map(|entry| entry.file_name().into_string().unwrap())
        .collect()
}

fn pairs(imports: &Imports) -> impl Iterator<Item = (&Names, &Names)> {
    imports.iter().flat_map(|(from, all)| all.iter().map(move |to| (from, to)))
}

/// The files of one cycle, if there is any.
fn find_cycle(mut imports: Imports) -> Option<Vec<String>> {
    while let Some(leaf) = imports.iter().find(|(_, all)| all.is_empty()).map(|(name, _)| name.clone()) {
        imports.remove(&leaf);
        imports.values_mut().for_each(|all| _ = all.remove(&leaf));
    }
    let mut trail = vec![imports.keys().next()?];
    loop {
        let next = imports[trail[trail.len() - 1]].first()?;
        match trail.iter().position(|name| *name == next) {
            Some(start) => return Some(trail[start..].iter().map(|name| name.join("/")).collect()),
            None => trail.push(next),
        }
    }
}

/// Those by which a folder of `render` reaches anything in `render` but itself and `common`.
fn sibling_imports(imports: &Imports, techniques: &BTreeSet<String>) -> Vec<String> {
    let crosses = |(from, to): &(&Names, &Names)| match (&from[..], &to[..]) {
        ([top, own, ..], [other_top, other, ..]) if top == "render" && other_top == "render" => {
            techniques.contains(own) && other != own && other != "common"
        }
        _ => false,
    };
    pairs(imports)
        .filter(crosses)
        .map(|(from, to)| format!("{} imports {}", from.join("/"), to.join("/")))
        .collect()
}

#[test]
fn no_two_files_import_each_other_however_far_round() {
    for root in ["src/lib.rs", "src/bin/emberline/main.rs"] {
        let imports = Crate::read(&source(root)).imports();
        assert!(pairs(&imports).count() > imports.len(), "{root} has not been understood");
        assert_eq!(find_cycle(imports), None, "each of these imports the next, and the last the first");
    }
}

#[test]
fn a_technique_imports_no_sibling() {
    assert_eq!(
        sibling_imports(&Crate::read(&source("src/lib.rs")).imports(), &folders("src/render")),
        [""; 0]
    );
}

#[test]
fn a_module_imports_only_the_layers_below_it() {
    let height =
        |name: &Names| LAYERS.split(' ').position(|layer| name.first().is_some_and(|top| top == layer));
    for (from, to) in
        pairs(&Crate::read(&source("src/lib.rs")).imports()).filter(|(from, _)| *from != &["fuzz"])
    {
        assert!(height(from).is_some() && height(to) <= height(from), "{from:?} imports {to:?}");
    }
}

#[test]
fn cycles_and_siblings_are_found_through_exports_paths_and_macros() {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("lib.rs", "mod render; pub use render::post::Bloom;"),
        ("render/mod.rs", "pub mod gi; pub mod post;"),
        ("render/gi/mod.rs", "use crate::Bloom; pub struct Probes(Bloom);"),
        ("render/post/mod.rs", "mod bloom; mod glow; pub use bloom::Bloom;"),
        ("render/post/bloom.rs", "use super::glow; pub struct Bloom(glow::Glow);"),
        ("render/post/glow.rs", "gpu_struct! { pub struct Glow { probes: crate::render::gi::Probes } }"),
    ];
    for (name, text) in files {
        std::fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let imports = Crate::read(&folder.path().join("lib.rs")).imports();
    assert_eq!(
        sibling_imports(&imports, &["gi".into(), "post".into()].into()),
        ["render/gi imports render/post/bloom", "render/post/glow imports render/gi"]
    );
    assert_eq!(find_cycle(imports).unwrap(), ["render/gi", "render/post/bloom", "render/post/glow"]);
}

#[test]
fn shaders_have_a_folder_for_each_technique() {
    assert_eq!(folders("shaders"), &folders("src/render") | &["lib".into(), "material".into()].into());
}

#[test]
fn the_frame_and_the_view_each_fit_a_page() {
    for file in ["src/render/frame.rs", "src/render/view.rs"] {
        let text = std::fs::read_to_string(source(file)).unwrap();
        let after_imports = text[text.rfind("\nuse ").unwrap()..].split_once("\n\n").unwrap().1;
        assert!(after_imports.lines().count() <= PAGE_LINES, "{file}");
    }
}

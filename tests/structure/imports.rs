//! Which files of a crate import which. A name counts toward the file that defines it, however many modules export it again.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::{TokenStream, TokenTree};
use syn::{Item, UseTree};

/// A module's path from the crate's root, or any other path.
pub type Names = Vec<String>;

#[derive(Default)]
struct Module {
    /// By the name that each brings into scope, which is `*` for a glob.
    uses: Vec<(String, Names)>,
    /// The paths that it imports for its own use, and all that its code spells out.
    mentions: BTreeSet<Names>,
}

/// Without its tests.
pub struct Crate(BTreeMap<Names, Module>);

impl Crate {
    pub fn read(root_file: &Path) -> Self {
        let mut all = Self(BTreeMap::new());
        all.add(Names::new(), root_file);
        all
    }

    /// For each module, the others that it imports from. A module that only exports a name again does not import it.
    pub fn imports(&self) -> BTreeMap<Names, BTreeSet<Names>> {
        let of = |(name, module): (&Names, &Module)| {
            let homes = module.mentions.iter().filter_map(|path| self.resolve(name, path));
            (
                name.clone(),
                homes.filter(|(home, is_item)| *is_item && home != name).map(|(home, _)| home).collect(),
            )
        };
        self.0.iter().map(of).collect()
    }

    fn add(&mut self, name: Names, file: &Path) {
        let text = std::fs::read_to_string(file).unwrap();
        let mut module = Module::default();
        for item in syn::parse_file(&text).unwrap().items {
            match item {
                Item::Mod(child)
                    if child.ident == "tests" || child.attrs.iter().any(|it| it.path().is_ident("path")) => {}
                Item::Mod(child) if child.content.is_none() => {
                    let base = file.with_file_name(child.ident.to_string());
                    let file = if base.is_dir() { base.join("mod.rs") } else { base.with_extension("rs") };
                    self.add([&name[..], &[child.ident.to_string()]].concat(), &file);
                }
                Item::Use(import) => {
                    let first = module.uses.len();
                    flatten(&import.tree, Names::new(), &mut module.uses);
                    if matches!(import.vis, syn::Visibility::Inherited) {
                        module.mentions.extend(module.uses[first..].iter().map(|(_, path)| path.clone()));
                    }
                }
                // The root's own block of exports, for benches.
                Item::Mod(child) if name.is_empty() && child.ident == "internals" => {}
                other => find_paths(quote::quote!(#other), &mut module.mentions),
            }
        }
        self.0.insert(name, module);
    }

    /// The last module along a path, and whether the path goes on to an item of it. `None` if it leads out of the crate.
    fn resolve(&self, from: &Names, path: &[String]) -> Option<(Names, bool)> {
        let mut here = from.clone();
        for (index, segment) in path.iter().enumerate() {
            let (child, rest) = ([&here[..], std::slice::from_ref(segment)].concat(), &path[index + 1..]);
            let is_child = self.0.contains_key(&child);
            let import = self.0[&here]
                .uses
                .iter()
                .find(|(name, path)| name == segment && path[..] != [segment.clone()]);
            match (segment.as_str(), import) {
                ("crate", _) => here.clear(),
                ("super", _) => _ = here.pop(),
                ("self", _) => {}
                // A module and an item of it may have one name.
                _ if is_child && (import.is_none() || !rest.is_empty()) => here = child,
                (_, Some((_, target))) if index == 0 && target[0] == *segment && !is_child => return None,
                (_, Some((_, target))) => return self.resolve(&here, &[target, rest].concat()),
                _ => return (index > 0).then_some((here, true)),
            }
        }
        Some((here, false))
    }
}

fn flatten(tree: &UseTree, mut path: Names, uses: &mut Vec<(String, Names)>) {
    let (ident, alias) = match tree {
        UseTree::Path(step) => {
            return flatten(&step.tree, [path, vec![step.ident.to_string()]].concat(), uses);
        }
        UseTree::Group(group) => {
            return group.items.iter().for_each(|tree| flatten(tree, path.clone(), uses));
        }
        UseTree::Glob(_) => ("*".into(), None),
        UseTree::Name(leaf) => (leaf.ident.to_string(), None),
        UseTree::Rename(leaf) => (leaf.ident.to_string(), Some(leaf.rename.to_string())),
    };
    path.extend((ident != "self").then_some(ident));
    uses.push((alias.unwrap_or_else(|| path[path.len() - 1].clone()), path));
}

/// It goes by tokens, so that it also sees into macros. A lone name in lower case is taken for a variable.
fn find_paths(tokens: TokenStream, found: &mut BTreeSet<Names>) {
    let (mut path, mut colons) = (Names::new(), 0);
    let finish = |path: &mut Names, found: &mut BTreeSet<Names>| {
        let path = std::mem::take(path);
        if path.len() > 1 || path.first().is_some_and(|name| name.starts_with(char::is_uppercase)) {
            found.insert(path);
        }
    };
    for token in tokens {
        match token {
            TokenTree::Punct(mark) if mark.as_char() == ':' => {
                colons += 1;
                continue;
            }
            TokenTree::Ident(ident) => {
                if colons != 2 {
                    finish(&mut path, found);
                }
                path.push(ident.to_string());
            }
            TokenTree::Group(group) => {
                finish(&mut path, found);
                find_paths(group.stream(), found);
            }
            _ => finish(&mut path, found),
        }
        colons = 0;
    }
    finish(&mut path, found);
}

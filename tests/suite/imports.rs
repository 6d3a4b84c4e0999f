//! Imports run one way, between folders and between the files of each, in the library and in the program.
//!
//! A name counts as an import of the file that defines it, whichever file re-exports it. Tests do not count.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// Such as `gpu::setup::device`. Empty for the root of a crate.
type Module = Vec<String>;
type Graph = BTreeMap<Module, BTreeSet<Module>>;

const VISIBILITIES: [&str; 4] = ["", "pub ", "pub(crate) ", "pub(super) "];

/// What one file names.
#[derive(Default)]
struct Source {
    /// The path behind each name that a `use` brings in.
    bindings: BTreeMap<String, String>,
    /// Every path and word in its code, and the paths of its private `use`s.
    paths: BTreeSet<String>,
}

impl Source {
    fn parse(text: &str) -> Self {
        let lines = text.split("mod tests {").next().unwrap().lines();
        let mut lines = lines.map(|line| line.split("//").next().unwrap().trim());
        let mut source = Self::default();
        while let Some(line) = lines.next() {
            match line.split_once("use ").filter(|(before, _)| VISIBILITIES.contains(before)) {
                Some((visibility, start)) => {
                    let mut tree = start.to_owned();
                    while !tree.ends_with(';') {
                        tree += lines.next().unwrap();
                    }
                    source.add_use(tree.trim_end_matches(';'), visibility.is_empty());
                }
                None => {
                    let words = line.split(|symbol: char| !symbol.is_alphanumeric() && !"_:".contains(symbol));
                    source.paths.extend(words.map(|word| word.trim_end_matches(':').to_owned()));
                }
            }
        }
        source
    }

    fn add_use(&mut self, tree: &str, is_private: bool) {
        let mut prefixes = vec![String::new()];
        for piece in tree.split_inclusive(['{', '}', ',']) {
            let text = piece.trim_end_matches(['{', '}', ',']).trim();
            let item = format!("{}{text}", prefixes.last().unwrap()).replace("::self", "");
            if piece.ends_with('{') {
                prefixes.push(item);
            } else if !text.is_empty() {
                let (path, name) = item.split_once(" as ").unwrap_or((&item, item.rsplit("::").next().unwrap()));
                self.bindings.insert(name.to_owned(), path.to_owned());
                self.paths.extend(is_private.then(|| path.to_owned()));
            }
            prefixes.truncate(prefixes.len() - usize::from(piece.ends_with('}')));
        }
    }
}

#[derive(Default)]
struct Crate(BTreeMap<Module, Source>);

impl Crate {
    fn read(folder: &str) -> Self {
        let mut sources = Self::default();
        sources.add_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &[]);
        sources
    }

    fn add_folder(&mut self, folder: &Path, module: &[String]) {
        for entry in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let module = match entry.file_stem().unwrap().to_str().unwrap() {
                "bin" | "tests" => continue,
                "lib" | "main" | "mod" => module.to_vec(),
                name => [module, &[name.to_owned()]].concat(),
            };
            if entry.is_dir() {
                self.add_folder(&entry, &module);
            } else {
                self.0.insert(module, Source::parse(&std::fs::read_to_string(entry).unwrap()));
            }
        }
    }

    /// The module that defines what `path` names in `module`. `None` if that is in another crate, or no item at all.
    fn resolve(&self, module: &Module, path: &str) -> Option<Module> {
        let mut module = module.clone();
        for (index, part) in path.split("::").enumerate() {
            let child = [&module[..], &[part.to_owned()]].concat();
            match (part, self.0[&module].bindings.get(part).filter(|&target| target.contains("::"))) {
                ("crate", _) if path != part => module.clear(),
                ("super", _) if path != part => drop(module.pop()),
                ("self", _) => {}
                // A lone word may be a variable with a module's name.
                _ if path != part && self.0.contains_key(&child) => module = child,
                (_, Some(target)) if !target.starts_with(&format!("{part}::")) => {
                    module = self.resolve(&module, target)?;
                    if module.last().is_none_or(|name| !target.ends_with(&format!("::{name}"))) {
                        break;
                    }
                }
                _ => return (index > 0).then_some(module),
            }
        }
        Some(module)
    }

    fn imports(&self) -> Graph {
        let of_file = |(module, source): (&Module, &Source)| {
            let imports = source.paths.iter().filter_map(|path| self.resolve(module, path));
            (module.clone(), imports.filter(|other| other != module).collect())
        };
        self.0.iter().map(of_file).collect()
    }
}

/// The imports that lie on a circle. Between the entries of a folder, a subfolder counts as one.
fn circles(imports: &Graph) -> Vec<String> {
    let (mut entries, mut examples) = (Graph::new(), BTreeMap::new());
    for (from, to) in imports.iter().flat_map(|(from, all)| all.iter().map(move |to| (from, to))) {
        let shared = from.iter().zip(to).take_while(|(a, b)| a == b).count();
        // A folder's own file is an entry of that folder.
        let entry = |file: &Module| [&file[..shared], &[file.get(shared).map_or("mod", |it| it).to_owned()]].concat();
        entries.entry(entry(from)).or_default().insert(entry(to));
        examples.insert((entry(from), entry(to)), format!("{} imports {}", from.join("::"), to.join("::")));
    }
    let leads = |from: &Module, to: &Module| {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![from]);
        while let Some(entry) = pending.pop() {
            pending.extend(entries.get(entry).into_iter().flatten().filter(|&next| seen.insert(next)));
        }
        seen.contains(to)
    };
    examples.into_iter().filter(|((from, to), _)| leads(to, from)).map(|(_, example)| example).collect()
}

fn module(path: &str) -> Module {
    path.split_terminator("::").map(str::to_owned).collect()
}

#[test]
fn nothing_imports_in_a_circle() {
    for (folder, from, to) in
        [("src", "scene::geometry::bvh", "scene::geometry::bounds"), ("src/bin/texel-splat", "info", "table")]
    {
        let imports = Crate::read(folder).imports();
        assert!(imports[&module(from)].contains(&module(to)), "{from} imports {:?}", imports[&module(from)]);
        let circles = circles(&imports);
        assert!(circles.is_empty(), "in {folder}:\n{}", circles.join("\n"));
    }
}

#[test]
fn a_circle_is_found_through_a_re_export_a_parent_or_a_folder() {
    let circles_in = |files: &[(&str, &str)]| {
        circles(&Crate(files.iter().map(|&(name, text)| (module(name), Source::parse(text))).collect()).imports())
    };
    let root = ("", "pub use a::A;\npub use b::{\n    B,\n};");
    assert_eq!(circles_in(&[root, ("a", "use crate::{B};"), ("b", "// crate::A")]), [""; 0]);
    assert_eq!(circles_in(&[root, ("a", "use crate::{B};"), ("b", "f(crate::A)")]), ["a imports b", "b imports a"]);
    assert_eq!(circles_in(&[root, ("a", "child::run()"), ("a::child", "use super::A;")]).len(), 2);
    let folder = [root, ("a", ""), ("a::x", "use crate::B;"), ("a::y", ""), ("b", "use crate::a::{y::{Y}};")];
    assert_eq!(circles_in(&folder), ["a::x imports b", "b imports a::y"]);
}

#[test]
fn the_device_the_probes_and_the_scene_are_independent() {
    let is_part = |module: &Module| module.first().is_some_and(|name| ["gpu", "probe", "scene"].contains(&&**name));
    for (from, imports) in Crate::read("src").imports().into_iter().filter(|(from, _)| is_part(from)) {
        // Probes are placed by boxes.
        let is_allowed =
            |to: &Module| to[0] == from[0] || (from[0] == "probe" && *to == module("scene::geometry::bounds"));
        assert!(imports.iter().filter(|to| is_part(to)).all(is_allowed), "{from:?}: {imports:?}");
    }
}

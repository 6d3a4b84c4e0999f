//! What the user takes from a file: a scene, a material variant, and nodes to leave out.

use super::fault::{Fault, Outcome, Warnings, fail};
use super::field::Field;
use crate::scene::Offered;
use crate::scene::motion::playback::find_by_name_or_index;
use crate::settings::{SceneSettings, nearest};

const VARIANTS: &str = "KHR_materials_variants";

/// By the file's indices.
pub(super) struct Choices {
    pub offered: Offered,
    /// `None` for the default one.
    pub scene: Option<usize>,
    variant: Option<usize>,
    /// For each node.
    pub is_left_out: Vec<bool>,
}

impl Choices {
    pub fn of(root: &Field, wanted: &SceneSettings, warnings: &Warnings) -> Outcome<Self> {
        let names = |list: Field| Vec::from_iter(list.items().map(|it| it.get("name").or("").to_owned()));
        let offered =
            Offered { scenes: names(root.get("scenes")), variants: names(root.extension(VARIANTS).get("variants")) };
        let find = |kind, names: &[String], choice: &Option<String>| {
            let names = Vec::from_iter(names.iter().map(String::as_str));
            choice.as_ref().map(|it| find_by_name_or_index(kind, &names, it)).transpose().map_err(Fault::new)
        };
        Ok(Self {
            scene: find("glTF scene", &offered.scenes, &wanted.select)?,
            variant: find("variant", &offered.variants, &wanted.variant)?,
            is_left_out: nodes_named(root, &wanted.hide, warnings)?,
            offered,
        })
    }

    /// The index of a primitive's material: the variant's, where that has one.
    pub fn material_of<'a>(&self, primitive: &Field<'a>) -> Field<'a> {
        let of_variant = self.variant.and_then(|variant| {
            let lists_it = |it: &Field| it.get("variants").items().any(|index| index.optional() == Some(variant));
            primitive.extension(VARIANTS).get("mappings").items().find(lists_it)
        });
        of_variant.as_ref().unwrap_or(primitive).get("material")
    }
}

/// A node with no name goes by its mesh's.
fn nodes_named(root: &Field, patterns: &[String], warnings: &Warnings) -> Outcome<Vec<bool>> {
    let nodes = root.get("nodes");
    let mut is_named = vec![false; nodes.len()];
    if patterns.is_empty() {
        return Ok(is_named);
    }
    let names = Vec::from_iter(nodes.list()?.map(|node| {
        let of_mesh = || node.get("mesh").follow(&root.get("meshes")).ok()??.get("name").optional();
        node.get("name").optional().filter(|name: &&str| !name.is_empty()).or_else(of_mesh).unwrap_or("")
    }));
    for pattern in patterns {
        let found = Vec::from_iter((0..names.len()).filter(|&node| matches(pattern, names[node])));
        found.iter().for_each(|&node| is_named[node] = true);
        // A pattern may serve many files, so no match is a warning. A plain name with no match is an error.
        match found.is_empty().then(|| nearest(pattern, names.iter().copied())) {
            None => {}
            _ if pattern.contains('*') => warnings.add("nodes", format_args!("none to hide matches \"{pattern}\"")),
            Some("") => fail!("there is no node \"{pattern}\" to hide"),
            Some(near) => fail!("there is no node \"{pattern}\" to hide; did you mean \"{near}\"?"),
        }
    }
    Ok(is_named)
}

/// `*` stands for any text. All else is literal, since names hold brackets and question marks.
fn matches(pattern: &str, name: &str) -> bool {
    let mut parts = pattern.split('*');
    let Some(rest) = parts.next().and_then(|first| name.strip_prefix(first)) else { return false };
    let Some(last) = parts.next_back() else { return rest.is_empty() };
    parts.try_fold(rest, |rest, part| Some(rest.split_once(part)?.1)).is_some_and(|rest| rest.ends_with(last))
}

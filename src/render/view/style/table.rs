//! Which style each material has. Materials that look alike share one.

use std::collections::BTreeMap;

use crate::probe::method::Method;
use crate::render::shaders::constants::MAX_STYLES;
use crate::scene::Revision;
use crate::settings::{MaterialStyle, Show, StyleSettings, nearest};
use crate::{MaterialId, Scene, Settings};

#[derive(Default)]
pub struct StyleTable {
    /// The first is the scene's own.
    pub styles: Vec<StyleSettings>,
    /// By the slot of each material, its place in `styles`.
    pub indices: Vec<u32>,
    pub warnings: Vec<String>,
    /// What it was made from.
    named: BTreeMap<String, MaterialStyle>,
    scene: Option<Revision>,
    has_ramps: bool,
}

impl StyleTable {
    pub fn new(settings: &Settings, scene: &Scene) -> Self {
        let names = Vec::from_iter(scene.materials.keys().filter_map(|id| scene.material_name(id)));
        let node_names = scene.nodes.values().take_while(|_| !settings.nodes.is_empty()).map(|node| node.name.clone());
        let node_names = Vec::from_iter(node_names);
        let unknown_materials = settings.materials.keys().filter_map(|name| warn_of_unknown("material", name, &names));
        let unknown_nodes = settings.nodes.keys().filter_map(|name| warn_of_unknown("node", name, &node_names));
        let mut table = Self {
            styles: vec![common_style(settings)],
            indices: Vec::new(),
            warnings: unknown_materials.chain(unknown_nodes).collect(),
            named: settings.materials.clone(),
            scene: Some(scene.revision),
            has_ramps: has_ramps(settings),
        };
        for id in scene.materials.keys() {
            let index = table.index_of(table.style_of(settings, scene, id));
            table.assign(id, index);
        }
        table
    }

    pub fn is_of(&self, settings: &Settings, scene: &Scene) -> bool {
        self.styles.first() == Some(&common_style(settings))
            && self.has_ramps == has_ramps(settings)
            && self.named == settings.materials
            && self.scene == Some(scene.revision)
    }

    /// Takes up a material that was added or changed, and adds its style if that is new. False if there is no room for
    /// it, which takes a new table.
    pub fn follow(&mut self, settings: &Settings, scene: &Scene, id: MaterialId) -> bool {
        let style = self.style_of(settings, scene, id);
        let has_room = self.styles.len() < MAX_STYLES as usize || self.styles.contains(&style);
        if has_room {
            let index = self.index_of(style);
            self.assign(id, index);
        }
        has_room
    }

    /// Whether texels that were captured under `old` are still right. A material that is new has none.
    pub fn captures_as(&self, old: &Self) -> bool {
        self.styles.iter().zip(&old.styles).all(|(style, old)| style.ledges == old.ledges)
            && self.indices.iter().zip(&old.indices).all(|(index, old)| index == old)
    }

    fn style_of(&self, settings: &Settings, scene: &Scene, id: MaterialId) -> StyleSettings {
        if !self.has_ramps {
            return self.styles[0].clone();
        }
        let (own, named) = (&scene.materials[id].style, scene.material_name(id).and_then(|name| self.named.get(&name)));
        let style = settings.style.with(&named.map_or(own.clone(), |named| named.over(own)));

        // Ledges are found for all materials or for none.
        StyleSettings { ledges: self.styles[0].ledges, translucency: self.styles[0].translucency, ..style }
    }

    fn assign(&mut self, id: MaterialId, index: u32) {
        let slot = id.slot() as usize;
        self.indices.resize(self.indices.len().max(slot + 1), 0);
        self.indices[slot] = index;
    }

    fn index_of(&mut self, style: StyleSettings) -> u32 {
        if let Some(index) = self.styles.iter().position(|known| *known == style) {
            return index as u32;
        }
        if self.styles.len() < MAX_STYLES as usize {
            self.styles.push(style);
            return self.styles.len() as u32 - 1;
        }
        let warning = format!("the materials have more than {MAX_STYLES} different styles; the rest take the scene's");
        if self.warnings.last() != Some(&warning) {
            self.warnings.push(warning);
        }
        0
    }
}

/// A debug picture shows the surface as it is.
fn has_ramps(settings: &Settings) -> bool {
    Method::of(settings).has_ramps && settings.show == Show::Final
}

fn common_style(settings: &Settings) -> StyleSettings {
    if has_ramps(settings) { settings.style.clone() } else { settings.style.without_ramps() }
}

fn warn_of_unknown(kind: &str, name: &str, names: &[String]) -> Option<String> {
    if names.iter().any(|known| known == name) {
        return None;
    }
    let nearest = nearest(name, names.iter().map(String::as_str));
    let hint = if nearest.is_empty() { String::new() } else { format!("; did you mean \"{nearest}\"?") };
    Some(format!("the settings style the {kind} \"{name}\", but the scene has none of that name{hint}"))
}

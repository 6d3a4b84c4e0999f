//! The effects of materials and nodes, as the scene's styles and the settings make them together. See `docs/effects.md`.

use std::collections::{BTreeMap, BTreeSet};

use glam::{Affine2, UVec2, Vec2};
use slotmap::SecondaryMap;

use crate::Settings;
use crate::scene::{Alpha, MaterialId, NodeId, Scene};
use crate::settings::{MaterialEffects, MaterialStyle, NodeStyle, Particles, Preset, Translucency};

/// Wind, ripples and particles repeat after this.
pub const LOOP_SECONDS: f64 = 4.0;
/// Steps a second of all that outdates cached texels, unless `animation.rate` is set.
const STEP_RATE: f64 = 10.0;

/// How a material's surface meets what is behind it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mixing {
    /// Each texel is there or not.
    #[default]
    None,
    Blend,
    Add,
}

/// All that a material does beside looking as it does.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Behavior {
    pub mixing: Mixing,
    pub keys: MaterialEffects,
}

/// What a node hands down to its descendants.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Inherited {
    pub casts_shadows: Option<bool>,
    pub receives_shadows: Option<bool>,
    pub fade: Option<Fade>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fade {
    pub opacity: f32,
    /// The order of the highest node that fades.
    pub figure: u64,
}

/// The settings that effects follow from.
#[derive(Debug, Default, PartialEq)]
struct Rules {
    are_on: bool,
    can_fade: bool,
    translucency: Option<Translucency>,
    materials: BTreeMap<String, MaterialStyle>,
    nodes: BTreeMap<String, NodeStyle>,
}

/// Until it follows some settings, it has no effects.
#[derive(Debug, Default)]
pub struct Effects {
    /// In seconds: that of particles, and that of all else, which moves in steps.
    pub time: f64,
    pub stepped_time: f64,
    /// By the order of their nodes.
    pub emitters: BTreeMap<u64, (NodeId, NodeStyle)>,
    /// The materials that have grass, and those that are water.
    pub grassy: BTreeSet<MaterialId>,
    pub waters: BTreeSet<MaterialId>,
    /// Those that sway, scroll or play a flipbook.
    restless: BTreeSet<MaterialId>,
    behaviors: SecondaryMap<MaterialId, Behavior>,
    plain: Behavior,
    rules: Rules,
}

impl Effects {
    /// Takes up new settings and a new time. `changed` has the materials that were edited, and gains those that this
    /// changes. Says whether every node must be looked at again.
    pub(super) fn follow(
        &mut self,
        scene: &Scene,
        settings: &Settings,
        time: f64,
        changed: &mut BTreeSet<MaterialId>,
    ) -> bool {
        let can_fade = settings.preset != Preset::Paper;
        let (are_on, translucency) = (can_fade && settings.world.effects, Some(settings.style.translucency));
        let old = &self.rules;
        let are_new = (old.are_on, old.can_fade, old.translucency) != (are_on, can_fade, translucency)
            || (&old.materials, &old.nodes) != (&settings.materials, &settings.nodes);
        if are_new {
            let (materials, nodes) = (settings.materials.clone(), settings.nodes.clone());
            self.rules = Rules { are_on, can_fade, translucency, materials, nodes };
        }
        for id in Vec::from_iter(changed.iter().copied().chain(scene.materials.keys().take_while(|_| are_new))) {
            changed.extend(self.resolve(scene, id).then_some(id));
        }

        let (time, rate) = (time * f64::from(settings.world.speed), f64::from(settings.animation.rate));
        let stepped = in_steps(time, if rate > 0.0 { rate } else { STEP_RATE });
        if std::mem::replace(&mut self.stepped_time, stepped) != stepped {
            changed.extend(&self.restless);
        }
        let last = std::mem::replace(&mut self.time, in_steps(time, rate));
        // A flipbook has a rate of its own.
        let has_turned = |id: &&_| picture_at(&self.of(**id).keys, last) != picture_at(&self.of(**id).keys, self.time);
        changed.extend(self.restless.iter().filter(has_turned));
        are_new
    }

    pub fn are_on(&self) -> bool {
        self.rules.are_on
    }

    pub fn of(&self, material: MaterialId) -> &Behavior {
        self.behaviors.get(material).unwrap_or(&self.plain)
    }

    pub(super) fn is_restless(&self, material: MaterialId) -> bool {
        self.restless.contains(&material)
    }

    /// What a material's scrolling and its flipbook now do to its texture coordinates.
    pub fn uv_motion(&self, material: MaterialId) -> Affine2 {
        let keys = &self.of(material).keys;
        let scrolled = [keys.scroll_u, keys.scroll_v].map(|speed| (-f64::from(speed) * self.stepped_time % 2.0) as f32);
        let grid = UVec2::new(keys.flipbook_columns, keys.flipbook_rows);
        let picture = picture_at(keys, self.time);
        let corner = UVec2::new(picture % grid.x, picture / grid.x).as_vec2();
        Affine2::from_scale(grid.as_vec2().recip()) * Affine2::from_translation(corner + Vec2::from(scrolled))
    }

    /// Notes whether a node is an emitter, and returns what it hands down.
    pub(super) fn place(&mut self, scene: &Scene, id: NodeId, parent: Inherited) -> Inherited {
        let node = &scene.nodes[id];
        self.emitters.remove(&node.order);
        let style = match (self.rules.nodes.get(&node.name), node.style.as_deref()) {
            (Some(named), Some(own)) => named.over(own),
            (Some(only), None) | (None, Some(only)) => only.clone(),
            (None, None) => return parent,
        };
        let own = style.opacity.filter(|&opacity| opacity < 1.0 && self.rules.can_fade);
        let above = parent.fade.unwrap_or(Fade { opacity: 1.0, figure: node.order });
        let inherited = Inherited {
            casts_shadows: style.casts_shadows.or(parent.casts_shadows),
            receives_shadows: style.receives_shadows.or(parent.receives_shadows),
            fade: own.map(|opacity| Fade { opacity: opacity * above.opacity, ..above }).or(parent.fade),
        };
        if self.rules.are_on && style.emit.is_some_and(|kind| kind != Particles::None) {
            self.emitters.insert(node.order, (id, style));
        }
        inherited
    }

    /// Says whether a material's behaviour has changed.
    fn resolve(&mut self, scene: &Scene, id: MaterialId) -> bool {
        let behavior = self.rules.behavior_of(scene, id);
        let keys = &behavior.as_ref().unwrap_or(&self.plain).keys;
        let is_restless = keys.sway > 0.0 || (keys.scroll_u, keys.scroll_v) != (0.0, 0.0) || pictures_of(keys) > 1;
        for (set, is_member) in [
            (&mut self.restless, is_restless),
            (&mut self.grassy, keys.grass > 0.0),
            (&mut self.waters, keys.water > 0.0),
        ] {
            _ = if is_member { set.insert(id) } else { set.remove(&id) };
        }
        let Some(behavior) = behavior else { return self.behaviors.remove(id).is_some() };
        let has_changed = *self.of(id) != behavior;
        self.behaviors.insert(id, behavior);
        has_changed
    }
}

impl Rules {
    fn behavior_of(&self, scene: &Scene, id: MaterialId) -> Option<Behavior> {
        let material = scene.materials.get(id)?;
        let named = if self.materials.is_empty() { None } else { self.materials.get(&scene.material_name(id)?) };
        let style = named.map_or_else(|| material.style.clone(), |named| named.over(&material.style));
        let keys @ MaterialEffects { casts_shadows, receives_shadows, .. } = style.effects();
        if !self.are_on {
            let keys = MaterialEffects { casts_shadows, receives_shadows, ..MaterialEffects::default() };
            return Some(Behavior { mixing: Mixing::None, keys });
        }
        let mixing = match style.translucency.or(self.translucency)? {
            _ if style.translucency == Some(Translucency::Add) => Mixing::Add,
            _ if material.coverage() != Alpha::Blend || keys.water > 0.0 => Mixing::None,
            Translucency::Dither => Mixing::None,
            Translucency::Auto | Translucency::Blend => Mixing::Blend,
            Translucency::Add => Mixing::Add,
        };
        Some(Behavior { mixing, keys })
    }
}

fn pictures_of(keys: &MaterialEffects) -> u32 {
    keys.flipbook_columns * keys.flipbook_rows
}

fn picture_at(keys: &MaterialEffects, time: f64) -> u32 {
    (f64::from(keys.flipbook_rate) * time + STEP_MARGIN).rem_euclid(pictures_of(keys).into()) as u32
}

/// Keeps a frame that falls exactly on a step from rounding to the step before.
const STEP_MARGIN: f64 = 1e-6;

/// A time, held for the length of a step. A rate of 0 leaves it as it is.
pub(super) fn in_steps(time: f64, rate: f64) -> f64 {
    if rate > 0.0 { (time * rate + STEP_MARGIN).floor() / rate } else { time }
}

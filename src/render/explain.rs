//! Asking the device about a pixel, and putting the scene's names to its answer.

use ash::vk::BufferUsageFlags as Usage;
use glam::{UVec2, Vec3};

use super::explanation::*;
use super::passes::explain::{self, ExplainedLight, ExplainedPaint, ExplainedTexel, Findings};
use super::probe_names::FaceName;
use super::renderer::Renderer;
use super::shaders::constants::*;
use super::world::gpu_scene::GpuScene;
use crate::gpu::buffer::Buffer;
use crate::{Error, Pick, Result, Scene};

/// As `luminance` in `ramp.glsl`.
const LUMINANCE: Vec3 = Vec3::new(0.2126, 0.7152, 0.0722);

impl Renderer {
    /// Why the pixel `x` from the left and `y` from the top has its colour in the last frame. `scene` is the one that
    /// it drew.
    ///
    /// It waits for the device, which shades the pixel's texel once more. That changes no later frame. The first
    /// call compiles a few pipelines.
    pub fn explain(&mut self, scene: &Scene, x: u32, y: u32) -> Result<Explanation> {
        let pick = self.pick(scene, x, y)?;
        let no_view = || Error::Invalid(format!("no view covers the pixel {x}, {y}"));
        let (index, place) = self.view_at(x, y)?.ok_or_else(no_view)?;
        let (picture, pixel) = (self.read_view(index)?, place.as_uvec2());
        let findings = self.ask_device(index, pixel)?;
        let color = picture.rgba.as_chunks::<4>().0[(pixel.y * picture.size.width + pixel.x) as usize];
        let Findings { texel, paint, .. } = &findings;
        let (gpu_scene, view) = (self.state.world.scene(), &self.state.views[index]);
        Ok(Explanation {
            color: rgb_of(u32::from_le_bytes(color)),
            texel_color: rgb_of(paint.kept_color),
            fresh_color: rgb_of(paint.fresh_color),
            texel: (texel.kind != SHOWS_OWN_SHADING).then(|| TexelAddress {
                probe: view.table.names[texel.probe as usize],
                face: FaceName::of(view.lattice.as_ref().expect("a frame has been drawn"), texel.side),
                side: texel.side,
                place: texel.place.as_uvec2(),
                is_hidden: texel.kind == SHOWS_HIDDEN_TEXEL,
            }),
            surface: (texel.kind != SHOWS_SKY).then(|| ShadedSurface {
                object: object_of(texel, pick, scene, gpu_scene),
                position: texel.origin + texel.offset,
                seen_from: texel.origin,
                normal: paint.normal,
                base_color: rgb_of(paint.base_color),
                emission: paint.emission,
                lights: if paint.takes_light == 0 { Vec::new() } else { lights_of(&findings, gpu_scene) },
                ramp: ramp_of(paint, &findings.lights[0]),
                outline: match paint.line {
                    LINE_RIDGE => Some(Outline::Ridge),
                    LINE_VALLEY => Some(Outline::Valley),
                    LINE_SILHOUETTE => Some(Outline::Silhouette),
                    _ => None,
                },
            }),
        })
    }

    fn ask_device(&mut self, view: usize, pixel: UVec2) -> Result<Findings> {
        let outdated = || Error::Invalid("the settings have changed since the last frame; draw another first".into());
        let needs = *self.compiling.met.get(view).filter(|_| self.state.is_as_shown()).ok_or_else(outdated)?;
        self.context.pipelines.switches = needs.switches;
        let bytes = Findings::bytes(self.state.world.scene());
        for compiled in self.context.pipelines.compile_missing(explain::pipelines(&needs)) {
            self.context.pipelines.add(compiled?);
        }
        let explained = Buffer::storage(&self.context.device, "explained pixel", bytes, Usage::empty())?;
        let target = self.read_after(
            bytes,
            |frame, state, _| explain::pixel(frame, pixel, &needs, &state.world, &state.views[view], &explained),
            |pass, _, target| pass.gather(&[(&explained, bytes)], target),
        )?;
        Ok(Findings::read(&target.mapped()[..bytes as usize]))
    }
}

fn rgb_of(word: u32) -> [u8; 3] {
    let [red, green, blue, _] = word.to_le_bytes();
    [red, green, blue]
}

/// Where the device's ray has met nothing, `pick` stands in if it lies within the texel's reach.
fn object_of(texel: &ExplainedTexel, pick: Option<Pick>, scene: &Scene, gpu_scene: &GpuScene) -> Option<ShadedObject> {
    const REACH_IN_TEXELS: f32 = 8.0;
    if texel.instance == NONE {
        let is_near = |pick: &Pick| pick.position.distance(texel.origin + texel.offset) < REACH_IN_TEXELS * texel.width;
        let Pick { node, mesh, material, .. } = pick.filter(is_near)?;
        return Some(ShadedObject { node, mesh, material, triangle: None });
    }
    let placed = gpu_scene.instances.placed(texel.instance);
    // The device has a mesh's triangles in the order of its BVH.
    let triangle = gpu_scene.geometry.shapes.get(&placed.shape)?.bvh.order.get(texel.triangle as usize).copied();
    Some(ShadedObject { node: placed.node, mesh: placed.mesh, material: scene.material_of(placed.mesh)?, triangle })
}

fn lights_of(findings: &Findings, gpu_scene: &GpuScene) -> Vec<LightShare> {
    let traced = |source, light: &ExplainedLight| {
        let shadow = match light.state {
            LIGHT_BEHIND => Some(Shadow::FacesAway),
            LIGHT_BLOCKED => Some(Shadow::CastBy(gpu_scene.instances.placed(light.blocker).node)),
            _ => None,
        };
        LightShare { source, unshadowed: light.irradiance, share: 0.0, shadow }
    };
    let key = traced(LightSource::Key(gpu_scene.lights.key_node), &findings.lights[0]);
    let ambient =
        LightShare { source: LightSource::Ambient, unshadowed: findings.paint.ambient, share: 0.0, shadow: None };
    let lamps = gpu_scene.lights.owners.iter().zip(&findings.lights[1..]);
    let lamps = lamps.filter(|(_, light)| light.state != LIGHT_OUT_OF_REACH);
    let mut lamps = Vec::from_iter(lamps.map(|(&node, light)| traced(LightSource::Lamp(node), light)));
    lamps.sort_by(|a, b| b.unshadowed.dot(LUMINANCE).total_cmp(&a.unshadowed.dot(LUMINANCE)));

    let lights = [vec![key, ambient], lamps].concat();
    let arriving = |light: &LightShare| if light.shadow.is_none() { light.unshadowed.dot(LUMINANCE) } else { 0.0 };
    let total = lights.iter().map(arriving).sum::<f32>().max(f32::MIN_POSITIVE);
    lights.iter().map(|light| LightShare { share: arriving(light) / total, ..*light }).collect()
}

fn ramp_of(paint: &ExplainedPaint, key: &ExplainedLight) -> RampStep {
    match (paint.ramp_size, paint.steps) {
        (0, 0) => RampStep::Smooth,
        (0, steps) => RampStep::Steps {
            steps,
            key: (key.state == LIGHT_CLEAR).then_some(paint.key_step),
            ambient: paint.ambient_step,
            lamps: paint.lamp_step,
        },
        (steps, _) => RampStep::Colors { steps, step: paint.ramp_step },
    }
}

//! Why a pixel has its colour.

use glam::{UVec2, Vec3};

use super::probe_names::{FaceName, ProbeName};
use crate::{MaterialId, MeshId, NodeId};

/// How a pixel of the last frame came by its colour. Colours in bytes are sRGB, and all others are linear.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Explanation {
    /// In the picture.
    pub color: [u8; 3],
    /// Of its texel, before haze, bloom and light shafts.
    pub texel_color: [u8; 3],
    /// What the texel comes to with its rays to the lights traced anew. If that differs, the texel is stale.
    pub fresh_color: [u8; 3],
    /// `None` for a pixel that is shaded by itself, as in `direct` mode.
    pub texel: Option<TexelAddress>,
    /// `None` for the sky.
    pub surface: Option<ShadedSurface>,
}

/// Which texel a pixel shows.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TexelAddress {
    /// Its probe.
    pub probe: ProbeName,
    /// The way that its side of the probe's lattice looks.
    pub face: FaceName,
    /// The number of that side: one of a cube's 6, or of a drum's 86.
    pub side: u32,
    /// Its column and row on that side.
    pub place: UVec2,
    /// Whether it is of a surface that its probe cannot see, and so was made on demand.
    pub is_hidden: bool,
}

/// The point that was shaded for a pixel.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ShadedSurface {
    /// What it lies on. `None` if that is no longer there, as behind a dynamic mesh under the paper's preset.
    pub object: Option<ShadedObject>,
    /// The centre of the texel, in the world.
    pub position: Vec3,
    /// Where it was seen from, which places its highlights. In perspective, that is its probe's origin.
    pub seen_from: Vec3,
    /// The normal that it is lit by.
    pub normal: Vec3,
    /// With its textures and vertex colours, and before any style.
    pub base_color: [u8; 3],
    /// Its own light.
    pub emission: Vec3,
    /// The key light, ambient light, then the lamps that reach this far, from the strongest. Empty if it is unlit.
    pub lights: Vec<LightShare>,
    /// Where that light puts it on its ramp.
    pub ramp: RampStep,
    /// The line that it is part of. The style may draw that with no strength.
    pub outline: Option<Outline>,
}

/// What a shaded point lies on.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ShadedObject {
    /// The node that holds the mesh.
    pub node: NodeId,
    /// The mesh.
    pub mesh: MeshId,
    /// Its material.
    pub material: MaterialId,
    /// In the order of the mesh's indices. `None` for an outline shell, which no ray meets.
    pub triangle: Option<u32>,
}

/// What one light gives a point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LightShare {
    /// Which light it is.
    pub source: LightSource,
    /// What a white matte surface there would send on if nothing cast a shadow, before exposure.
    pub unshadowed: Vec3,
    /// Its part of the luminance of all light that arrives, from 0 to 1.
    pub share: f32,
    /// `None` if it arrives.
    pub shadow: Option<Shadow>,
}

/// Where light comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum LightSource {
    /// The sun or the moon, or the directional light at this node that takes their place.
    Key(Option<NodeId>),
    /// The sky, and light that has bounced.
    Ambient,
    /// Any other light of the scene.
    Lamp(NodeId),
}

/// Why a light does not arrive.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shadow {
    /// The surface faces away from it.
    FacesAway,
    /// This node is the nearest in its way.
    CastBy(NodeId),
}

/// Where a point is on the ramp of its style.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
#[non_exhaustive]
pub enum RampStep {
    /// Its light is not in steps, or it is unlit.
    Smooth,
    /// The ramp is made from the light, and each source has steps of its own.
    Steps {
        /// `style.steps`.
        steps: u32,
        /// The key light's, from that of level ground. `None` in its shadow.
        key: Option<i32>,
        /// Ambient light's, from that in the open.
        ambient: i32,
        /// Those that the lamps add.
        lamps: i32,
    },
    /// The ramp is an artist's.
    Colors {
        /// How many colours it has.
        steps: u32,
        /// The one that is taken, from 0 for the darkest.
        step: u32,
    },
}

/// A kind of line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Outline {
    /// A crease that stands out, which is lightened.
    Ridge,
    /// A crease that sinks in, or a seam, which is darkened.
    Valley,
    /// The edge of a thing against what is behind it.
    Silhouette,
}

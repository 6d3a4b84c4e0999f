//! What a mode and a preset come to. Nothing else looks at either.

use glam::Mat3;

use super::lattice::Shape;
use crate::Settings;
use crate::settings::{Lattice, Mode, Preset};

/// How a probe's texels become quads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QuadRule {
    /// They do not: pixels look them up by direction.
    None,
    InSurface,
    /// The paper's, which overlap.
    ParallelToFace,
    /// The quads of a plane lattice, which are squares on the screen.
    Flat,
}

/// When a probe's faces are captured and shaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UpdatePolicy {
    /// Those in view, when they are stale.
    OnDemand,
    /// All six, every frame. Two probes in a fade take turns.
    WholeInTurn,
}

/// What fills the pixels that no quad covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fill {
    HiddenTexels,
    EyeProbe,
    /// Every pixel is shaded by itself.
    Direct,
    /// Nothing has to: a plane sees all that its camera does.
    None,
}

/// How the picture passes from one cell's probes to the next's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Handover {
    /// In bands that are fixed to the surface.
    Bands,
    /// The paper's: pixel by pixel, in a Bayer pattern on the screen.
    Dither,
}

/// The probes that snap to the grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GridProbes {
    pub quads: QuadRule,
    pub update: UpdatePolicy,
    pub handover: Handover,
    /// In a shell's own cells. With `None`, one probe shows everything.
    pub shell_radius: Option<f32>,
    /// Whether an origin moves out of walls and off floors.
    pub adapts_origin: bool,
    /// The seconds over which a new probe is captured before it starts to show.
    pub warm_up: f32,
    /// Whether the probes of movers ride with them. If not, they stay where the world's are.
    pub rides: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Method {
    pub grid: Option<GridProbes>,
    pub fill: Fill,
    /// The lattice of a perspective camera, and the rotation from its own axes to the world's.
    pub shape: Shape,
    pub heading: Mat3,
    /// Whether what is thinner than a texel is drawn as a line.
    pub has_wires: bool,
    /// Whether captured and shaded texels are kept from frame to frame.
    pub is_cached: bool,
    /// Whether `light.indirect` applies.
    pub has_indirect_light: bool,
    /// Whether the style is more than bands, plain outlines and a palette.
    pub has_ramps: bool,
}

/// Four frames at 60 a second. A new cell's faces are spread over them.
const WARM_UP_SECONDS: f32 = 0.07;

impl Method {
    /// The same for an orthographic camera, which has one probe that never moves.
    pub fn on_plane(self) -> Self {
        let plane = GridProbes {
            quads: QuadRule::Flat,
            update: UpdatePolicy::OnDemand,
            handover: Handover::Bands,
            shell_radius: None,
            adapts_origin: false,
            warm_up: 0.0,
            rides: self.grid.is_some_and(|grid| grid.rides),
        };
        if self.fill == Fill::Direct { self } else { Self { grid: Some(plane), fill: Fill::None, ..self } }
    }

    pub fn needs_visibility_buffer(self, has_direct_pixels: bool) -> bool {
        self.fill == Fill::HiddenTexels || has_direct_pixels
    }

    /// Whether movers have probes of their own, or are captured with all else.
    pub fn has_mover_probes(self) -> bool {
        self.grid.is_some_and(|grid| grid.update == UpdatePolicy::OnDemand)
    }

    pub fn of(settings: &Settings) -> Self {
        let default = GridProbes {
            quads: QuadRule::InSurface,
            update: UpdatePolicy::OnDemand,
            handover: Handover::Bands,
            shell_radius: Some(settings.probe.shell_radius).filter(|_| settings.probe.shells),
            adapts_origin: true,
            warm_up: WARM_UP_SECONDS,
            rides: settings.probe.ride,
        };
        let paper = GridProbes {
            quads: QuadRule::ParallelToFace,
            update: UpdatePolicy::WholeInTurn,
            handover: Handover::Dither,
            shell_radius: None,
            adapts_origin: false,
            warm_up: 0.0,
            rides: false,
        };
        let heading = settings.probe.heading.rotation();
        let shape = match (settings.probe.lattice, heading) {
            (Lattice::Cube, _) | (Lattice::Auto, Some(_)) => Shape::Cube,
            (Lattice::Drum, _) | (Lattice::Auto, None) => Shape::Drum,
        };
        let splat = match settings.preset {
            Preset::Default => Self {
                grid: Some(default),
                fill: Fill::HiddenTexels,
                shape,
                heading: heading.unwrap_or(Mat3::IDENTITY),
                has_wires: true,
                is_cached: settings.probe.cache,
                has_indirect_light: true,
                has_ramps: true,
            },
            Preset::Paper => Self {
                grid: Some(paper),
                fill: Fill::EyeProbe,
                shape: Shape::Cube,
                heading: Mat3::IDENTITY,
                has_wires: false,
                is_cached: false,
                has_indirect_light: false,
                has_ramps: false,
            },
        };
        match settings.mode {
            Mode::Splat => splat,
            Mode::Cubemap => Self { grid: None, fill: Fill::EyeProbe, ..splat },
            Mode::Direct => Self { grid: None, fill: Fill::Direct, ..splat },
        }
    }
}

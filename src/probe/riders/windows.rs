//! A mover's faces are windows: the rectangles of a probe's sides that frame it. Pure functions.

use glam::{IVec2, UVec2};

use crate::Bounds;
use crate::probe::footprint::{ShellSide, Sight};
use crate::probe::frustum::Frustum;
use crate::probe::grid::{FaceGrid, TexelRect, TileRect, WantedFace, squares_under};
use crate::probe::lattice::Lattice;
use crate::probe::plane::PlaneView;
use crate::probe::shells::Shell;

/// A mover that is wider than this on a side, in texels, or than a cube's side, is cut into faces as the world is.
const WIDEST_FRAME: f32 = 384.0;
/// Texels around a mover's box, for rounding and for the ends of wires.
const MARGIN: f32 = 0.75;
/// A window is clipped to its tiles if that saves so many texels. It then has draws of its own.
const LEAST_CLIPPED_TEXELS: i32 = 2048;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    pub side: u32,
    /// Which of the side's faces it is a part of. `None` if it frames the whole mover.
    pub face: Option<UVec2>,
    /// On the side.
    pub tiles: TileRect,
    /// The texels that its capture draws, which may reach beyond the side: the first, and the one after the last.
    pub first: IVec2,
    pub end: IVec2,
    /// Whether the mover reaches beyond those, so that its draws need a scissor.
    pub is_clipped: bool,
}

impl Window {
    pub fn size(&self) -> UVec2 {
        (self.end - self.first).as_uvec2()
    }

    /// Around all that a mover draws, of which `shown` is kept.
    fn framing(lattice: &Lattice, side: u32, drawn: TexelRect, shown: TexelRect) -> Option<Self> {
        let (tiles, drawn) = (squares_under(shown, lattice.side(side).size, lattice.grid.tile)?, drawn.widened(MARGIN));
        let (first, end) = (drawn.low.floor().as_ivec2(), drawn.high.ceil().as_ivec2());
        let whole = Self { side, face: None, tiles, first, end, is_clipped: false };
        // With a border of one texel, for outlines.
        let [low, high] = [tiles.start, tiles.end].map(|tile| (tile * lattice.grid.tile).as_ivec2());
        let clipped = Self { first: first.max(low - 1), end: end.min(high + 1), is_clipped: true, ..whole };
        let saved = (end - first).element_product() - (clipped.end - clipped.first).element_product();
        Some(if saved >= LEAST_CLIPPED_TEXELS && clipped.first.cmplt(clipped.end).all() { clipped } else { whole })
    }

    /// With a border of one texel, for outlines.
    fn cut(grid: FaceGrid, WantedFace { place, tiles, .. }: WantedFace) -> Self {
        let (corner, face_end) = (place.position * grid.face_tiles(), (place.position + 1) * grid.face);
        let tiles = TileRect { start: corner + tiles.start, end: corner + tiles.end };
        let [first, end] = [tiles.start, tiles.end].map(|tile| (tile * grid.tile).as_ivec2());
        Self {
            side: place.side,
            face: Some(place.position),
            tiles,
            first: first - 1,
            end: end.min(face_end.as_ivec2()) + 1,
            is_clipped: true,
        }
    }
}

fn can_frame(lattice: &Lattice, rect: TexelRect) -> bool {
    (rect.high - rect.low).max_element() <= WIDEST_FRAME.min(lattice.grid.cube_size as f32)
}

/// `bounds` and `view` are in the shell's space.
pub fn in_perspective(lattice: &Lattice, shell: &Shell, bounds: Bounds, view: Frustum) -> Vec<Window> {
    let (mut windows, mut in_view, shown) = (Vec::new(), None, shell.clip(bounds));
    for index in lattice.sides_toward(bounds.center() - shell.probe.origin, bounds.radius()) {
        let side = ShellSide::new(shell, lattice.side(index));
        let Some(drawn) = side.project(bounds) else { continue };
        if can_frame(lattice, drawn) {
            windows.extend(side.project(shown).and_then(|shown| Window::framing(lattice, index, drawn, shown)));
        } else if squares_under(drawn, lattice.side(index).size, lattice.grid.tile).is_some() {
            let faces: &Vec<_> =
                in_view.get_or_insert_with(|| lattice.footprint(shell, &Sight::new(view, &[bounds]), 0.0));
            windows.extend(
                faces.iter().filter(|face| face.place.side == index).map(|&face| Window::cut(lattice.grid, face)),
            );
        }
    }
    windows
}

pub fn on_plane(lattice: &Lattice, view: &PlaneView, bounds: Bounds) -> Vec<Window> {
    match view.project(&[bounds]).next() {
        Some(drawn) if can_frame(lattice, drawn) => Vec::from_iter(Window::framing(lattice, 0, drawn, drawn)),
        _ => view.footprint(lattice, &[bounds]).into_iter().map(|face| Window::cut(lattice.grid, face)).collect(),
    }
}

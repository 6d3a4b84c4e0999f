//! Which faces a view needs, and which of their tiles can have anything in them. Pure functions.

use glam::{UVec2, Vec2, Vec3};

use super::cube::{Frustum, Side};
use super::shells::Shell;
use crate::Bounds;

/// How far beyond the view a texel may still show in it, in texels.
const SEEN_MARGIN: f32 = 2.0;
/// Along each side.
const BLOCKS_PER_FACE: u32 = 6;

/// A rectangle of a face's tiles, without its `end`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TileRect {
    pub start: UVec2,
    pub end: UVec2,
}

/// A rectangle of a side, in texels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TexelRect {
    pub low: Vec2,
    pub high: Vec2,
}

/// How a side is cut into faces, and a face into tiles. All three are in texels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FaceGrid {
    pub side: u32,
    pub face: u32,
    pub tile: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FacePlace {
    pub side: Side,
    /// Among the faces of that side.
    pub position: UVec2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WantedFace {
    pub place: FacePlace,
    /// Those that may have anything in them.
    pub tiles: TileRect,
    /// Around those that may be in view.
    pub seen: TileRect,
}

impl TileRect {
    pub fn size(self) -> UVec2 {
        self.end - self.start
    }

    pub fn area(self) -> u32 {
        self.size().element_product()
    }

    pub fn meets(self, other: Self) -> bool {
        self.start.max(other.start).cmplt(self.end.min(other.end)).all()
    }

    pub fn union(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// It has no area if the two do not meet.
    pub fn intersection(self, other: Self) -> Self {
        let start = self.start.max(other.start);
        Self { start, end: self.end.min(other.end).max(start) }
    }

    /// What is left around a rectangle within it.
    pub fn without(self, inner: Self) -> impl Iterator<Item = Self> {
        let rect = |left, top, right, bottom| Self { start: UVec2::new(left, top), end: UVec2::new(right, bottom) };
        let Self { start, end } = self;
        let strips = [
            rect(start.x, start.y, end.x, inner.start.y),
            rect(start.x, inner.end.y, end.x, end.y),
            rect(start.x, inner.start.y, inner.start.x, inner.end.y),
            rect(inner.end.x, inner.start.y, end.x, inner.end.y),
        ];
        strips.into_iter().filter(|strip| strip.area() > 0)
    }
}

impl TexelRect {
    pub fn widened(self, texels: f32) -> Self {
        Self { low: self.low - texels, high: self.high + texels }
    }
}

impl FaceGrid {
    pub fn faces_per_side(self) -> u32 {
        self.side.div_ceil(self.face)
    }

    pub fn face_tiles(self) -> u32 {
        self.face.div_ceil(self.tile)
    }

    fn block_tiles(self) -> u32 {
        self.face_tiles().div_ceil(BLOCKS_PER_FACE)
    }

    pub fn whole(self) -> TileRect {
        TileRect { start: UVec2::ZERO, end: UVec2::splat(self.face_tiles()) }
    }

    /// The tiles of a face that a view needs captured. They come in blocks, so that a turning view seldom needs more.
    pub fn needed_of(self, WantedFace { tiles, seen, .. }: WantedFace) -> TileRect {
        let block = self.block_tiles();
        let blocks =
            TileRect { start: seen.start / block * block, end: seen.end.map(|end| end.next_multiple_of(block)) };
        // A face that is wanted has at least a tile.
        if tiles.meets(blocks) { tiles.intersection(blocks) } else { TileRect { end: tiles.start + 1, ..tiles } }
    }

    pub fn texels_in(self, tiles: TileRect) -> u32 {
        ((tiles.end * self.tile).min(UVec2::splat(self.face)) - tiles.start * self.tile).element_product()
    }

    /// The faces of a side that meet a `seen` rectangle and a `filled` one, each with the tiles of all that is filled.
    pub fn faces(self, side: Side, seen: &[TexelRect], filled: &[TexelRect]) -> Vec<WantedFace> {
        let mut positions: Vec<_> = seen.iter().flat_map(|&rect| self.positions_under(rect)).collect();
        positions.sort_unstable_by_key(UVec2::to_array);
        positions.dedup();
        let wanted = |position| {
            let tiles = filled.iter().filter_map(|&rect| self.tiles_under(position, rect)).reduce(TileRect::union)?;
            let seen = seen.iter().filter_map(|rect| self.tiles_under(position, rect.widened(SEEN_MARGIN)));
            Some(WantedFace {
                place: FacePlace { side, position },
                tiles,
                seen: seen.reduce(TileRect::union).unwrap_or(tiles),
            })
        };
        positions.into_iter().filter_map(wanted).collect()
    }

    /// The faces in view that the shell's part of these boxes falls in. None of them is within `clearance` of its origin.
    pub fn footprint(self, shell: &Shell, boxes: &[Bounds], view: Frustum, clearance: f32) -> Vec<WantedFace> {
        let is_any = |bounds: &Bounds| !bounds.is_empty();
        let filled: Vec<_> =
            boxes.iter().filter(|&&bounds| shell.may_show(bounds)).map(|&bounds| shell.clip(bounds)).collect();
        let seen: Vec<_> = filled.iter().map(|&bounds| view.narrow(bounds)).filter(is_any).collect();
        let on_side = |side| {
            let project =
                |boxes: &[Bounds]| Vec::from_iter(boxes.iter().filter_map(|&it| self.project(shell, side, it)));
            let seen = project(&seen);
            if seen.is_empty() { Vec::new() } else { self.faces(side, &seen, &project(&filled)) }
        };
        let in_view = |face: WantedFace| {
            let frustum = self.frustum_of(face.place, shell.probe.origin, clearance);
            let blocks = frustum.meets(view).then(|| self.blocks_in_view(face.place, frustum, view))?;
            Some(WantedFace { seen: blocks.map_or(face.seen, |blocks| face.seen.intersection(blocks)), ..face })
        };
        Side::all().flat_map(on_side).filter_map(in_view).collect()
    }

    /// Around the blocks of a face that no one side of the view has wholly outside it. `frustum` is the face's.
    fn blocks_in_view(self, place: FacePlace, frustum: Frustum, view: Frustum) -> Option<TileRect> {
        let (block, corner, axes) = (self.block_tiles(), place.position * self.face, place.side.axes());
        // As planes in the side's own space, with the least that a ray must lean inward of each.
        let sides = view.inward_normals().map(|inward| {
            (
                axes.transpose() * inward,
                -inward.dot(frustum.apex - view.apex).max(0.0) / frustum.start.max(f32::MIN_POSITIVE),
            )
        });
        let may_be_seen = |tiles: &TileRect| {
            let [low, high] = [tiles.start, tiles.end].map(|tile| (corner + tile * self.tile).as_vec2());
            let [low, high] = [low - SEEN_MARGIN, high + SEEN_MARGIN].map(|texel| 2.0 * texel / self.side as f32 - 1.0);
            sides.iter().all(|&(inward, least)| {
                (inward * low.extend(1.0)).max(inward * high.extend(1.0)).element_sum() >= least
            })
        };
        let starts = || (0..self.face_tiles()).step_by(block as usize);
        let blocks = starts().flat_map(|y| starts().map(move |x| UVec2::new(x, y)));
        blocks.map(|start| TileRect { start, end: start + block }).filter(may_be_seen).reduce(TileRect::union)
    }

    /// The tiles of a face whose texels may change with what is in these rectangles of its side.
    pub fn reached_by(self, place: FacePlace, edited: impl Iterator<Item = TexelRect>) -> Vec<TileRect> {
        // A texel's outline and slope depend on its neighbours.
        const MARGIN: f32 = 1.5;
        edited.filter_map(|rect| self.tiles_under(place.position, rect.widened(MARGIN))).collect()
    }

    /// Where the shell's part of each box falls on a side.
    pub fn project_all(self, shell: &Shell, side: Side, boxes: &[Bounds]) -> impl Iterator<Item = TexelRect> {
        let parts = boxes.iter().map(|&bounds| shell.clip(bounds)).filter(|part| !part.is_empty());
        parts.filter_map(move |part| self.project(shell, side, part))
    }

    /// The faces that the camera looks through when it stands at their origin.
    pub fn ahead(self, view: Frustum) -> Vec<FacePlace> {
        let on_side = |side: Side| {
            let rays = view.corner_rays().map(|ray| side.axes().transpose() * ray);
            let points = Bounds::around(rays.map(|ray| ray / ray.z));
            let [low, high] = match rays.iter().filter(|ray| ray.z > 0.0).count() {
                0 => [Vec2::INFINITY; 2],
                4 => [points.min.truncate(), points.max.truncate()],
                _ => [Vec2::NEG_ONE, Vec2::ONE],
            };
            self.positions_under(self.in_texels(low, high)).map(move |position| FacePlace { side, position })
        };
        Side::all().flat_map(on_side).filter(|&place| self.frustum_of(place, view.apex, 1.0).meets(view)).collect()
    }

    fn frustum_of(self, place: FacePlace, origin: Vec3, clearance: f32) -> Frustum {
        let half_extent = self.face as f32 / self.side as f32;
        let middle = (2 * place.position + 1).as_vec2() * half_extent - 1.0;
        Frustum::of_face(origin, place.side, middle, half_extent, clearance)
    }

    /// `None` if the box is empty, or all behind the shell's near plane.
    pub fn project(self, shell: &Shell, side: Side, bounds: Bounds) -> Option<TexelRect> {
        let local = Bounds::around(
            [bounds.min, bounds.max].map(|point| side.axes().transpose() * (point - shell.probe.origin)),
        );
        let (near, far) = (local.min.z.max(shell.near()).max(1e-6 * shell.step), local.max.z);
        let (low, high) = (local.min.truncate(), local.max.truncate());
        (!bounds.is_empty() && near <= far)
            .then(|| self.in_texels((low / near).min(low / far), (high / near).max(high / far)))
    }

    fn in_texels(self, low: Vec2, high: Vec2) -> TexelRect {
        let [low, high] = [low, high].map(|point| (point + 1.0) / 2.0 * self.side as f32);
        TexelRect { low, high }
    }

    fn positions_under(self, seen: TexelRect) -> impl Iterator<Item = UVec2> {
        let TileRect { start, end } =
            squares_under(seen.widened(SEEN_MARGIN), self.side, self.face).unwrap_or_default();
        (start.y..end.y).flat_map(move |y| (start.x..end.x).map(move |x| UVec2::new(x, y)))
    }

    fn tiles_under(self, position: UVec2, rect: TexelRect) -> Option<TileRect> {
        let corner = (position * self.face).as_vec2();
        squares_under(TexelRect { low: rect.low - corner, high: rect.high - corner }, self.face, self.tile)
    }
}

/// Of a square of `size` texels that is cut into squares of `step`.
pub fn squares_under(TexelRect { low, high }: TexelRect, size: u32, step: u32) -> Option<TileRect> {
    let size = Vec2::splat(size as f32);
    let square_of = |texel: Vec2| texel.clamp(Vec2::ZERO, size - 1.0).as_uvec2() / step;
    (high.min_element() > 0.0 && low.cmplt(size).all())
        .then(|| TileRect { start: square_of(low), end: square_of(high) + 1 })
}

#[cfg(test)]
mod tests {
    use glam::{IVec3, uvec2, vec3};

    use super::super::placement::snapped;
    use super::*;
    use crate::{Camera, Size};

    const GRID: FaceGrid = FaceGrid { side: 64, face: 64, tile: 8 };

    fn looking(direction: Vec3) -> Frustum {
        Frustum::of_camera(&Camera::new(Vec3::ZERO, direction), Size::new(1, 1))
    }

    #[test]
    fn a_box_has_the_tiles_of_its_near_side_while_it_is_in_view() {
        let shell = Shell::whole(snapped(IVec3::ZERO, 1.0), 1.0);
        let boxes = [Bounds { min: vec3(-0.9, 1.2, -6.0), max: vec3(2.1, 2.1, -4.0) }];
        // On −Z, x runs right and y down: from texel 24.8 to 48.8 across, and from 15.2 to 25.6 down.
        let tiles = TileRect { start: uvec2(3, 1), end: uvec2(7, 4) };
        let place = FacePlace { side: Side(5), position: UVec2::ZERO };
        // With its margin, what is seen starts at texel 22.8.
        let seen = TileRect { start: uvec2(2, 1), ..tiles };
        assert_eq!(GRID.footprint(&shell, &boxes, looking(Vec3::NEG_Z), 0.0), [WantedFace { place, tiles, seen }]);
        assert_eq!(GRID.footprint(&shell, &boxes, looking(Vec3::Z), 0.0), []);
    }

    #[test]
    fn every_point_in_view_is_on_a_tile_that_is_needed_and_many_tiles_are_not() {
        let mut random = fastrand::Rng::with_seed(7);
        let mut vector = || Vec3::new(random.f32(), random.f32(), random.f32()) * 2.0 - 1.0;
        let (grid, shell) = (FaceGrid { side: 192, face: 192, tile: 8 }, Shell::whole(snapped(IVec3::ZERO, 1.0), 1.0));
        let (everything, clearance) = ([Bounds { min: Vec3::splat(-99.0), max: Vec3::splat(99.0) }], 5.0);
        let (mut needed, mut wanted) = (0, 0);
        for _ in 0..100 {
            let view = Frustum::of_camera(&Camera::new(0.5 * vector(), 50.0 * vector()), Size::new(16, 9));
            let faces = grid.footprint(&shell, &everything, view, clearance);
            needed += faces.iter().map(|&face| grid.needed_of(face).area()).sum::<u32>();
            wanted += faces.iter().map(|face| face.tiles.area()).sum::<u32>();
            for _ in 0..200 {
                let place = vector();
                let ray = view.axes * (place.truncate() * view.half_extent).extend(1.0);
                let point = view.apex + ray.normalize() * (18.0 * 3_f32.powf(place.z));
                let axis = point.abs().max_position();
                let side = Side(2 * axis as u32 + u32::from(point[axis] < 0.0));
                let local = side.axes().transpose() * point;
                let start = ((local.truncate() / local.z + 1.0) * 12.0).as_uvec2().min(uvec2(23, 23));
                let face = faces.iter().find(|face| face.place.side == side).unwrap();
                assert!(grid.needed_of(*face).meets(TileRect { start, end: start + 1 }), "{view:?} {point}");
            }
        }
        assert!(3 * needed < 2 * wanted, "{needed} of {wanted}");
    }

    #[test]
    fn the_strips_around_a_rectangle_cover_the_rest_once() {
        let (outer, inner) = (GRID.whole(), TileRect { start: uvec2(2, 0), end: uvec2(5, 3) });
        let parts = Vec::from_iter(outer.without(inner).chain([inner]));
        for start in (0..64).map(|index| uvec2(index % 8, index / 8)) {
            assert_eq!(parts.iter().filter(|part| part.meets(TileRect { start, end: start + 1 })).count(), 1);
        }
        assert_eq!((parts.len(), outer.without(outer).count()), (4, 0));
    }

    #[test]
    fn a_narrow_view_needs_only_the_faces_that_it_looks_through() {
        let grid = FaceGrid { side: 640, ..GRID };
        // Half of 10° is 28 texels to each side of texel 352, which is in the middle of face 5.
        let camera = Camera { fov_degrees: 10.0, ..Camera::new(Vec3::ZERO, vec3(0.1, 0.0, -1.0)) };
        let view = Frustum::of_camera(&camera, Size::new(1, 1));
        let expected = [4, 5].map(|row| FacePlace { side: Side(5), position: uvec2(5, row) });
        assert_eq!(grid.ahead(view), expected);
        let wall = [Bounds { min: vec3(-50.0, -50.0, -9.0), max: vec3(50.0, 50.0, -9.0) }];
        let faces = grid.footprint(&Shell::whole(snapped(IVec3::ZERO, 1.0), 1.0), &wall, view, 1.0);
        assert_eq!(Vec::from_iter(faces.iter().map(|face| face.place)), expected);
        assert!(faces.iter().all(|face| face.tiles == grid.whole()));
    }

    #[test]
    fn distant_ground_is_a_band_below_the_horizon() {
        let shells = Shell::around(snapped(IVec3::ZERO, 1.0), 1.0, 3.0);
        let ground = [Bounds { min: vec3(-30.0, -2.0, -30.0), max: vec3(30.0, -2.0, 30.0) }];
        let rows = |shell| {
            let faces = GRID.footprint(shell, &ground, looking(Vec3::NEG_Z), 0.0);
            faces.iter().find(|face| face.place.side == Side(5)).map(|face| face.tiles.start.y..face.tiles.end.y)
        };
        assert_eq!(
            shells.iter().map(rows).collect::<Vec<_>>(),
            [Some(5..8), Some(4..6), Some(4..5), Some(4..5), None, None]
        );
    }
}

//! Which faces a view needs, and which of their tiles can have anything in them. Pure functions.

use glam::{Mat3, UVec2, Vec2, Vec3};

use super::frustum::{Corners, Frustum, Pyramid};
use super::grid::{FacePlace, TexelRect, TileRect, WantedFace, squares_under};
use super::lattice::Lattice;
use super::shells::Shell;
use super::side::{SEEN_MARGIN, Side};
use crate::Bounds;

/// A view of some boxes, as all shells share it.
pub struct Sight<'a> {
    view: Frustum,
    boxes: &'a [Bounds],
    /// Around their parts in the view.
    seen: Vec<Bounds>,
}

impl<'a> Sight<'a> {
    pub fn new(view: Frustum, boxes: &'a [Bounds]) -> Self {
        Self { view, boxes, seen: view.narrow(view.narrow(boxes.iter().copied())).collect() }
    }
}

/// One side of one shell's probe.
#[derive(Clone, Copy)]
pub struct ShellSide<'a> {
    side: &'a Side,
    origin: Vec3,
    /// The depth at which its captures start.
    near: f32,
}

impl<'a> ShellSide<'a> {
    pub fn new(shell: &Shell, side: &'a Side) -> Self {
        Self { side, origin: shell.probe.origin, near: shell.near_on(side).max(1e-6 * shell.step) }
    }

    /// `None` if the box is empty, or all behind the near plane.
    pub fn project(self, bounds: Bounds) -> Option<TexelRect> {
        let to_side: Mat3 = self.side.axes.transpose();
        let (center, half) = (to_side * (bounds.center() - self.origin), to_side.abs() * (bounds.size() / 2.0));
        let (near, far) = ((center.z - half.z).max(self.near), center.z + half.z);
        if !bounds.is_empty() && near > self.near {
            // Most sides lie askew to the box, which its corners then frame far more tightly.
            let spans = to_side * Mat3::from_diagonal(bounds.size() / 2.0);
            let [top, bottom] = [1.0, -1.0].map(|sign| {
                let axes = Mat3::from_cols(spans.x_axis, spans.z_axis, center + sign * spans.y_axis);
                Corners::of_rectangle(axes, Vec2::NEG_ONE, Vec2::ONE)
            });
            let (x, y) = ([top, bottom].map(|it| it.x / it.z), [top, bottom].map(|it| it.y / it.z));
            let low = Vec2::new(x[0].min(x[1]).min_element(), y[0].min(y[1]).min_element());
            let high = Vec2::new(x[0].max(x[1]).max_element(), y[0].max(y[1]).max_element());
            return Some(TexelRect { low: self.side.in_texels(low), high: self.side.in_texels(high) });
        }
        let (low, high) = ((center - half).truncate(), (center + half).truncate());
        (!bounds.is_empty() && near <= far).then(|| TexelRect {
            low: self.side.in_texels((low / near).min(low / far)),
            high: self.side.in_texels((high / near).max(high / far)),
        })
    }

    /// Replaces `rects` with those of the boxes that fall on it, or within its margin. `volume` is that of both.
    fn project_all(self, boxes: &[Bounds], volume: &Pyramid, rects: &mut Vec<TexelRect>) {
        let whole = self.side.whole().widened(SEEN_MARGIN);
        rects.clear();
        let inside = boxes.iter().filter(|&&bounds| volume.meets_box(bounds));
        rects.extend(inside.filter_map(|&bounds| self.project(bounds)).filter(|rect| rect.meets(whole)));
    }

    /// What a rectangle and its margin take in, where nothing is nearer to the origin than `clearance`.
    fn pyramid(self, rect: TexelRect, clearance: f32) -> Pyramid {
        self.side.volume_of(rect).placed(self.origin, self.near, clearance)
    }
}

impl Lattice {
    /// The faces of a side that meet a `seen` rectangle and a `filled` one, each with the tiles of all that is filled.
    pub fn faces(&self, side: u32, seen: &[TexelRect], filled: &[TexelRect]) -> impl Iterator<Item = WantedFace> {
        let widened = || seen.iter().map(|rect| rect.widened(SEEN_MARGIN));
        let around = widened().reduce(TexelRect::union);
        around.into_iter().flat_map(move |around| self.places_under(side, around)).filter_map(move |place| {
            Some(WantedFace {
                place,
                seen: self.tiles_around(place, widened())?,
                tiles: self.tiles_around(place, filled.iter().copied())?,
            })
        })
    }

    /// The faces in view that the shell's part of the boxes falls in. None of them is within `clearance` of its origin.
    pub fn footprint(&self, shell: &Shell, sight: &Sight<'_>, clearance: f32) -> Vec<WantedFace> {
        let (view, in_shell) = (sight.view, |&bounds: &Bounds| shell.may_show(bounds).then(|| shell.clip(bounds)));
        let seen = Vec::from_iter(view.narrow(sight.seen.iter().filter_map(in_shell)));
        if seen.is_empty() {
            return Vec::new();
        }
        let mut filled = Vec::with_capacity(sight.boxes.len());
        filled.extend(sight.boxes.iter().filter_map(in_shell));
        let (pyramid, mut wanted) = (view.pyramid(), Vec::new());
        let (mut seen_rects, mut filled_rects) = (Vec::with_capacity(seen.len()), Vec::with_capacity(filled.len()));
        for index in self.sides_in_view(view, shell.probe.origin, clearance) {
            let side = ShellSide::new(shell, self.side(index));
            let volume = self.volumes[index as usize].placed(side.origin, side.near, clearance);
            if !pyramid.meets(&volume) {
                continue;
            }
            side.project_all(&seen, &volume, &mut seen_rects);
            if seen_rects.is_empty() {
                continue;
            }
            side.project_all(&filled, &volume, &mut filled_rects);
            for face in self.faces(index, &seen_rects, &filled_rects) {
                let rect = self.rect_of(face.place, self.tiles_of(face.place));
                if rect == side.side.whole() || pyramid.meets(&side.pyramid(rect, clearance)) {
                    let blocks = self.blocks_in_view(side, face, &pyramid, clearance);
                    wanted.extend(blocks.map(|seen| WantedFace { seen, ..face }));
                }
            }
        }
        wanted
    }

    /// What is seen of a face, less the columns and rows of blocks at its edges that have no part in the view.
    fn blocks_in_view(
        &self,
        side: ShellSide<'_>,
        WantedFace { place, seen, .. }: WantedFace,
        view: &Pyramid,
        clearance: f32,
    ) -> Option<TileRect> {
        let block = self.grid.block_tiles();
        (0..2).try_fold(seen, |tiles, axis| {
            let strip = |start: u32| {
                let mut strip = tiles;
                (strip.start[axis], strip.end[axis]) =
                    (start.max(tiles.start[axis]), tiles.end[axis].min(start + block));
                strip
            };
            let is_seen = |strip: &TileRect| !view.excludes(&side.pyramid(self.rect_of(place, *strip), clearance));
            let strips = (tiles.start[axis] / block..tiles.end[axis].div_ceil(block)).map(|at| strip(at * block));
            Some(strips.clone().find(is_seen)?.union(strips.rev().find(is_seen)?))
        })
    }

    /// The tiles of a face whose texels may change with what is in these rectangles of its side.
    pub fn reached_by(&self, place: FacePlace, edited: impl Iterator<Item = TexelRect>) -> Vec<TileRect> {
        // A texel's outline and slope depend on its neighbours.
        const MARGIN: f32 = 1.5;
        edited.filter_map(|rect| self.tiles_under(place, rect.widened(MARGIN))).collect()
    }

    /// The faces that the camera looks through when it stands at their origin.
    pub fn ahead(&self, view: Frustum) -> Vec<FacePlace> {
        let (pyramid, rays) = (view.pyramid(), view.corner_rays().to_array());
        let on_side = |index: u32| {
            let side = ShellSide { side: self.side(index), origin: view.apex, near: 1.0 };
            let rays = rays.map(|ray| side.side.axes.transpose() * ray);
            let points = Bounds::around(rays.map(|ray| ray / ray.z));
            let [low, high] = [points.min, points.max].map(|point| side.side.in_texels(point.truncate()));
            let rect = match rays.iter().filter(|ray| ray.z > 0.0).count() {
                0 => TexelRect { low: Vec2::INFINITY, high: Vec2::INFINITY },
                4 => TexelRect { low, high },
                _ => side.side.whole(),
            };
            self.places_under(index, rect.widened(SEEN_MARGIN))
                .filter(move |&place| pyramid.meets(&side.pyramid(self.rect_of(place, self.tiles_of(place)), 0.0)))
        };
        self.sides_in_view(view, view.apex, 0.0).flat_map(on_side).collect()
    }

    /// Where some tiles of a face lie on its side.
    fn rect_of(&self, place: FacePlace, tiles: TileRect) -> TexelRect {
        let on_side = |tile: UVec2| place.position * self.grid.face + (tile * self.grid.tile).min(self.size_of(place));
        TexelRect { low: on_side(tiles.start).as_vec2(), high: on_side(tiles.end).as_vec2() }
    }

    /// Column by column.
    fn places_under(&self, side: u32, rect: TexelRect) -> impl Iterator<Item = FacePlace> {
        let TileRect { start, end } = squares_under(rect, self.side(side).size, self.grid.face).unwrap_or_default();
        (start.x..end.x)
            .flat_map(move |x| (start.y..end.y).map(move |y| FacePlace { side, position: UVec2::new(x, y) }))
    }

    /// Around the parts of some rectangles that lie on a face.
    fn tiles_around(&self, place: FacePlace, rects: impl Iterator<Item = TexelRect>) -> Option<TileRect> {
        let whole = self.rect_of(place, self.tiles_of(place));
        self.tiles_under(place, rects.filter(|rect| rect.meets(whole)).reduce(TexelRect::union)?)
    }

    fn tiles_under(&self, place: FacePlace, rect: TexelRect) -> Option<TileRect> {
        let corner = (place.position * self.grid.face).as_vec2();
        squares_under(
            TexelRect { low: rect.low - corner, high: rect.high - corner },
            self.size_of(place),
            self.grid.tile,
        )
    }
}

#[cfg(test)]
mod tests {
    use glam::{IVec3, uvec2, vec3};

    use super::super::grid::FaceGrid;
    use super::super::lattice::{LatticePlan, Shape};
    use super::super::placement::snapped;
    use super::*;
    use crate::{Camera, Size};

    fn cube(cube_size: u32) -> Lattice {
        Lattice::new(LatticePlan {
            shape: Shape::Cube,
            heading: Mat3::IDENTITY,
            grid: FaceGrid { cube_size, face: 64, tile: 8 },
        })
    }

    fn looking(direction: Vec3) -> Frustum {
        Frustum::of_camera(&Camera::new(Vec3::ZERO, direction), Size::new(1, 1))
    }

    #[test]
    fn a_box_has_the_tiles_of_its_near_side_while_it_is_in_view() {
        let shell = Shell::whole(snapped(IVec3::ZERO, 1.0), 1.0);
        let boxes = [Bounds { min: vec3(-0.9, 1.2, -6.0), max: vec3(2.1, 2.1, -4.0) }];
        // On −Z, x runs right and y down: from texel 24.8 to 48.8 across, and from 15.2 to 25.6 down.
        let tiles = TileRect { start: uvec2(3, 1), end: uvec2(7, 4) };
        let place = FacePlace { side: 5, position: UVec2::ZERO };
        // With its margin, what is seen starts at texel 22.8.
        let seen = TileRect { start: uvec2(2, 1), ..tiles };
        assert_eq!(
            cube(64).footprint(&shell, &Sight::new(looking(Vec3::NEG_Z), &boxes), 0.0),
            [WantedFace { place, tiles, seen }]
        );
        assert_eq!(cube(64).footprint(&shell, &Sight::new(looking(Vec3::Z), &boxes), 0.0), []);
    }

    #[test]
    fn every_point_in_view_is_on_a_tile_that_is_needed_and_many_tiles_are_not() {
        let mut random = fastrand::Rng::with_seed(7);
        let mut vector = || Vec3::new(random.f32(), random.f32(), random.f32()) * 2.0 - 1.0;
        let turned = Mat3::from_rotation_y(0.7) * Mat3::from_rotation_x(-0.6);
        let shell = Shell::whole(snapped(IVec3::ZERO, 1.0), 1.0);
        let everything = [Bounds { min: Vec3::splat(-99.0), max: Vec3::splat(99.0) }];
        for (shape, heading) in [(Shape::Cube, Mat3::IDENTITY), (Shape::Cube, turned), (Shape::Drum, Mat3::IDENTITY)] {
            let grid = FaceGrid { cube_size: 192, face: shape.largest_side(192), tile: 8 };
            let (lattice, mut needed) = (Lattice::new(LatticePlan { shape, heading, grid }), 0);
            for (size, clearance) in
                [(Size::new(16, 9), 5.0), (Size::new(9, 16), 0.3), (Size::new(32, 9), 5.0)].repeat(40)
            {
                let camera =
                    Camera { fov_degrees: 60.0 + 45.0 * vector().x, ..Camera::new(0.5 * vector(), 50.0 * vector()) };
                let view = Frustum::of_camera(&camera, size);
                let faces = lattice.footprint(&shell, &Sight::new(view, &everything), clearance);
                needed += faces.iter().map(|&face| grid.needed_of(face).area()).sum::<u32>();
                for _ in 0..200 {
                    let place = vector();
                    let ray = view.axes * (place.truncate() * view.half_extent).extend(1.0);
                    let point = view.apex + ray.normalize() * (5.0 * 12_f32.powf(place.z));
                    for (index, side) in (0..).zip(&lattice.sides).filter(|_| point.length() > clearance) {
                        let local = side.axes.transpose() * point;
                        let texel = side.in_texels(local.truncate() / local.z);
                        if local.z > 0.0 && texel.min_element() >= 0.0 && texel.cmplt(side.size.as_vec2()).all() {
                            let (face, start) =
                                (faces.iter().find(|face| face.place.side == index), texel.as_uvec2() / 8);
                            assert!(
                                grid.needed_of(*face.unwrap()).meets(TileRect { start, end: start + 1 }),
                                "{view:?} {point}"
                            );
                        }
                    }
                }
            }
            let all = (0..lattice.sides.len() as u32).map(|side| lattice.tiles_of(FacePlace::first_of(side)).area());
            assert!(2 * needed < 120 * all.sum::<u32>(), "{shape:?}: {needed}");
        }
    }

    #[test]
    fn a_narrow_view_needs_only_the_faces_that_it_looks_through() {
        let lattice = cube(640);
        // Half of 10° is 28 texels to each side of texel 352, which is in the middle of face 5.
        let camera = Camera { fov_degrees: 10.0, ..Camera::new(Vec3::ZERO, vec3(0.1, 0.0, -1.0)) };
        let view = Frustum::of_camera(&camera, Size::new(1, 1));
        let expected = [4, 5].map(|row| FacePlace { side: 5, position: uvec2(5, row) });
        assert_eq!(lattice.ahead(view), expected);
        let wall = [Bounds { min: vec3(-50.0, -50.0, -9.0), max: vec3(50.0, 50.0, -9.0) }];
        let faces = lattice.footprint(&Shell::whole(snapped(IVec3::ZERO, 1.0), 1.0), &Sight::new(view, &wall), 1.0);
        assert_eq!(Vec::from_iter(faces.iter().map(|face| face.place)), expected);
        assert!(faces.iter().all(|face| face.tiles == lattice.grid.whole()));
    }

    #[test]
    fn distant_ground_is_a_band_below_the_horizon() {
        let shells = Shell::around(snapped(IVec3::ZERO, 1.0), 1.0, 3.0);
        let ground = [Bounds { min: vec3(-30.0, -2.0, -30.0), max: vec3(30.0, -2.0, 30.0) }];
        let rows = |shell| {
            let faces = cube(64).footprint(shell, &Sight::new(looking(Vec3::NEG_Z), &ground), 0.0);
            faces.iter().find(|face| face.place.side == 5).map(|face| face.tiles.start.y..face.tiles.end.y)
        };
        assert_eq!(
            shells.iter().map(rows).collect::<Vec<_>>(),
            [Some(5..8), Some(4..6), Some(4..5), Some(4..5), None, None]
        );
    }
}

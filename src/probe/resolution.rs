//! How fine the lattice is, and how much memory that calls for. Pure functions.

use glam::Vec2;

use super::drum::Drum;
use super::grid::{FaceGrid, TILE};
use super::lattice::Shape;
use super::method::{Fill, Method, UpdatePolicy};
use super::plane::PLANE_SIZE;
use crate::settings::ProbeSettings;
use crate::{Camera, Error, Result, Size};

/// As for `probe.size`. A texel's place on its side has 16 bits.
const FACE_SIZES: [u32; 2] = [16, 2048];
const LARGEST_SIDE: u32 = 65_520;
/// A side is cut into faces once it is this many times as wide as the view.
const WIDEST_FACE_IN_VIEWS: f32 = 1.25;
/// A plane's faces are half as wide as the view, so that a pan captures little at a time.
const PLANE_FACE_SIZES: [u32; 2] = [64, 1024];
/// The most faces of one cube that a narrow view meets: texels at a cube's corner are half as wide as in the middle.
const MOST_FACES_AHEAD: u32 = 16;
/// Page tables, for the faces of a handover.
const CUBE_SLOTS: u32 = 96;
pub const DRUM_SLOTS: u32 = 352;

/// A view takes in as large a share of a drum as it would of a cube with so many faces, at a corner.
const FACES_IN_A_DRUM: u32 = 4;
/// Faces' worth of tiles that a handover needs where every direction meets a surface.
const FACES_IN_A_ROOM: f32 = 11.0;
/// And in a narrow view, which one surface can fill however open the scene is.
const FACES_IN_A_NARROW_VIEW: f32 = 8.0;
/// The share of a face in a wide picture at 60°, and the entries that the table of hidden texels needs for each.
const FACES_IN_VIEW: f32 = 0.6;
const TABLE_ROOM: f32 = 1.5;
/// Memory is never set aside for less than this. Open ground alone fills half of all directions.
const LEAST_ENCLOSURE: f32 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Resolution {
    pub grid: FaceGrid,
    /// The tiles of a cube's face, or what stands for one on a drum. Memory is counted in these.
    pub face_tiles: u32,
    /// The width of a handover's bands.
    pub band_tiles: u32,
    /// How many faces' worth of tiles the pool starts with, and how few it can do with.
    pub pool_faces: u32,
    pub least_pool_faces: u32,
    pub slots: u32,
    pub sky_tiles: u32,
    pub hidden_texels: u32,
    /// About how many texels a surface has that fills the view.
    view_texels: u32,
}

/// The pixels along a texel of a plane. `probe.size` gives what it would at 60°.
pub fn plane_texel_pixels(probe: &ProbeSettings, size: Size) -> u32 {
    let by_size = size.height as f32 * 3_f32.sqrt() / probe.size as f32;
    (if probe.pixel_size > 0.0 { probe.pixel_size } else { by_size }).round().max(1.0) as u32
}

impl Resolution {
    /// `enclosure` is the share of all directions from the camera that meet a surface.
    pub fn new(probe: &ProbeSettings, method: Method, camera: &Camera, size: Size, enclosure: f32) -> Result<Self> {
        if camera.ortho_height.is_some() {
            return Ok(Self::of_plane(size.to_uvec2().as_vec2() / plane_texel_pixels(probe, size) as f32));
        }
        if probe.pixel_size == 0.0 {
            let grid = FaceGrid { cube_size: probe.size, face: probe.size, tile: TILE };
            return Ok(Self::of_cube(grid, method, enclosure, 1.0));
        }
        let view = size.to_uvec2().as_vec2() / probe.pixel_size;
        let side = ((view.y / camera.half_extent(size).y / 2.0).round() as u32)
            .saturating_mul(2)
            .clamp(FACE_SIZES[0], LARGEST_SIDE);
        let is_whole = method.grid.is_some_and(|grid| grid.update == UpdatePolicy::WholeInTurn);
        let needed = if is_whole { side } else { side.min(view.max_element() as u32) };
        if needed > FACE_SIZES[1] {
            return Err(Error::Unsupported(format!(
                "a pixel size of {} needs faces of {needed} texels here, and {} is the most; use a larger one",
                probe.pixel_size, FACE_SIZES[1]
            )));
        }
        let widest = ((WIDEST_FACE_IN_VIEWS * view.max_element()) as u32).clamp(FACE_SIZES[0], FACE_SIZES[1]);
        let face = if is_whole { side } else { cut(side, widest) };
        // A wide view takes in several faces, though only about half of its pixels' worth, since they stretch at its rim.
        let faces_in_view = (view.element_product() / 2.0 / (face * face) as f32).clamp(1.0, 3.0);
        Ok(Self::of_cube(FaceGrid { cube_size: side, face, tile: TILE }, method, enclosure, faces_in_view))
    }

    /// With room among the hidden texels for so many layers over the whole view.
    pub fn with_layers(self, layers: u32) -> Self {
        Self { hidden_texels: self.hidden_texels + (TABLE_ROOM * (layers * self.view_texels) as f32) as u32, ..self }
    }

    /// Shells are sparse, so their pool is a fair guess. Where it is short, hidden texels stand in.
    fn of_cube(grid: FaceGrid, method: Method, enclosure: f32, faces_in_view: f32) -> Self {
        let is_narrow = grid.face < grid.cube_size;
        let filled = if is_narrow { 1.0 } else { enclosure.max(LEAST_ENCLOSURE) };
        let faces = if is_narrow { FACES_IN_A_NARROW_VIEW } else { (FACES_IN_A_ROOM * filled).floor() };
        let ahead = if is_narrow { MOST_FACES_AHEAD } else { 6 };
        let of_grid = method.grid.map_or(0, |grid| match grid.update {
            UpdatePolicy::OnDemand => (faces_in_view * faces) as u32,
            UpdatePolicy::WholeInTurn => 12,
        });
        let pool_faces = of_grid + if method.fill == Fill::EyeProbe { ahead } else { 0 };
        let is_drum = method.shape == Shape::Drum;
        let drum_tiles = (is_drum && !is_narrow).then(|| Drum::new(grid.cube_size).tile_count());
        let face_tiles = drum_tiles.map_or(grid.whole().area(), |tiles| tiles / FACES_IN_A_DRUM);
        let sky_tiles = drum_tiles.unwrap_or(ahead * face_tiles);
        Self {
            grid: FaceGrid { face: cut(method.shape.largest_side(grid.cube_size), grid.face), ..grid },
            face_tiles,
            band_tiles: band_tiles(grid),
            pool_faces,
            slots: if is_drum { DRUM_SLOTS } else { CUBE_SLOTS },
            least_pool_faces: if method.fill == Fill::HiddenTexels { 4 } else { pool_faces },
            sky_tiles,
            // Enough for an ordinary view, even if the probes see none of it.
            hidden_texels: (1.5 * filled * faces_in_view * grid.face.max(64).pow(2) as f32) as u32,
            view_texels: (FACES_IN_VIEW * faces_in_view * grid.face.max(64).pow(2) as f32) as u32,
        }
    }

    /// A plane sees all that its camera does, so it has no hidden texels, and room for every face in view.
    fn of_plane(view: Vec2) -> Self {
        // The margin is for the faces just beyond the view that count as seen.
        let view = view.ceil().as_uvec2() + TILE;
        let face =
            view.max_element().div_ceil(2).next_multiple_of(TILE).clamp(PLANE_FACE_SIZES[0], PLANE_FACE_SIZES[1]);
        let pool_faces = (view.x.div_ceil(face) + 1) * (view.y.div_ceil(face) + 1);
        let grid = FaceGrid { cube_size: PLANE_SIZE, face, tile: TILE };
        let face_tiles = grid.whole().area();
        Self {
            grid,
            face_tiles,
            band_tiles: band_tiles(grid),
            pool_faces,
            least_pool_faces: pool_faces,
            slots: CUBE_SLOTS,
            sky_tiles: face_tiles,
            hidden_texels: 1,
            view_texels: view.element_product(),
        }
    }
}

/// Two probes draw a line differently, so small patches would break it into dashes. The view still spans several bands,
/// and changes at a steady rate.
fn band_tiles(cube: FaceGrid) -> u32 {
    (cube.face_tiles() / 3).max(2)
}

/// The size of the faces that a side is cut into. They are alike, and within a tile of `widest`.
fn cut(side: u32, widest: u32) -> u32 {
    if side <= widest { side } else { side.div_ceil(side.div_ceil(widest)).next_multiple_of(TILE) }
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::super::frustum::Frustum;
    use super::super::lattice::{Lattice, LatticePlan};
    use super::super::sky::SkyCache;
    use super::*;
    use crate::Settings;

    fn at(shape: Shape, pixel_size: f32, camera: Camera, size: Size) -> Result<Resolution> {
        let probe = ProbeSettings { pixel_size, ..ProbeSettings::default() };
        Resolution::new(&probe, Method { shape, ..Method::of(&Settings::default()) }, &camera, size, 1.0)
    }

    #[test]
    fn memory_follows_the_texels_in_view_at_any_field_of_view() {
        let mut random = fastrand::Rng::with_seed(5);
        for fov_degrees in (10..=120).step_by(5).map(|degrees| degrees as f32) {
            let sizes = [(Size::new(1280, 720), 3.0), (Size::new(3840, 2160), 4.0)].repeat(20);
            for ((size, pixel_size), shape) in
                sizes.into_iter().flat_map(|size| [(size, Shape::Cube), (size, Shape::Drum)])
            {
                let direction = Vec3::new(random.f32(), random.f32(), random.f32()) - 0.5;
                let camera = Camera { fov_degrees, ..Camera::new(Vec3::ZERO, direction) };
                let Resolution { grid, face_tiles, pool_faces, sky_tiles, .. } =
                    at(shape, pixel_size, camera, size).unwrap();
                let width = size.height as f32 / (fov_degrees.to_radians() / 2.0).tan() / grid.cube_size as f32;
                assert!((width / pixel_size - 1.0).abs() < 0.01, "{width} at {fov_degrees}°");
                let per_texel =
                    (pool_faces * face_tiles * TILE * TILE) as f32 / (size.area() as f32 / pixel_size.powi(2));
                assert!((4.0..32.0).contains(&per_texel), "{per_texel} at {fov_degrees}°");
                let lattice = Lattice::new(LatticePlan { shape, heading: glam::Mat3::IDENTITY, grid });
                let ahead = lattice.ahead(Frustum::of_camera(&camera, size));
                assert_eq!(SkyCache::default().assign(&ahead, &lattice, sky_tiles, 0).len(), ahead.len());
            }
        }
    }

    #[test]
    fn texels_too_many_for_a_face_are_refused() {
        let error = at(Shape::Drum, 1.0, Camera::new(Vec3::ZERO, Vec3::Z), Size::new(3840, 2160)).unwrap_err();
        assert!(error.to_string().contains("use a larger one"), "{error}");
    }
}

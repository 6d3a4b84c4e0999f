//! One measured frame, and the geometry that carries a surface point from one frame into another.

use anyhow::Result;
use texel_splat::glam::{IVec2, Vec2, Vec3, ivec2, vec2};
use texel_splat::{Camera, Picture, Size};

use crate::session::Session;

pub type Rgba = [u8; 4];

/// Two true depths within a texel that differ by this factor make a silhouette.
const SILHOUETTE_STEP: f32 = 1.1;
/// A surface this many times as far as the true one is "far behind".
const FAR_BEHIND: f32 = 1.25;
/// A surface hides a point if the point is this many times as far.
const HIDING_MARGIN: f32 = 1.01;
/// Between the camera's axes and the picture's.
const UP: Vec2 = vec2(1.0, -1.0);

/// Where a pixel came from.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Stable,
    FadingOut,
    Eye,
    Sky,
}

impl Source {
    /// Reads a pixel of `--show source`.
    pub fn painted(&[red, green, ..]: &Rgba) -> Self {
        match (red > 127, green > 127) {
            (false, true) => Self::Stable,
            (true, true) => Self::FadingOut,
            (true, false) => Self::Eye,
            (false, false) => Self::Sky,
        }
    }
}

/// What a camera sees. Each list has one entry per pixel, in rows from the top. Depths are along the view axis, and
/// infinite for sky.
#[derive(Clone)]
pub struct Sight {
    pub camera: Camera,
    pub size: Size,
    pub colors: Vec<Rgba>,
    /// The depth of the geometry at each pixel's centre.
    pub true_depths: Vec<f32>,
}

#[derive(Clone)]
pub struct Observation {
    pub sight: Sight,
    pub in_transition: bool,
    pub sources: Vec<Source>,
    /// From `--show texel`.
    pub texels: Vec<Rgba>,
    /// The depth of what each pixel shows.
    pub shown_depths: Vec<f32>,
}

/// A surface point that two frames both have in view.
pub struct Followed {
    /// Its pixel in the later frame.
    pub pixel: usize,
    /// As [`Sight::color_change`], for its earlier colour.
    pub color_change: u8,
    /// Whether its pixel shows its own surface in both frames. Texels step over and short of a true silhouette.
    pub is_shown: bool,
    /// Whether no pixel within one of its new place has its texel.
    pub is_replaced: bool,
    /// From the eye, in the frame that it is followed from.
    pub distance: f32,
}

impl Observation {
    pub fn count(&self, source: Source) -> u64 {
        self.sources.iter().filter(|&&other| other == source).count() as u64
    }

    pub fn true_geometry_pixels(&self) -> u64 {
        self.sight.true_depths.iter().filter(|depth| depth.is_finite()).count() as u64
    }

    /// The points of this frame's geometry that are in view in `later` too, which may also be an earlier frame.
    pub fn follow_into(&self, later: &Self) -> impl Iterator<Item = Followed> {
        let (sight, extent) = (&self.sight, self.sight.camera.half_extent(self.sight.size));
        // From one camera's frame straight into the other's, which stays precise far from the world's origin.
        let rotation = later.sight.camera.axes().transpose() * sight.camera.axes();
        let (shift, half_size) = (later.sight.seen_from_camera(sight.camera.eye), sight.dimensions().as_vec2() / 2.0);
        sight.true_depths.iter().enumerate().filter(|(_, depth)| depth.is_finite()).filter_map(move |(index, depth)| {
            let on_plane = ((sight.position(index).as_vec2() + 0.5) / half_size - 1.0) * UP * extent;
            let offset = (on_plane * sight.spread_at(*depth)).extend(*depth);
            let point: Vec3 = rotation * offset + shift;
            let place = later.sight.place_of(point)?;
            let (pixel, texel) = (later.sight.index(place), self.texels[index]);
            let is_shown =
                same_surface(*depth, self.shown_depths[index]) && same_surface(point.z, later.shown_depths[pixel]);
            // Most points keep their texel, and need no search.
            let is_replaced =
                later.texels[pixel] != texel && later.sight.around(place, 1).all(|near| later.texels[near] != texel);
            let color_change = later.sight.color_change(place, sight.colors[index]);
            Some(Followed { pixel, color_change, is_shown, is_replaced, distance: offset.length() })
        })
    }

    /// Pixels that look past their true surface, more than a texel from any silhouette.
    pub fn holes(&self, texel_pixels: f32) -> impl Iterator<Item = usize> {
        let sight = &self.sight;
        (0..sight.true_depths.len()).filter(move |&index| {
            let depth = sight.true_depths[index];
            let mut nearby = sight.around(sight.position(index), texel_pixels.ceil() as i32);
            self.shown_depths[index] > depth * FAR_BEHIND
                && nearby.all(|near| same_surface(depth, sight.true_depths[near]))
        })
    }
}

impl Sight {
    /// From the last frames of two sessions, of which `truth` is in `direct` mode.
    pub fn of(picture: &mut Session, truth: &mut Session, camera: Camera) -> Result<Self> {
        let Picture { size, rgba } = picture.renderer.read_picture()?;
        Ok(Self { camera, size, colors: rgba.as_chunks().0.to_vec(), true_depths: truth.renderer.read_depth()? })
    }

    /// A point of the world in the camera's frame.
    pub fn seen_from_camera(&self, point: Vec3) -> Vec3 {
        self.camera.axes().transpose() * (point - self.camera.eye)
    }

    /// The pixel of a point of the camera's frame. `None` if that is out of view, or hidden.
    pub fn place_of(&self, point: Vec3) -> Option<IVec2> {
        let half_size = self.dimensions().as_vec2() / 2.0;
        let place =
            (point.truncate() / self.spread_at(point.z) / self.camera.half_extent(self.size) * UP + 1.0) * half_size;
        let in_picture = point.z > 0.0 && place.cmpge(Vec2::ZERO).all() && place.cmplt(2.0 * half_size).all();
        (in_picture && point.z <= self.true_depth_at(place) * HIDING_MARGIN).then(|| place.as_ivec2())
    }

    /// How far a colour is from the closest within one pixel of `place`: the largest step of a channel.
    pub fn color_change(&self, place: IVec2, color: Rgba) -> u8 {
        let least = || self.around(place, 1).map(|near| change(color, self.colors[near])).min().unwrap_or(u8::MAX);
        if self.colors[self.index(place)] == color { 0 } else { least() }
    }

    /// How many times as wide the view is at a depth as at 1.
    fn spread_at(&self, depth: f32) -> f32 {
        if self.camera.ortho_height.is_some() { 1.0 } else { depth }
    }

    /// Between pixel centres. The inverse of depth is linear across a plane, so this is exact at any slope.
    fn true_depth_at(&self, place: Vec2) -> f32 {
        let corner = (place - 0.5).floor();
        let share = place - 0.5 - corner;
        let inverse = |x, y| self.true_depths[self.index(corner.as_ivec2() + ivec2(x, y))].recip();
        let row = |y| inverse(0, y) * (1.0 - share.x) + inverse(1, y) * share.x;
        (row(0) * (1.0 - share.y) + row(1) * share.y).recip()
    }

    fn around(&self, middle: IVec2, radius: i32) -> impl Iterator<Item = usize> {
        (-radius..=radius).flat_map(move |y| (-radius..=radius).map(move |x| self.index(middle + ivec2(x, y))))
    }

    fn dimensions(&self) -> IVec2 {
        ivec2(self.size.width as i32, self.size.height as i32)
    }

    /// A position outside the picture gives the nearest pixel inside.
    fn index(&self, position: IVec2) -> usize {
        let inside = position.clamp(IVec2::ZERO, self.dimensions() - 1);
        inside.y as usize * self.size.width as usize + inside.x as usize
    }

    fn position(&self, index: usize) -> IVec2 {
        let width = self.size.width as usize;
        ivec2((index % width) as i32, (index / width) as i32)
    }
}

fn same_surface(depth: f32, other: f32) -> bool {
    (depth / SILHOUETTE_STEP..=depth * SILHOUETTE_STEP).contains(&other)
}

fn change(before: Rgba, after: Rgba) -> u8 {
    before.into_iter().zip(after).map(|(before, after)| before.abs_diff(after)).fold(0, u8::max)
}

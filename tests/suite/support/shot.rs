//! A rendered frame, and the ways to hold it against geometry or against another frame.

use std::collections::HashSet;
use std::ops::Index;
use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use texel_splat::glam::{IVec2, Vec2, Vec3};
use texel_splat::{Camera, FrameStats, Size};

use super::color::Rgb;
use super::geometry::{Geometry, Hit};

/// A value for each pixel.
#[derive(Clone)]
pub struct Grid<T> {
    pub size: Size,
    pub cells: Vec<T>,
}

impl<T> Grid<T> {
    pub fn pixels(&self) -> impl Iterator<Item = IVec2> + use<T> {
        let Size { width, height } = self.size;
        (0..height as i32).flat_map(move |y| (0..width as i32).map(move |x| IVec2::new(x, y)))
    }

    pub fn get(&self, pixel: IVec2) -> Option<&T> {
        let (x, y) = (u32::try_from(pixel.x).ok()?, u32::try_from(pixel.y).ok()?);
        self.cells.get((y * self.size.width + x) as usize).filter(|_| x < self.size.width)
    }

    /// The values in the square that reaches `radius` pixels from `pixel`.
    pub fn around(&self, pixel: IVec2, radius: i32) -> impl Iterator<Item = &T> {
        (-radius..=radius).flat_map(move |y| (-radius..=radius).filter_map(move |x| self.get(pixel + IVec2::new(x, y))))
    }

    pub fn map<U>(&self, convert: impl FnMut(&T) -> U) -> Grid<U> {
        Grid { size: self.size, cells: self.cells.iter().map(convert).collect() }
    }

    pub fn share(&self, holds: impl Fn(&T) -> bool) -> f64 {
        share(self.cells.iter().map(holds))
    }
}

impl<T: PartialEq> Grid<T> {
    /// Whether the value is the same for `margin` pixels all around, and the picture's border is as far.
    pub fn is_interior(&self, pixel: IVec2, margin: i32) -> bool {
        self.get(pixel - margin).and(self.get(pixel + margin)).is_some()
            && self.around(pixel, margin).all(|value| *value == self[pixel])
    }

    pub fn interior(&self, margin: i32) -> impl Iterator<Item = IVec2> {
        self.pixels().filter(move |&pixel| self.is_interior(pixel, margin))
    }
}

impl<T> Index<IVec2> for Grid<T> {
    type Output = T;

    fn index(&self, pixel: IVec2) -> &T {
        self.get(pixel).expect("the pixel is in the picture")
    }
}

/// The share of `true`. A share of next to nothing would prove nothing, so that fails.
#[track_caller]
pub fn share(verdicts: impl IntoIterator<Item = bool>) -> f64 {
    let verdicts = Vec::from_iter(verdicts);
    assert!(verdicts.len() >= 100, "only {} pixels were judged", verdicts.len());
    verdicts.iter().filter(|&&verdict| verdict).count() as f64 / verdicts.len() as f64
}

pub struct Shot {
    pub title: String,
    pub camera: Camera,
    pub colors: Grid<Rgb>,
    pub depths: Grid<f32>,
    pub stats: FrameStats,
}

/// Describing a shot saves it, so that a failure's message leads to its picture.
impl std::fmt::Display for Shot {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        static SAVED: AtomicU32 = AtomicU32::new(0);
        let test = std::thread::current().name().unwrap_or("test").replace("::", "-");
        let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{test}-{}.png", SAVED.fetch_add(1, Relaxed)));
        self.save(&file);
        write!(formatter, "{} ({})", self.title, file.display())
    }
}

impl Shot {
    pub fn save(&self, file: &Path) {
        let Size { width, height } = self.colors.size;
        image::save_buffer(file, self.colors.cells.as_flattened(), width, height, image::ColorType::Rgb8).unwrap();
    }

    fn middle(&self) -> Vec2 {
        Vec2::new(self.colors.size.width as f32, self.colors.size.height as f32) / 2.0
    }

    fn focal_length(&self) -> f32 {
        self.middle().y / (self.camera.fov_degrees.to_radians() / 2.0).tan()
    }

    /// Through the pixel's centre. It advances one unit along the camera's axis.
    pub fn ray(&self, pixel: IVec2) -> Vec3 {
        self.rays()(pixel)
    }

    fn rays(&self) -> impl Fn(IVec2) -> Vec3 {
        let (axes, middle, focal_length) = (self.camera.axes(), self.middle(), self.focal_length());
        move |pixel| {
            let point = (pixel.as_vec2() + 0.5 - middle) / focal_length;
            axes * Vec3::new(point.x, -point.y, 1.0)
        }
    }

    /// The pixel that a point falls in, if it is in the picture.
    pub fn project(&self, point: Vec3) -> Option<IVec2> {
        let local = self.camera.axes().transpose() * (point - self.camera.eye);
        let pixel = (self.middle() + Vec2::new(local.x, -local.y) / local.z * self.focal_length()).floor().as_ivec2();
        (local.z > 0.0 && self.colors.get(pixel).is_some()).then_some(pixel)
    }

    pub fn color_at(&self, point: Vec3) -> Rgb {
        self.colors[self.project(point).expect("the point is in the picture")]
    }

    /// What each pixel truly shows.
    pub fn truth(&self, geometry: &Geometry) -> Grid<Option<Hit>> {
        let cells =
            self.colors.pixels().map(self.rays()).map(|ray| geometry.first_seen(self.camera.eye, ray)).collect();
        Grid { size: self.colors.size, cells }
    }

    pub fn share_of(&self, color: Rgb) -> f64 {
        self.colors.share(|&found| found == color)
    }

    /// The lengths of the runs of one colour along a line of pixels, but for the first and the last.
    pub fn runs(&self, start: IVec2, step: IVec2, count: i32) -> Vec<usize> {
        let line: Vec<_> = (0..count).map(|index| self.colors[start + index * step]).collect();
        let runs: Vec<_> = line.chunk_by(|a, b| a == b).map(<[_]>::len).collect();
        runs.get(1..runs.len() - 1).unwrap_or_default().to_vec()
    }

    pub fn color_count(&self) -> usize {
        self.colors.cells.iter().collect::<HashSet<_>>().len()
    }

    /// Asserts that at least this share of pixels is exactly the same in both.
    #[track_caller]
    pub fn assert_agrees(&self, other: &Self, least: f64) {
        let same = share(self.colors.cells.iter().zip(&other.colors.cells).map(|(mine, theirs)| mine == theirs));
        assert!(same >= least, "only {same:.5} of pixels agree:\n{self}\n{other}");
    }

    /// Asserts the colour of every pixel that is more than `margin` from a change in `expected`, and that each
    /// colour of `needed` is among those checked.
    #[track_caller]
    pub fn assert_shows(&self, expected: &Grid<Rgb>, margin: i32, needed: &[Rgb]) {
        let checked: Vec<_> = expected.interior(margin).collect();
        for color in needed {
            let count = checked.iter().filter(|&&pixel| expected[pixel] == *color).count();
            assert!(count >= 20, "only {count} pixels should be {color:?} in {self}");
        }
        let wrong: Vec<_> = checked.into_iter().filter(|&pixel| self.colors[pixel] != expected[pixel]).collect();
        if let Some(&first) = wrong.first() {
            let (found, expected) = (self.colors[first], expected[first]);
            panic!("{} pixels are wrong; {first} is {found:?} and not {expected:?} in {self}", wrong.len());
        }
    }

    /// Asserts that under 0.01% of pixels show sky, or something 1.25 times as far as all that is truly within `margin`.
    #[track_caller]
    pub fn assert_no_holes(&self, geometry: &Geometry, margin: i32) {
        let depths = self.truth(geometry).map(|hit| hit.map_or(f32::INFINITY, |hit| hit.distance));
        let is_hole = |pixel| depths.around(pixel, margin).all(|depth| self.depths[pixel] > 1.25 * depth);
        // Near the border, the silhouette that explains a pixel may be out of the picture.
        let is_inside = |&pixel: &IVec2| depths.get(pixel - margin).and(depths.get(pixel + margin)).is_some();
        let holes = share(depths.pixels().filter(is_inside).map(is_hole));
        assert!(holes < 1e-4, "{holes:.5} of pixels are holes in {self}");
    }

    /// Of the surface points that both shots see, more than `margin` pixels from another object, the share whose
    /// exact colour is within one pixel of their place in `later`.
    pub fn kept_in(&self, later: &Self, geometry: &Geometry, margin: i32) -> f64 {
        let (truth, later_truth) = (self.truth(geometry), later.truth(geometry));
        let [objects, later_objects] = [&truth, &later_truth].map(|truth| truth.map(|hit| hit.map(|hit| hit.object)));
        share(objects.interior(margin).filter_map(|pixel| {
            let point = truth[pixel]?.point;
            let place = later.project(point).filter(|&place| later_objects.is_interior(place, margin))?;
            let is_seen = geometry.first_seen(later.camera.eye, point - later.camera.eye)?.distance > 0.999;
            is_seen.then(|| later.colors.around(place, 1).any(|&color| color == self.colors[pixel]))
        }))
    }
}

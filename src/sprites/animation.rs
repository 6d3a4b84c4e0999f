//! Which frames a sheet has, and what their runs are called.

use std::collections::HashSet;

use glam::Vec3;

use super::sheet::SpriteTag;
use crate::scene::{ClipSet, Pose, Shape, ShapeSampler};
use crate::{Result, Scene};

/// A clip loops if no point ends further than this share of the figure's size from where it began.
const LOOP_TOLERANCE: f32 = 0.005;
/// Or if the step from its end to its start is like those on either side: at most so many times the longer, and in
/// their direction by this cosine.
const LONGEST_SEAM: f32 = 1.5;
const SEAM_COSINE: f32 = 0.6;
/// A frame is delayed to a step key that follows within these seconds and this share of the frame. Exporters round the
/// times of keys, some to hundredths of a second.
const MOST_WAIT_SECONDS: f64 = 0.008;
const MOST_WAIT: f64 = 0.2;
/// In the order in which the figure turns.
const COMPASS: [&str; 16] =
    ["S", "SSE", "SE", "ESE", "E", "ENE", "NE", "NNE", "N", "NNW", "NW", "WNW", "W", "WSW", "SW", "SSW"];

/// The frames of one clip set.
pub struct Animation {
    /// Unique in the export.
    pub name: String,
    pub clip_set: ClipSet,
    pub frame_count: u64,
    pub frame_seconds: f64,
    pub loops: bool,
}

impl Animation {
    pub fn all(scene: &Scene, clips: &str, fps: f32) -> Result<Vec<Self>> {
        let (mut names, mut shapes) = (HashSet::new(), ShapeSampler::of(scene));
        let animation = |clip_set: ClipSet| {
            let name = &clip_set.name;
            let mut numbered = std::iter::once(name.clone()).chain((2_u32..).map(|number| format!("{name}{number}")));
            let name = numbered.find(|name| names.insert(name.clone())).unwrap_or_default();
            let period = period_of(&clip_set, scene, &mut shapes)?;
            let (seconds, loops) = (f64::from(period.unwrap_or(clip_set.end - clip_set.start)), period.is_some());
            let steps = (seconds * f64::from(fps)).round().max(1.0) as u64;
            let frame_seconds = if seconds > 0.0 { seconds / steps as f64 } else { fps.recip().into() };
            let animation = Self { name, clip_set, frame_count: steps, frame_seconds, loops };
            Ok(Self { frame_count: steps.saturating_add((!animation.shows_its_end()).into()), ..animation })
        };
        scene.clip_sets(clips)?.into_iter().map(animation).collect()
    }

    pub fn times(&self) -> impl Iterator<Item = f64> {
        (0..self.frame_count).map(|frame| self.time(frame))
    }

    /// A run of frames for each direction, from the frame `first` on.
    pub fn tags(&self, directions: u32, first: usize) -> impl Iterator<Item = SpriteTag> {
        let count = self.frame_count as usize;
        Direction::all(directions).enumerate().map(move |(run, direction)| SpriteTag {
            name: format!("{}_{}", self.name, direction.name()),
            frames: first + run * count..first + (run + 1) * count,
            loops: self.loops,
        })
    }

    fn time(&self, frame: u64) -> f64 {
        let ClipSet { start, jumps, .. } = &self.clip_set;
        let time = f64::from(*start) + frame as f64 * self.frame_seconds;
        let latest = time + MOST_WAIT_SECONDS.min(MOST_WAIT * self.frame_seconds);
        let due = &jumps[..jumps.partition_point(|&jump| f64::from(jump) <= latest)];
        due.last().map_or(time, |&jump| time.max(jump.into())).min(last_moment(&self.clip_set))
    }

    /// A loop's end is its first frame. A last step key that changes nothing only says how long the one before lasts.
    fn shows_its_end(&self) -> bool {
        let ClipSet { jumps, only_jumps, .. } = &self.clip_set;
        self.loops
            || (*only_jumps && jumps.last().is_none_or(|&jump| f64::from(jump) <= self.time(self.frame_count - 1)))
    }
}

/// The period of a clip set, in seconds. `None` if it does not loop.
fn period_of(clip_set: &ClipSet, scene: &Scene, shapes: &mut ShapeSampler) -> Result<Option<f32>> {
    let ClipSet { start, end, baked_step, appearance_loops, .. } = *clip_set;
    let [first, last] = ends_of(clip_set, scene, shapes)?;
    if !appearance_loops || are_alike(&first, &last) {
        return Ok(appearance_loops.then_some(end - start));
    }
    // Many cycles are baked without the key that would close them.
    let Some(step) = baked_step else { return Ok(None) };
    let mut pose = Pose::new(scene, &clip_set.choice)?;
    let [before, after] = [end - step, start + step].map(|time| {
        pose.advance(scene, time.into());
        shapes.sample(&pose)
    });
    Ok(is_continuous([&before, &last, &first, &after]).then_some(end - start + step))
}

/// Whether the step between the middle two shapes continues the motion on both sides. Position on the ground is
/// ignored.
fn is_continuous(shapes: [&Shape; 4]) -> bool {
    let middles = shapes.map(|shape| shape.middle().with_y(0.0));
    let product = |measure: fn([Vec3; 3]) -> f32| -> f32 {
        let of_vertex = |(index, weight): (usize, f32)| {
            let [a, b, c, d] = [0, 1, 2, 3].map(|shape| shapes[shape].vertices[index].position - middles[shape]);
            weight * measure([b - a, c - b, d - c])
        };
        shapes[1].vertices.iter().map(|vertex| vertex.weight).enumerate().map(of_vertex).sum()
    };
    let seam = product(|[_, seam, _]| seam.length_squared()).sqrt();
    let longer = product(|[last, ..]| last.length_squared()).max(product(|[.., first]| first.length_squared())).sqrt();
    let around = product(|[last, _, first]| (last + first).length_squared()).sqrt();
    seam <= LONGEST_SEAM * longer && product(|[last, seam, first]| seam.dot(last + first)) > SEAM_COSINE * seam * around
}

/// The first and the last shape of a clip set.
pub fn ends_of(clip_set: &ClipSet, scene: &Scene, shapes: &mut ShapeSampler) -> Result<[Shape; 2]> {
    let (mut pose, last) = (Pose::new(scene, &clip_set.choice)?, last_moment(clip_set));
    Ok([last.min(clip_set.start.into()), last].map(|time| {
        pose.advance(scene, time);
        shapes.sample(&pose)
    }))
}

/// The time just before the end, where a clip would wrap around. Rounded to 32 bits, it is the last key.
fn last_moment(clip_set: &ClipSet) -> f64 {
    f64::from(clip_set.end).next_down().max(0.0)
}

/// Whether two shapes are the same pose, apart from their position on the ground.
fn are_alike(first: &Shape, last: &Shape) -> bool {
    let (travel, tolerance) = ((last.middle() - first.middle()).with_y(0.0), LOOP_TOLERANCE * first.size());
    let weight = |shape: &Shape| shape.shown().map(|vertex| vertex.weight).sum::<f32>();
    let (mut changed, all) = (0.0, weight(first).max(weight(last)));
    for (first, last) in first.vertices.iter().zip(&last.vertices) {
        if first.weight == 0.0 || last.weight == 0.0 {
            changed += first.weight + last.weight;
        } else if last.position.distance(first.position + travel) > tolerance {
            return false;
        }
    }
    // Rounding alone makes a sliver come and go.
    changed <= LOOP_TOLERANCE.powi(2) * all
}

/// One of the ways that the figure faces.
#[derive(Clone, Copy)]
pub struct Direction {
    index: u32,
    count: u32,
}

impl Direction {
    pub fn all(count: u32) -> impl Iterator<Item = Self> {
        (0..count).map(move |index| Self { index, count })
    }

    /// From facing the viewer toward facing right.
    pub fn degrees(self) -> f32 {
        360.0 * self.index as f32 / self.count as f32
    }

    /// A point of the compass where all directions have one, or else the degrees.
    pub fn name(self) -> String {
        match 16 % self.count {
            0 => COMPASS[(self.index * 16 / self.count) as usize].to_owned(),
            _ => format!("{:03.0}", self.degrees()),
        }
    }
}

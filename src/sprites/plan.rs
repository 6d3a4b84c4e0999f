//! Which sheets an export has, and which frames go on each.

use super::animation::Animation;
use super::layout::Layout;
use super::options::SpriteOptions;
use super::sheet::{SpriteClip, SpriteFrame, SpriteTag};
use crate::{Error, Result, Scene};

/// The most pixels in all sheets of one export. They are in memory together until their palette is learnt.
const MOST_PIXELS: u64 = 1 << 29;

impl SpriteOptions {
    /// What [`draw_sprite_clips`](crate::Renderer::draw_sprite_clips) would draw, where `choice` is the setting `animation.clip`.
    pub fn clips(&self, scene: &Scene, choice: &str) -> Result<Vec<SpriteClip>> {
        let clip = |animation: &Animation| SpriteClip {
            name: animation.name.clone(),
            tags: animation.tags(self.directions, 0).collect(),
        };
        Ok(Plan::new(scene, choice, self, Grouping::ByClip)?.animations.iter().map(clip).collect())
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Grouping {
    Together,
    ByClip,
}

/// The animations, and the layouts of the sheets that they fill in order.
pub struct Plan {
    pub animations: Vec<Animation>,
    pub animations_per_sheet: usize,
    pub layouts: Vec<Layout>,
}

impl Plan {
    pub fn new(scene: &Scene, choice: &str, options: &SpriteOptions, grouping: Grouping) -> Result<Self> {
        options.validate()?;
        let animations = Animation::all(scene, choice, options.fps)?;
        let animations_per_sheet = if grouping == Grouping::Together { animations.len() } else { 1 };
        let runs = |animation: &Animation| vec![animation.frame_count; options.directions as usize];
        let layout = |animations: &[Animation]| Layout::new(&Vec::from_iter(animations.iter().flat_map(runs)), options);
        let layouts = animations.chunks(animations_per_sheet).map(layout).collect::<Result<Vec<_>>>()?;
        let pixels: u64 = layouts.iter().map(|layout| layout.size.area()).sum();
        if pixels > MOST_PIXELS {
            return Err(Error::Unsupported(format!(
                "the sheets would have {pixels} pixels, and one export holds at most {MOST_PIXELS}; use fewer clips at a time"
            )));
        }
        Ok(Self { animations, animations_per_sheet, layouts })
    }

    /// The frames and the tags of a sheet.
    pub fn contents(&self, sheet: usize, directions: u32) -> (Vec<SpriteFrame>, Vec<SpriteTag>) {
        let (mut frames, mut tags) = (Vec::new(), Vec::new());
        for animation in &self.animations[sheet * self.animations_per_sheet..][..self.animations_per_sheet] {
            let milliseconds = (animation.frame_seconds * 1e3).round().max(1.0) as u32;
            for tag in animation.tags(directions, frames.len()) {
                let corners = &self.layouts[sheet].corners[tag.frames.clone()];
                frames.extend(corners.iter().map(|&corner| SpriteFrame { corner, milliseconds }));
                tags.push(tag);
            }
        }
        (frames, tags)
    }
}

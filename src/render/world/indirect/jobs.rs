//! What a frame does to the volume: for each pass, the bricks and channels that it works on. Pure data.

use std::collections::BTreeMap;
use std::ops::Range;

use strum::{EnumCount, VariantArray};

use super::lattice::{BrickKey, Stage};
use super::residency::{Baked, Task};
use super::siting::SURFACE_REACH;
use crate::Bounds;
use crate::render::shaders::constants::*;
use crate::render::world::changes::Region;

/// In the order in which they run.
#[derive(Clone, Copy, Debug, PartialEq, EnumCount, VariantArray)]
pub enum Step {
    FindPatches,
    Light,
    Link,
    Weigh,
    FirstBounce,
    SecondBounce,
    /// The one bounce of dynamic lamps.
    LampBounce,
    FindRooms,
    Mix,
}

/// A bit for each channel.
type Channels = u32;

const ALL_CHANNELS: Channels = (1 << LIGHT_CHANNELS) - 1;
const DYNAMIC: Channels = 1 << CHANNEL_DYNAMIC;
const SKY: Channels = 1 << CHANNEL_SKY_ABOVE | 1 << CHANNEL_SKY_BELOW;

/// What has changed of the lights.
pub struct Relighting<'a> {
    /// The channels that are stale in every brick.
    pub channels: Channels,
    /// Where that of dynamic lamps is.
    pub lamps: &'a Region,
    /// Whether the colours that the channels are mixed in have changed.
    pub is_recolored: bool,
}

/// The jobs of all steps, one run after another.
#[derive(Default)]
pub struct Jobs {
    pub words: Vec<u32>,
    pub runs: [Range<u32>; Step::COUNT],
}

pub struct JobInputs<'a> {
    pub stages: &'a BTreeMap<BrickKey, Baked>,
    pub tasks: &'a [Task],
    pub edits: &'a [Bounds],
    pub relighting: Relighting<'a>,
    pub cell: f32,
}

/// What one brick has to do of a stage.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Need {
    Nothing,
    Repeat,
    Whole,
}

impl Jobs {
    pub fn new(inputs: &JobInputs<'_>, entry_of: impl Fn(BrickKey) -> u32) -> Self {
        let &JobInputs { stages, tasks, edits, ref relighting, cell } = inputs;
        if tasks.is_empty() && relighting.channels == 0 && relighting.lamps.is_empty() && !relighting.is_recolored {
            return Self::default();
        }
        let mut by_brick = BTreeMap::<_, Vec<_>>::new();
        tasks.iter().for_each(|task| by_brick.entry(task.key).or_default().push(task));
        let mut lists: [Vec<u32>; Step::COUNT] = Default::default();
        for (&key, &Baked { stage: last, rays }) in stages {
            let own = by_brick.get(&key).map_or(&[][..], Vec::as_slice);
            let stale_within = |margin: f32, depth: f32| {
                let is_relit = relighting.lamps.meets(key.bounds(cell, margin), depth * key.level.spacing(cell));
                relighting.channels | if is_relit { DYNAMIC } else { 0 }
            };
            let stale = stale_within(SURFACE_REACH, 0.0);
            if own.is_empty() && stale == 0 && !relighting.is_recolored {
                continue;
            }
            let entry = entry_of(key);
            let mut add = |step: Step, parts: u32, flags: u32| {
                let chosen = (0..LIGHT_CHANNELS).filter(|part| parts >> part & 1 == 1);
                lists[step as usize].extend(chosen.map(|part| JOB_BRICK.of(entry) | JOB_PART.of(part) | flags));
            };
            let [survey, link, gather, show] = Stage::ALL.map(|stage| {
                let needs = own
                    .iter()
                    .filter(|task| task.stage == stage)
                    .map(|it| if it.is_repeat { Need::Repeat } else { Need::Whole });
                needs.fold(Need::Nothing, |a, b| if b > a { b } else { a })
            });
            let is_due = |need: Need, margin: f32| {
                need == Need::Whole
                    || (need == Need::Repeat && edits.iter().any(|it| it.meets(key.bounds(cell, margin))))
            };
            // The light of a lamp bounces only to the probes that light nothing beyond its reach.
            let bounced = stale_within(0.0, IRRADIANCE_REACH);
            let channels_for = |need: Need| if need == Need::Nothing { bounced } else { ALL_CHANNELS };

            if is_due(survey, SURFACE_REACH) {
                add(Step::FindPatches, 1, JOB_HAS_EMITTERS.of(own.iter().any(|it| it.content.has_emitters).into()));
                add(Step::Light, ALL_CHANNELS, 0);
            } else {
                // The sky lights no patch directly.
                add(Step::Light, stale & !SKY, 0);
                add(Step::Light, channels_for(survey) & !stale & !SKY, JOB_IS_PARTIAL.of(1));
            }
            if link != Need::Nothing {
                let runs = rays.pairs() / JOB_RAY_PAIRS;
                add(Step::Link, (1 << runs) - 1, JOB_IS_PARTIAL.of((link == Need::Repeat).into()));
                add(Step::Weigh, 1, 0);
            }
            if last >= Stage::Linked {
                add(Step::FirstBounce, channels_for(link) & !DYNAMIC, 0);
            }
            if last >= Stage::Gathered {
                add(Step::SecondBounce, channels_for(gather) & !DYNAMIC, 0);
                add(Step::LampBounce, channels_for(gather) & DYNAMIC, 0);
                add(Step::FindRooms, is_due(gather, SURFACE_REACH).into(), 0);
            }
            if last == Stage::Shown {
                add(Step::Mix, (channels_for(show) != 0 || relighting.is_recolored).into(), 0);
            }
        }
        let mut end = 0;
        let runs = lists.each_ref().map(|list| {
            end += list.len() as u32;
            end - list.len() as u32..end
        });
        Self { words: lists.concat(), runs }
    }
}

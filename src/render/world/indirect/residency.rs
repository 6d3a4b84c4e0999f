//! Which bricks are baked, and when: at once if a view needs them, and otherwise ahead of it, in step with its travel.
//! After an edit, a rebake takes all of them through the stages again. Pure data.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ops::Range;

use foldhash::HashMap;

use super::lattice::{BrickKey, Level, RaySet, Stage};
use super::reach::{Focus, Reach};
use super::siting::{Content, SURFACE_REACH, Siting, influence_of};
use crate::Bounds;
use crate::render::shaders::constants::MAX_CHANGES;
use crate::render::world::gpu_scene::merged_to;

/// A brick is baked while a view is within this many cells, and spacings, of needing it.
const AHEAD_CELLS: f32 = 1.0;
const AHEAD_SPACINGS: f32 = 1.5;
/// It is kept until the view is this many times as far.
const KEEP: f32 = 1.3;
/// The queue is made anew when a view has gone so many cells.
const REPLAN_CELLS: f32 = 0.5;
/// The share of a rebake's time by whose end each stage is done.
const STAGE_ENDS: [f32; 4] = [0.15, 0.75, 0.99, 1.0];

/// One stage of one brick.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Task {
    pub key: BrickKey,
    pub stage: Stage,
    pub content: Content,
    /// Whether it has been done before, and needs only what the edits have changed.
    pub is_repeat: bool,
}

impl Task {
    /// Roughly, in rays for each probe.
    fn cost(self) -> f32 {
        let pairs = self.content.rays.pairs() as f32;
        match self.stage {
            Stage::Surveyed => 40.0,
            Stage::Linked if self.is_repeat => 0.4 * pairs,
            Stage::Linked => 3.0 * pairs,
            Stage::Gathered => 20.0 + 0.2 * pairs,
            Stage::Shown => 2.0,
        }
    }
}

/// The last stage that a brick has been through, and the rays that it was linked with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Baked {
    pub stage: Stage,
    pub rays: RaySet,
}

#[derive(Clone, Copy)]
struct Waiting {
    task: Task,
    slack: f32,
}

/// A rebake that is under way.
struct Rebaking {
    stage: Stage,
    repeats: Vec<Task>,
    /// The bricks that the edits have called for. They wait for their turn, however soon they are needed.
    newborn: BTreeSet<BrickKey>,
    credit: f32,
}

pub struct Residency {
    pub stages: BTreeMap<BrickKey, Baked>,
    /// Whether that differs from the last frame's.
    pub has_changed: bool,
    /// What the rebake that is under way, or was the last, takes up.
    pub edits: Vec<Bounds>,
    later_edits: Vec<Bounds>,
    /// Of each brick that is or was lately near the views, and around the static scene: both as of the last rebake,
    /// where they were known then.
    contents: HashMap<BrickKey, Option<Content>>,
    bounds: Bounds,
    /// By rising slack, which puts each task after those that it depends on.
    queue: VecDeque<Waiting>,
    /// Where the views were when it was made, and in the last frame. Empty before the first.
    planned: Vec<Focus>,
    last: Vec<Focus>,
    credit: f32,
    rebaking: Option<Rebaking>,
}

/// How far the views have gone.
fn travel(from: &[Focus], to: &[Focus]) -> f32 {
    let of_one = |(from, to): (&Focus, &Focus)| to.travel_from(from);
    if from.len() == to.len() { from.iter().zip(to).map(of_one).fold(0.0, f32::max) } else { f32::INFINITY }
}

impl Residency {
    pub fn new(bounds: Bounds) -> Self {
        let (stages, edits, later_edits, contents, queue, planned, last) = Default::default();
        Self {
            stages,
            has_changed: true,
            edits,
            later_edits,
            contents,
            bounds,
            queue,
            planned,
            last,
            credit: 0.0,
            rebaking: None,
        }
    }

    pub fn note_edits(&mut self, boxes: &[Bounds]) {
        if !boxes.is_empty() {
            self.later_edits = merged_to(MAX_CHANGES as usize, [&self.later_edits, boxes].concat());
        }
    }

    /// Has the next frame end up with the bricks that a first one would.
    pub fn start_over(&mut self) {
        (self.planned, self.last, self.credit) = Default::default();
    }

    /// The frame's tasks. `rebake` is its part of one, within 0 to 1.
    pub fn follow(&mut self, reach: &Reach<'_>, siting: &impl Siting, rebake: Range<f32>) -> Vec<Task> {
        let is_first = self.last.is_empty();
        if rebake.start == 0.0 && !rebake.is_empty() {
            self.begin_rebake(reach, siting);
        } else if travel(&self.planned, reach.foci) > REPLAN_CELLS * reach.cell {
            self.plan(reach, siting, if is_first { 1.0 } else { KEEP });
        }
        let (gone, step) = (travel(&self.planned, reach.foci), travel(&self.last, reach.foci));
        reach.foci.clone_into(&mut self.last);

        let mut tasks = Vec::new();
        self.take_while(&mut tasks, Level::FINEST, |waiting| is_first || waiting.slack <= gone);
        // At the lowest even pace that has each task done by the time it is needed. A leap leaves the rest for later.
        if step > 0.0 && step < AHEAD_CELLS * reach.cell {
            let paces = self.queue.iter().filter(|it| !self.is_held(it.task)).scan(-self.credit, |owed, it| {
                *owed += it.task.cost();
                Some(*owed / (it.slack - gone).max(step))
            });
            let mut credit = self.credit + step * paces.fold(0.0, f32::max);
            self.take_while(&mut tasks, Level::FINEST, |waiting| {
                let is_paid = credit >= waiting.task.cost();
                credit -= if is_paid { waiting.task.cost() } else { 0.0 };
                is_paid
            });
            self.credit = if self.queue.is_empty() { 0.0 } else { credit };
        }
        if !rebake.is_empty() {
            self.advance_rebake(rebake, &mut tasks);
        }
        tasks
    }

    /// Drops what is further off than `keep` times the margin for baking ahead, and queues what is missing within that margin.
    fn plan(&mut self, reach: &Reach<'_>, siting: &impl Siting, keep: f32) {
        let (baked, mut queue, mut visited) = (std::mem::take(&mut self.stages), Vec::new(), 0);
        let ahead_at = |level: Level| AHEAD_CELLS * reach.cell + AHEAD_SPACINGS * level.spacing(reach.cell);
        let is_near = |key: BrickKey| reach.slack(key, Stage::Surveyed) <= keep * ahead_at(key.level);
        for level in Level::all() {
            let (ahead, bounds) = (ahead_at(level), self.bounds.grown(SURFACE_REACH * level.spacing(reach.cell)));
            reach.each_brick(level, bounds, keep * ahead, &mut |key| {
                visited += 1;
                let content = match self.contents.get(&key) {
                    Some(&known) => known,
                    None if is_near(key) => *self.contents.entry(key).or_insert(siting.content(key)),
                    None => None,
                };
                let Some(content) = content else { return };
                let (last, mut kept) = (baked.get(&key), None);
                for stage in Stage::ALL {
                    let slack = reach.slack(key, stage);
                    match last.filter(|last| last.stage >= stage) {
                        _ if slack > keep * ahead => break,
                        Some(&last) => kept = Some((key, Baked { stage, ..last })),
                        None if slack <= ahead => {
                            let task = Task { key, stage, content, is_repeat: false };
                            queue.push(Waiting { task, slack: slack.max(0.0) });
                        }
                        None => break,
                    }
                }
                self.stages.extend(kept);
            });
        }
        if self.contents.len() > 2 * visited {
            self.contents.retain(|&key, _| is_near(key));
        }
        queue.sort_by(|a, b| a.slack.total_cmp(&b.slack).then(a.task.stage.cmp(&b.task.stage)));
        self.has_changed |= self.stages != baked;
        (self.queue, self.planned) = (queue.into(), reach.foci.into());
    }

    /// Whether a task is left to the rebake.
    fn is_held(&self, task: Task) -> bool {
        self.rebaking.as_ref().is_some_and(|it| task.stage >= it.stage && it.newborn.contains(&task.key))
    }

    /// From the front of the queue, passing over what is held, and the levels finer than `finest`.
    fn take_while(&mut self, tasks: &mut Vec<Task>, finest: Level, mut is_due: impl FnMut(Waiting) -> bool) {
        let mut place = 0;
        while let Some(&waiting) = self.queue.get(place) {
            if self.is_held(waiting.task) || waiting.task.key.level < finest {
                place += 1;
            } else if is_due(waiting) {
                self.take(place, tasks);
            } else {
                break;
            }
        }
    }

    fn take(&mut self, place: usize, tasks: &mut Vec<Task>) {
        if let Some(Waiting { task, .. }) = self.queue.remove(place) {
            let linked = self.stages.get(&task.key).filter(|_| task.stage > Stage::Linked);
            self.stages
                .insert(task.key, Baked { stage: task.stage, rays: linked.map_or(task.content.rays, |it| it.rays) });
            self.has_changed = true;
            tasks.push(task);
        }
    }

    fn begin_rebake(&mut self, reach: &Reach<'_>, siting: &impl Siting) {
        let mut edits = std::mem::take(&mut self.later_edits);
        let is_near_edit = |key| edits.iter().any(|edit| edit.meets(influence_of(key, reach.cell)));
        let had_content = |contents: &HashMap<_, Option<_>>| {
            BTreeSet::from_iter(
                contents.iter().filter(|&(&key, it)| it.is_some() && is_near_edit(key)).map(|(&key, _)| key),
            )
        };
        let before = had_content(&self.contents);
        self.contents.retain(|&key, _| !is_near_edit(key));
        self.bounds = siting.bounds();
        self.plan(reach, siting, KEEP);
        let after = had_content(&self.contents);
        // A ray that ends in a brick which has come or gone must be linked at another level.
        edits.extend(
            before.symmetric_difference(&after).map(|key| key.bounds(reach.cell, SURFACE_REACH)).collect::<Vec<_>>(),
        );
        self.edits = merged_to(MAX_CHANGES as usize, edits);
        let (stage, newborn) = (Stage::Surveyed, &after - &before);
        self.rebaking = Some(Rebaking { stage, repeats: self.repeats_of(stage), newborn, credit: 0.0 });
    }

    fn repeats_of(&self, stage: Stage) -> Vec<Task> {
        let baked = self.stages.iter().filter(|(_, last)| last.stage >= stage);
        let repeat = |(&key, last): (&BrickKey, &Baked)| {
            let content = self.contents[&key]?;
            Some(Task { key, stage, content, is_repeat: stage != Stage::Linked || content.rays == last.rays })
        };
        baked.filter_map(repeat).collect()
    }

    /// All bricks finish a stage before any starts the next.
    fn advance_rebake(&mut self, mut part: Range<f32>, tasks: &mut Vec<Task>) {
        while let Some(mut rebaking) = self.rebaking.take() {
            let (stage, end) = (rebaking.stage, STAGE_ENDS[rebaking.stage as usize]);
            let is_its = |task: &Task| task.stage == stage && rebaking.newborn.contains(&task.key);
            let newborn = Vec::from_iter(self.queue.iter().map(|waiting| waiting.task).filter(is_its));
            let total: f32 = newborn.iter().chain(&rebaking.repeats).map(|task| task.cost()).sum();
            let is_ending = part.end >= end;
            rebaking.credit += (total - rebaking.credit) * (part.end - part.start) / (end - part.start);
            let mut pays = |task: &Task| {
                let is_paid = is_ending || (stage != Stage::Shown && rebaking.credit >= task.cost());
                rebaking.credit -= if is_paid { task.cost() } else { 0.0 };
                is_paid
            };
            while let Some(task) = rebaking.repeats.pop_if(|task| pays(task)) {
                if let Some(baked) = self.stages.get_mut(&task.key).filter(|last| last.stage >= stage) {
                    if !task.is_repeat {
                        (baked.rays, self.has_changed) = (task.content.rays, true);
                    }
                    tasks.push(task);
                }
            }
            let due = Vec::from_iter(newborn.into_iter().take_while(pays));
            self.rebaking = Some(rebaking);
            for task in due {
                // What it depends on comes before it in the queue, and is of no finer level.
                let slack = self.queue.iter().find(|it| it.task == task).map_or(0.0, |it| it.slack);
                self.take_while(tasks, task.key.level, |waiting| waiting.slack <= slack);
                self.take(self.queue.iter().position(|it| it.task == task).unwrap_or(usize::MAX), tasks);
            }
            if !is_ending {
                return;
            }
            part.start = end;
            let next = Stage::ALL.get(stage as usize + 1).zip(self.rebaking.take());
            self.rebaking =
                next.map(|(&stage, last)| Rebaking { stage, repeats: self.repeats_of(stage), credit: 0.0, ..last });
        }
    }
}

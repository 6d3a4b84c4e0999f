//! How one mover's probes follow it and the camera: which station shows it, and when the next takes over.

use std::sync::Arc;

use glam::{Mat3, Vec2, Vec3};

use super::mover::{Mover, angle_between};
use super::station::{Distances, Grid, Range, Station};
use crate::MoverFrame;
use crate::mover::{REST_SECONDS, Travel};
use crate::probe::frustum::Frustum;
use crate::probe::placement::Surroundings;
use crate::probe::plane::PlaneView;
use crate::probe::rows::{Placement, Role};
use crate::probe::shells::Shell;
use crate::probe::transition::LARGEST_STEP;

/// A mover that a program has left alone for this long goes back to the world's probes, in a handover of the same
/// length. That ends just before it joins the static scene.
const DOCKING_SECONDS: f32 = 0.4 * REST_SECONDS as f32;
/// With the eye this many times as far off as a station serves, a handover would smear, and there is a cut.
const LARGEST_STRAIN: f32 = 4.0;
/// The camera turns with a mover if, in a frame that turns too, it moves under this share of what it does in an upright one.
const CARRIED_DRIFT: f32 = 0.5;
/// A frame goes on turning until its mover has turned this far without the camera. A weapon sways by less.
const LARGEST_SWAY_DEGREES: f32 = 30.0;
/// On a plane, the camera follows a mover if their steps differ by less than this share, and this part of a pixel.
const FOLLOWING_SHARE: f32 = 0.25;
const FOLLOWING_PIXELS: f32 = 0.01;

/// The camera in one frame.
#[derive(Clone, Copy)]
pub struct Viewpoint {
    pub view: Frustum,
    pub plane: Option<PlaneView>,
    pub time: f64,
}

/// The world's probes.
pub struct WorldShells {
    current: Arc<[Shell]>,
    /// With the progress of their handover.
    outgoing: Option<(Arc<[Shell]>, f32)>,
}

/// All that a ride depends on, beside its mover.
pub struct Circumstances<'a> {
    pub now: Viewpoint,
    pub last: Viewpoint,
    pub world: WorldShells,
    pub grid: Grid,
    /// The rotation of every probe's lattice within its frame.
    pub heading: Mat3,
    /// If not, every mover keeps to the world's probes.
    pub rides: bool,
    pub longest_fade: f32,
    /// The dynamic meshes.
    pub obstacles: &'a dyn Surroundings,
}

#[derive(Clone)]
pub struct Handover {
    pub outgoing: Station,
    pub progress: f32,
    /// Whether it is a part of the world's own handover.
    pub is_worlds: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    /// It has the world's probes, and goes from cell to cell with them.
    Docked,
    Riding,
    /// It is being handed over to the world's probes.
    Docking,
}

#[derive(Clone)]
pub struct Ride {
    pub current: Station,
    pub handover: Option<Handover>,
    /// On a plane, how far from its true place the mover is drawn, in pixels.
    pub nudge: Vec2,
    stage: Stage,
    /// While its frame turns: the root's rotation when the camera last turned with it.
    turning: Option<Mat3>,
}

impl WorldShells {
    pub fn of(placement: &Placement) -> Self {
        let of_role = |role| placement.rows.iter().filter(move |row| row.role == role).map(|row| row.shell);
        let changed = of_role(Role::Outgoing).count();
        let outgoing = || of_role(Role::Outgoing).chain(of_role(Role::Current).skip(changed)).collect();
        Self {
            current: of_role(Role::Current).collect(),
            outgoing: (changed > 0).then(|| (outgoing(), placement.progress)),
        }
    }
}

impl Circumstances<'_> {
    fn elapsed(&self) -> f32 {
        (self.now.time - self.last.time) as f32
    }

    /// With the clock stopped or set back, no handover would end.
    pub fn is_cut_for(&self, mover: &Mover) -> bool {
        let has_moved = self.now.view.apex != self.last.view.apex || mover.has_moved();
        self.elapsed() < 0.0 || (self.elapsed() == 0.0 && has_moved)
    }

    fn world_station(&self, shells: &Arc<[Shell]>, root: Vec3) -> Station {
        Station::of_world(shells.clone(), self.grid.cell, root)
    }
}

impl Ride {
    /// With the probes of the world, for a root at `root`.
    pub fn docked(root: Vec3, at: &Circumstances<'_>) -> Self {
        let handover = at.world.outgoing.as_ref().map(|(shells, progress)| Handover {
            outgoing: at.world_station(shells, root),
            progress: *progress,
            is_worlds: true,
        });
        let current = at.world_station(&at.world.current, root);
        Self { current, handover, nudge: Vec2::ZERO, stage: Stage::Docked, turning: None }
    }

    /// For a mover that the last frame did not show. One that travels is seen from the eye itself, which a camera that
    /// follows it then never leaves.
    pub fn new(mover: &Mover, at: &Circumstances<'_>) -> Self {
        let mut ride = Self::docked(mover.place(), at);
        let travels = mover.travel == Travel::Always || (seconds_at_rest(mover, at) == 0.0 && !at.is_cut_for(mover));
        if at.rides && travels {
            ride.stage = Stage::Riding;
        }
        if ride.stage == Stage::Riding && at.now.plane.is_none() {
            let is_aboard = mover.frame == MoverFrame::Auto && mover.has_aboard(at.now.view.apex, at.grid.cell);
            ride.turning = (mover.frame == MoverFrame::Turning || is_aboard).then(|| mover.rotation());
            (ride.current, ride.handover) = (ride.new_station(mover, at, Vec3::ZERO), None);
        }
        ride
    }

    /// The same probes for a mover that has taken this one's meshes. `root` is where the old root was.
    pub fn passed_to(mut self, mover: &Mover, root: Vec3) -> Self {
        self.stations().for_each(|station| station.pass_on(root, mover.last_place()));
        Self { turning: None, ..self }
    }

    pub fn follow(&mut self, mover: &Mover, at: &Circumstances<'_>) {
        let last_eye = self.current.locate(mover.last_place(), at.last.view.apex);
        if at.rides && at.now.plane.is_none() {
            self.follow_rotation(mover, at);
        }
        let is_carrying_camera = mover.travel == Travel::InPlace && self.turning.is_some();
        if !at.rides || (seconds_at_rest(mover, at) >= DOCKING_SECONDS && !is_carrying_camera) {
            return self.dock(mover, at);
        }
        let is_small = || !Distances::of(mover, at.now.view.apex).is_large(at.grid.cell);
        if std::mem::replace(&mut self.stage, Stage::Riding) != Stage::Riding && is_small() {
            self.current.suit_to_small(mover, mover.last_place(), at.last.view.apex);
        }
        match at.now.plane {
            Some(plane) => {
                self.follow_on_plane(mover, &plane, at);
                self.hand_over(at.elapsed() / DOCKING_SECONDS);
            }
            None => self.follow_eye(mover, last_eye, at),
        }
    }

    /// Puts its planes at the depth of the world's, so that they start and end where that does.
    pub fn level_with(&mut self, mover: &Mover, view: &PlaneView) {
        let forward = view.plane.axes.z_axis;
        for station in self.stations() {
            let origin = station.to_world(mover.place()).transform_point3(station.shells[0].probe.origin);
            station.shift(forward * forward.dot(view.plane.origin - origin));
        }
    }

    fn stations(&mut self) -> impl Iterator<Item = &mut Station> {
        std::iter::once(&mut self.current).chain(self.handover.as_mut().map(|handover| &mut handover.outgoing))
    }

    fn follow_rotation(&mut self, mover: &Mover, at: &Circumstances<'_>) {
        let has_turned = mover.transform.matrix3 != mover.last_transform.matrix3;
        if !has_turned && self.turning.is_none() && mover.frame != MoverFrame::Turning {
            return;
        }
        let (rotation, last_rotation) = (mover.rotation(), mover.last_rotation());
        let is_swaying = |carried: &Mat3| angle_between(*carried, rotation) < LARGEST_SWAY_DEGREES.to_radians();
        self.turning = match mover.frame {
            MoverFrame::Upright => None,
            MoverFrame::Turning => Some(rotation),
            MoverFrame::Auto if has_turned && carries_camera(mover, at) => Some(rotation),
            MoverFrame::Auto => self.turning.filter(is_swaying),
        };
        // From the last frame's rotation, so that the first step of a turn changes no texel either.
        let attached = self.turning.map(|_| last_rotation);
        for station in self.stations() {
            station.attach(attached);
            station.turn_to(rotation);
        }
    }

    fn follow_eye(&mut self, mover: &Mover, last_eye: Vec3, at: &Circumstances<'_>) {
        let (root, eye) = (mover.place(), at.now.view.apex);
        let (step, strain) = (self.current.locate(root, eye) - last_eye, self.current.strain(root, eye));
        let is_tilted = self.turning.is_none() && self.current.axes != Mat3::IDENTITY;
        let is_cut = strain > LARGEST_STRAIN || at.longest_fade <= 0.0;
        if is_cut || (self.handover.is_none() && (strain > 1.0 || is_tilted)) {
            let is_large = Distances::of(mover, eye).is_large(at.grid.cell);
            let next = if strain <= 1.0 && !is_tilted {
                self.current.clone()
            } else if is_large && self.current.range == Range::Cell && !is_tilted {
                self.current.next_on_grid(root, eye, at.grid, at.obstacles)
            } else {
                // A probe that is far off for a camera at rest, as the world's is for a weapon, needs no lead.
                let is_passing = !is_cut && self.current.strain(root, eye - self.current.axes * step) < strain - 1e-3;
                self.new_station(mover, at, if is_passing { self.current.axes * step.normalize() } else { Vec3::ZERO })
            };
            let outgoing = std::mem::replace(&mut self.current, next);
            self.handover = (!is_cut).then_some(Handover { outgoing, progress: 0.0, is_worlds: false });
        }
        // It should end before the next one is due, and before the mover is docked.
        let span = if let Range::Ball { radius, .. } = self.current.range { radius } else { at.grid.cell };
        let longest = if seconds_at_rest(mover, at) > 0.0 { DOCKING_SECONDS } else { at.longest_fade };
        self.hand_over((at.elapsed() / longest).max(step.length() / span).min(LARGEST_STEP));
    }

    fn new_station(&self, mover: &Mover, at: &Circumstances<'_>, course: Vec3) -> Station {
        let Frustum { apex: eye, axes: camera, .. } = at.now.view;
        let is_large = Distances::of(mover, eye).is_large(at.grid.cell);
        let mut station = match (self.turning, is_large) {
            (None, true) => Station::on_new_grid(mover, eye, Mat3::IDENTITY, at.grid),
            (None, false) => Station::lone(mover, eye, Mat3::IDENTITY, course),
            (Some(_), true) => Station::on_new_grid(mover, eye, most_upright(mover.rotation()), at.grid),
            // A side is parallel to the screen, so the texels of a weapon are square and upright.
            (Some(_), false) => {
                let upright = camera * Mat3::from_diagonal(Vec3::new(1.0, -1.0, -1.0));
                Station::lone(mover, eye, upright * at.heading.transpose(), course)
            }
        };
        station.attach(self.turning.map(|_| mover.rotation()));
        station
    }

    /// Chooses between the two pixels next to the mover's true place. It keeps its pixel in the world while it stands,
    /// and on the screen while the camera follows it.
    fn follow_on_plane(&mut self, mover: &Mover, view: &PlaneView, at: &Circumstances<'_>) {
        let in_pixels = |offset: Vec3| (view.plane.axes.transpose() * offset).truncate() / view.pixel;
        let last = at.last.plane.unwrap_or(*view);
        let (step, scroll) =
            (in_pixels(mover.place() - mover.last_place()), (view.first_pixel - last.first_pixel).as_vec2());
        let pan = scroll + view.remainder - last.remainder;
        let kept = |axis: usize| match step[axis] {
            0.0 => self.nudge[axis],
            step if (step - pan[axis]).abs() < FOLLOWING_SHARE * step.abs() + FOLLOWING_PIXELS => {
                (self.nudge[axis] + scroll[axis] - step).clamp(-1.0, 1.0)
            }
            _ => 0.0,
        };
        let origin = self.current.to_world(mover.place()).transform_point3(self.current.shells[0].probe.origin);
        let travelled = in_pixels(origin - view.plane.origin);
        self.nudge = (travelled + Vec2::new(kept(0), kept(1))).round() - travelled;
    }

    fn dock(&mut self, mover: &Mover, at: &Circumstances<'_>) {
        let docked = Self::docked(mover.place(), at);
        if self.stage == Stage::Riding && self.handover.is_none() {
            self.handover = Some(Handover { outgoing: self.current.clone(), progress: 0.0, is_worlds: false });
            self.stage = Stage::Docking;
        }
        self.hand_over(at.elapsed() / DOCKING_SECONDS);
        match self.stage {
            Stage::Riding if at.rides => {}
            Stage::Docking if at.rides && self.handover.is_some() => self.current = docked.current,
            _ => *self = docked,
        }
    }

    fn hand_over(&mut self, step: f32) {
        self.handover.iter_mut().for_each(|handover| handover.progress += step);
        self.handover.take_if(|handover| handover.progress >= 1.0);
    }
}

fn seconds_at_rest(mover: &Mover, at: &Circumstances<'_>) -> f32 {
    match mover.travel {
        Travel::InPlace => f32::INFINITY,
        Travel::Edited(time) => (at.now.time - time).abs() as f32,
        Travel::Always => 0.0,
    }
}

/// Whether the camera is aboard a mover that has just turned, or has turned with it.
fn carries_camera(mover: &Mover, at: &Circumstances<'_>) -> bool {
    let (now, last) = (at.now.view, at.last.view);
    let distance = now.apex.distance(mover.bounds.center());
    // How far the eye, and a point as far ahead as the mover, have moved in a frame that has made this turn.
    let drift = |turn: Mat3| {
        (now.apex - mover.place()).distance(turn * (last.apex - mover.last_place()))
            + distance * now.axes.z_axis.distance(turn * last.axes.z_axis)
            + distance * now.axes.y_axis.distance(turn * last.axes.y_axis)
    };
    let turn = mover.rotation() * mover.last_rotation().transpose();
    drift(turn) < CARRIED_DRIFT * drift(Mat3::IDENTITY) || mover.has_aboard(now.apex, at.grid.cell)
}

/// The same axes in another order, with the one that points most nearly up as Y.
fn most_upright(axes: Mat3) -> Mat3 {
    let steepest = axes.row(1).abs().max_position();
    let (up, right) = (axes.col(steepest) * axes.col(steepest).y.signum(), axes.col((steepest + 2) % 3));
    Mat3::from_cols(right, up, right.cross(up))
}

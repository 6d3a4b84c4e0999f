//! Probes that ride with movers. `docs/movers.md` is the guide to them.
//!
//! A mover in view has a [`Rider`]: its ride, which says where its probes stand, and the faces that those hold.

pub mod atlas;
pub mod mover;
mod ride;
mod station;
#[cfg(test)]
mod tests;
pub mod windows;

use std::collections::HashMap;
use std::ops::Range;

use glam::{Affine3A, Mat3, Vec3};
use range_alloc::RangeAllocator;

use self::atlas::{Sheet, Spot};
use self::mover::{Mover, Predecessor};
use self::ride::{Circumstances, Ride, Viewpoint, WorldShells};
use self::station::{Grid, Station};
use self::windows::Window;
use super::footprint::ShellSide;
use super::frustum::Frustum;
use super::grid::TexelRect;
use super::lattice::{Lattice, Shape};
use super::placement::Surroundings;
use super::plan::Moment;
use super::rows::{Placement, Role};
use super::shells::Shell;
use crate::Bounds;

/// A quad may reach this many texels beyond its mover's box.
const QUAD_REACH_TEXELS: f32 = 3.0;
/// A mover is as it was captured if its axes differ by less than this share. Turning rounds them by less.
const SAME_AXES: f32 = 1e-5;
/// A tile's address and a hidden texel's stamp have 16 bits for a face and for a probe, of which the world takes some.
const MOST_FACES: usize = 65_000;

pub struct RidingFace {
    pub window: Window,
    /// Among the movers' tiles. `None` until it has room.
    pub tiles: Option<Range<u32>>,
    /// Set in the frame that captures it.
    pub capture: Option<Spot>,
}

pub struct RidingProbe {
    pub role: Role,
    /// In the space of its station.
    pub shell: Shell,
    pub to_world: Affine3A,
    /// From its origin to the mover's root, in the world's axes.
    pub to_root: Vec3,
    pub height_step: f32,
    pub first_origin: Vec3,
    /// Changes when its hidden texels expire.
    pub generation: u32,
    pub faces: Vec<RidingFace>,
    /// The root's place and axes in that space, as its faces show them.
    pivot: Vec3,
    root_axes: Mat3,
}

/// How far the probes of a mover are handed over.
#[derive(Clone, Copy)]
pub struct RiderHandover {
    pub changing_shells: u32,
    pub progress: f32,
    pub is_worlds: bool,
}

pub struct Rider {
    pub mover: Mover,
    /// For a run of shells of the current station, and then of the outgoing one.
    pub probes: Vec<RidingProbe>,
    pub handover: Option<RiderHandover>,
    /// How far from its true place it is drawn.
    pub nudge: Vec3,
    ride: Ride,
    /// Whether the near end of a plane cuts it.
    is_sectioned: bool,
}

pub struct Riders {
    /// In the order of their movers' numbers.
    pub riders: Vec<Rider>,
    /// What this frame captures.
    pub sheets: Vec<Sheet>,
    tiles: RangeAllocator<u32>,
    last: Option<Viewpoint>,
    generations: u32,
}

impl Default for Riders {
    fn default() -> Self {
        Self { riders: Vec::new(), sheets: Vec::new(), tiles: RangeAllocator::new(0..0), last: None, generations: 0 }
    }
}

impl Riders {
    /// Starts again, as if no mover had been in view.
    pub fn reset(&mut self) {
        self.forget_faces();
        (self.riders, self.last) = (Vec::new(), None);
    }

    /// Has every face captured again, and keeps the probes where they are.
    pub fn forget_faces(&mut self) {
        self.tiles.reset();
        for probe in self.riders.iter_mut().flat_map(|rider| &mut rider.probes) {
            self.generations = self.generations.wrapping_add(1);
            probe.generation = self.generations;
            probe.faces.iter_mut().for_each(|face| face.tiles = None);
        }
    }

    pub fn faces(&self) -> impl Iterator<Item = (&Rider, &RidingProbe, &RidingFace)> {
        let probes = self.riders.iter().flat_map(|rider| rider.probes.iter().map(move |probe| (rider, probe)));
        probes.flat_map(|(rider, probe)| probe.faces.iter().map(move |face| (rider, probe, face)))
    }

    pub fn wanted_tiles(&self) -> u64 {
        self.faces().map(|(_, _, face)| u64::from(face.window.tiles.area())).sum()
    }

    /// The first half of a frame's plan: gives each mover in view its probes and their windows.
    pub fn follow<'a>(
        &mut self,
        movers: impl Iterator<Item = &'a Mover>,
        moment: &Moment<'_>,
        world: &Placement,
        obstacles: &dyn Surroundings,
    ) {
        let Some(probes) = moment.method.grid.filter(|_| moment.method.has_mover_probes()) else { return self.reset() };
        if moment.is_rebaking || moment.ends_sweep() || !moment.method.is_cached {
            self.forget_faces();
        }
        let now = Viewpoint { view: moment.outlook.view, plane: moment.outlook.plane, time: moment.time };
        let has_last_frame = self.last.is_some();
        let at = Circumstances {
            now,
            last: self.last.replace(now).unwrap_or(now),
            world: WorldShells::of(world),
            grid: Grid { cell: moment.cell, shell_radius: probes.shell_radius },
            heading: moment.method.heading,
            rides: probes.rides,
            longest_fade: moment.settings.probe.fade,
            obstacles,
        };
        let mut earlier = HashMap::<_, _>::from_iter(self.riders.drain(..).map(|rider| (rider.mover.key, rider)));
        let movers = Vec::from_iter(movers.filter(|mover| is_in_view(mover.bounds, &now, moment.outlook.lattice)));
        let inherited = Vec::from_iter(movers.iter().map(|mover| match mover.predecessor? {
            Predecessor::World => Some(Ride::docked(mover.last_place(), &at)),
            Predecessor::Mover(key) => earlier.get(&key).map(|it| it.ride.clone().passed_to(mover, it.mover.place())),
        }));
        for (mover, inherited) in movers.into_iter().zip(inherited) {
            let (ride, held, was_sectioned) = match earlier.remove(&mover.key) {
                Some(rider) => (Some(rider.ride), rider.probes, rider.is_sectioned),
                None => (inherited.filter(|_| has_last_frame), Vec::new(), false),
            };
            let mut ride = match ride {
                Some(ride) if moment.settings.debug.freeze => ride,
                Some(mut ride) if !at.is_cut_for(mover) => {
                    ride.follow(mover, &at);
                    ride
                }
                _ => Ride::new(mover, &at),
            };
            let is_sectioned = now.plane.is_some_and(|view| view.cuts(mover.bounds));
            let has_new_plane = now.plane.map(|view| view.plane) != at.last.plane.map(|view| view.plane);
            let has_moved = mover.has_moved();
            if let Some(view) = now.plane.filter(|_| has_new_plane || (has_moved && (is_sectioned || was_sectioned))) {
                ride.level_with(mover, &view);
            }
            let rider = self.rider_for(*mover, ride, held, &now, moment.outlook.lattice);
            self.riders.push(Rider { is_sectioned, ..rider });
        }
        let mut gone = Vec::from_iter(earlier.into_values());
        gone.sort_by_key(|rider| rider.mover.number);
        gone.into_iter().flat_map(|rider| rider.probes).for_each(|probe| self.release(probe.faces));
    }

    /// The second half: finds room for the new windows among so many tiles, and lays out their capture. Hidden texels
    /// stand in for any that find none.
    pub fn plan(&mut self, capacity: u32) {
        if self.tiles.initial_range().end != capacity {
            self.forget_faces();
            self.tiles = RangeAllocator::new(0..capacity);
        }
        // What is free may lie in runs that are all too short.
        if !self.allocate() && self.wanted_tiles() <= capacity.into() {
            self.forget_faces();
            self.allocate();
        }
        let mut room = MOST_FACES;
        for index in 0..self.riders.len() {
            for probe in 0..self.riders[index].probes.len() {
                let faces = &mut self.riders[index].probes[probe].faces;
                faces.retain(|face| face.tiles.is_some());
                let surplus = faces.split_off(faces.len().min(room));
                room -= faces.len();
                self.release(surplus);
            }
        }
        let faces = self.riders.iter_mut().flat_map(|rider| &mut rider.probes).flat_map(|probe| &mut probe.faces);
        let captured = Vec::from_iter(faces.filter(|face| face.capture.is_some()));
        let spots;
        (self.sheets, spots) = atlas::pack(&Vec::from_iter(captured.iter().map(|face| face.window)));
        captured.into_iter().zip(spots).for_each(|(face, spot)| face.capture = Some(spot));
    }

    /// Returns whether every face has room.
    fn allocate(&mut self) -> bool {
        let faces = self.riders.iter_mut().flat_map(|rider| &mut rider.probes).flat_map(|probe| &mut probe.faces);
        faces.filter(|face| face.tiles.is_none()).fold(true, |is_whole, face| {
            face.tiles = self.tiles.allocate_range(face.window.tiles.area()).ok();
            face.capture = Some(Spot::default());
            is_whole && face.tiles.is_some()
        })
    }

    fn release(&mut self, faces: Vec<RidingFace>) {
        faces.into_iter().filter_map(|face| face.tiles).for_each(|tiles| self.tiles.free_range(tiles));
    }

    /// `held` are the mover's probes of the last frame.
    fn rider_for(
        &mut self,
        mover: Mover,
        ride: Ride,
        mut held: Vec<RidingProbe>,
        now: &Viewpoint,
        lattice: &Lattice,
    ) -> Rider {
        let mut probes = Vec::new();
        let mut add = |role, station: &Station, shell_count: usize| {
            let bounds = station.bounds_of(&mover);
            let shells = &station.shells[..shell_count.min(station.shells.len())];
            let last = shells.iter().rposition(|shell| shell.may_show(bounds)).unwrap_or(shells.len() - 1);
            let first = shells.iter().position(|shell| shell.may_show(bounds)).unwrap_or(last);
            for &shell in &shells[first..=last] {
                let probe = RidingProbe::new(role, shell, station, &mover);
                let windows = probe.windows(&mover, bounds, now, lattice);
                probes.push(self.with_faces(probe, &windows, &mut held, mover.is_reshaped));
            }
            first as u32
        };
        let finest = add(Role::Current, &ride.current, usize::MAX);
        let handover = ride.handover.as_ref().and_then(|handover| {
            let changing_shells =
                Some(ride.current.changed_shells(&handover.outgoing)).filter(|&count| count > finest)?;
            add(Role::Outgoing, &handover.outgoing, changing_shells as usize);
            Some(RiderHandover { changing_shells, progress: handover.progress, is_worlds: handover.is_worlds })
        });
        held.into_iter().for_each(|probe| self.release(probe.faces));
        let nudge = now.plane.map_or(Vec3::ZERO, |view| view.plane.axes * (view.pixel * ride.nudge).extend(0.0));
        Rider { mover, probes, handover, nudge, ride, is_sectioned: false }
    }

    /// Gives a probe a face for each window. It keeps those of a held probe that has seen just the same.
    fn with_faces(
        &mut self,
        mut probe: RidingProbe,
        windows: &[Window],
        held: &mut Vec<RidingProbe>,
        is_reshaped: bool,
    ) -> RidingProbe {
        let mut kept = Vec::new();
        if let Some(same) = held.iter().position(|other| !is_reshaped && probe.sees_as(other)) {
            RidingProbe { faces: kept, generation: probe.generation, root_axes: probe.root_axes, .. } =
                held.swap_remove(same);
        } else {
            self.generations = self.generations.wrapping_add(1);
            probe.generation = self.generations;
        }
        let face_for = |&window: &Window| {
            let is_same = |face: &RidingFace| (face.window.side, face.window.face) == (window.side, window.face);
            let same = kept.iter().position(is_same).map(|index| kept.swap_remove(index));
            RidingFace { capture: None, ..same.unwrap_or(RidingFace { window, tiles: None, capture: None }) }
        };
        probe.faces = windows.iter().map(face_for).collect();
        self.release(kept);
        probe
    }
}

impl RidingProbe {
    fn new(role: Role, shell: Shell, station: &Station, mover: &Mover) -> Self {
        Self {
            role,
            shell,
            to_world: station.to_world(mover.place()),
            to_root: station.axes * (station.pivot - shell.probe.origin),
            height_step: station.height_step,
            first_origin: station.first_origin + shell.probe.origin,
            generation: 0,
            faces: Vec::new(),
            pivot: station.pivot,
            root_axes: station.axes.transpose() * Mat3::from(mover.transform.matrix3),
        }
    }

    pub fn origin(&self) -> Vec3 {
        self.to_world.transform_point3(self.shell.probe.origin)
    }

    /// Tells of a part of its mover, by its box in the world, whether it may be drawn to a window.
    pub fn culling_for<'a>(&self, window: &Window, lattice: &'a Lattice) -> impl Fn(Bounds) -> bool + use<'a> {
        let drawn = TexelRect { low: window.first.as_vec2(), high: window.end.as_vec2() }.widened(QUAD_REACH_TEXELS);
        // Most windows of a crowd are not clipped, and need neither of these.
        let projection = (window.is_clipped && lattice.shape != Shape::Plane)
            .then(|| (ShellSide::new(&self.shell, lattice.side(window.side)), self.to_world.inverse()));
        move |part| {
            projection.is_none_or(|(side, from_world)| {
                side.project(part.transformed(&from_world)).is_some_and(|rect| rect.meets(drawn))
            })
        }
    }

    fn sees_as(&self, other: &Self) -> bool {
        let scale = self.root_axes.to_cols_array().into_iter().map(f32::abs).fold(0.0, f32::max);
        (self.shell, self.pivot) == (other.shell, other.pivot)
            && self.root_axes.abs_diff_eq(other.root_axes, SAME_AXES * scale)
    }

    /// `bounds` are the mover's, in the space of its station.
    fn windows(&self, mover: &Mover, bounds: Bounds, now: &Viewpoint, lattice: &Lattice) -> Vec<Window> {
        if let Some(view) = now.plane {
            return windows::on_plane(lattice, &view.with_origin(self.origin()), mover.bounds);
        }
        let to_space = Mat3::from(self.to_world.matrix3).transpose();
        let apex = self.pivot + to_space * (now.view.apex - mover.place());
        windows::in_perspective(
            lattice,
            &self.shell,
            bounds,
            Frustum { apex, axes: to_space * now.view.axes, ..now.view },
        )
    }
}

fn is_in_view(bounds: Bounds, now: &Viewpoint, lattice: &Lattice) -> bool {
    let reach = QUAD_REACH_TEXELS * 2.0 / lattice.grid.cube_size as f32
        * (now.view.apex.distance(bounds.center()) + bounds.radius());
    let grown = Bounds { min: bounds.min - reach, max: bounds.max + reach };
    now.plane.map_or_else(|| now.view.meets_box(grown), |view| view.sees(bounds))
}

use std::collections::HashSet;

use glam::{UVec2, Vec3};

use super::super::frustum::Frustum;
use super::super::grid::FaceGrid;
use super::super::lattice::{Lattice, LatticePlan, Shape};
use super::*;
use crate::settings::Preset;
use crate::{Bounds, Camera, Size};

struct OpenField;

impl Surroundings for OpenField {
    fn clearance(&self, _: Vec3, limit: f32) -> f32 {
        limit
    }

    fn sees_back(&self, _: Vec3, _: Vec3, _: f32) -> bool {
        false
    }
}

struct Run {
    /// Of the static scene, which is a solid cube.
    reach: f32,
    planner: Planner,
    settings: Settings,
    frame: u64,
    lighting: u64,
}

impl Default for Run {
    fn default() -> Self {
        let (planner, settings, frame, lighting) = Default::default();
        Self { reach: 4.0, planner, settings, frame, lighting }
    }
}

impl Run {
    fn step(&mut self, eye: Vec3, direction: Vec3) -> Plan {
        self.frame += 1;
        let camera = Camera::new(eye, eye + direction);
        let grid = FaceGrid { cube_size: 64, face: 64, tile: 8 };
        let moment = Moment {
            settings: &self.settings,
            method: Method::of(&self.settings),
            cell: 1.0,
            outlook: Outlook {
                view: Frustum::of_camera(&camera, Size::new(16, 9)),
                plane: None,
                lattice: &Lattice::new(LatticePlan { shape: Shape::Cube, heading: glam::Mat3::IDENTITY, grid }),
                statics: &[Bounds { min: Vec3::splat(-self.reach), max: Vec3::splat(self.reach) }],
            },
            time: self.frame as f64 / 60.0,
            surroundings: &OpenField,
            edited: &[],
            is_rebaking: false,
            sweep: 0.0..0.0,
            lighting: self.lighting,
        };
        let placement = self.planner.place_probes(&moment);
        self.planner.plan(&moment, &placement, 96, u32::MAX)
    }
}

fn faces_with(plan: &Plan, staleness: Staleness) -> Vec<(Role, Content)> {
    plan.faces()
        .filter(|(_, face)| face.staleness == staleness)
        .map(|(layer, _)| (layer.row.role, layer.content))
        .collect()
}

/// Each tile that is captured, with its slot.
fn captured_tiles(plan: &Plan) -> Vec<(u32, UVec2)> {
    let all = || (0..64).map(|index| UVec2::new(index % 8, index / 8));
    let rects = plan.faces().flat_map(|(_, face)| face.captures.iter().map(|&rect| (face.slot, rect)));
    let tiles_of = |(slot, rect): (u32, TileRect)| {
        all().filter(move |&start| rect.meets(TileRect { start, end: start + 1 })).map(move |tile| (slot, tile))
    };
    rects.flat_map(tiles_of).collect()
}

#[test]
fn a_tile_is_captured_once_however_the_camera_turns() {
    let mut run = Run::default();
    let mut turn = || {
        let look = |step: u32| Vec3::new((step as f32 * 0.1).sin(), 0.0, (step as f32 * 0.1).cos());
        Vec::from_iter((0..63).flat_map(|step| captured_tiles(&run.step(Vec3::ZERO, look(step)))))
    };
    let tiles = turn();
    assert!((4..=6).contains(&HashSet::<_>::from_iter(tiles.iter().map(|(slot, _)| slot)).len()));
    assert_eq!(HashSet::<_>::from_iter(&tiles).len(), tiles.len());
    assert_eq!(turn(), []);
}

#[test]
fn a_face_that_missed_a_change_of_light_is_relit() {
    let mut run = Run::default();
    run.step(Vec3::ZERO, Vec3::Z);
    run.lighting += 1;
    assert!(faces_with(&run.step(Vec3::ZERO, Vec3::Z), Staleness::Lighting).is_empty());
    run.lighting += 1;
    run.step(Vec3::ZERO, Vec3::NEG_Z);
    assert_eq!(faces_with(&run.step(Vec3::ZERO, Vec3::Z), Staleness::Lighting).len(), 1);
}

#[test]
fn a_new_cell_is_captured_a_face_at_a_time_before_it_shows() {
    let mut run = Run::default();
    let faces_of = |plan: &Plan| {
        Vec::from_iter(plan.faces().map(|(layer, face)| (layer.row.shell.probe.origin.as_ivec3(), face.slot)))
    };
    let mut known = HashSet::<_>::from_iter(faces_of(&run.step(0.4 * Vec3::X, Vec3::Z)));
    let plans: Vec<_> = (0..60).map(|frame| run.step((0.4 + 0.01 * frame as f32) * Vec3::X, Vec3::Z)).collect();
    for plan in &plans {
        let new_faces = faces_of(plan).into_iter().filter(|&face| known.insert(face)).count();
        assert!(new_faces <= usize::from(!plan.is_in_handover()));
        // The others gain at most a column of blocks, as the camera's move brings it into view.
        assert!(captured_tiles(plan).len() <= 64 * new_faces + 16);
        let mut slots: Vec<_> = plan.layers.iter().flat_map(|layer| &layer.faces).map(|face| face.slot).collect();
        slots.sort_unstable();
        assert!(slots.windows(2).all(|pair| pair[0] < pair[1]));
    }
    assert_eq!(plans[59].layers[0].row.shell.probe.origin, Vec3::X);
}

#[test]
fn a_handover_captures_nothing_unless_the_camera_moves_on() {
    let mut run = Run::default();
    run.step(0.49 * Vec3::X, Vec3::Z);
    let plans: Vec<_> = (0..60).map(|_| run.step(0.51 * Vec3::X, Vec3::Z)).collect();
    assert!(plans.iter().any(Plan::is_in_handover));
    for plan in &plans {
        assert!(faces_with(plan, Staleness::Capture).len() <= usize::from(!plan.is_in_handover()));
    }
}

#[test]
fn a_warm_up_is_spread_by_area() {
    let areas = [100, 100, 100, 20, 20, 20, 20, 20];
    assert_eq!([0.25, 0.5, 0.75, 1.0].map(|share| begun_by(share, &areas)), [1, 2, 3, 8]);
}

#[test]
fn a_walk_captures_each_shell_half_as_often_as_the_one_within() {
    let mut run = Run { reach: 500.0, ..Run::default() };
    let mut captures = [0; 6];
    for frame in 0..64 * 40 {
        let plan = run.step(frame as f32 / 40.0 * Vec3::Z, Vec3::Z);
        let ahead =
            plan.faces().filter(|(_, face)| frame > 0 && face.staleness == Staleness::Capture && face.place.side == 4);
        ahead.for_each(|(layer, _)| captures[layer.row.shell.level as usize] += 1);
    }
    assert_eq!(captures, [64, 32, 16, 8, 4, 2]);
}

#[test]
fn the_paper_alternates_its_stable_probes_and_always_captures_the_eye() {
    let mut run = Run::default();
    run.settings.preset = Preset::Paper;
    let mut captured = |x: f32| {
        let mut roles: Vec<_> =
            faces_with(&run.step(x * Vec3::X, Vec3::Z), Staleness::Capture).iter().map(|face| face.0).collect();
        roles.dedup();
        roles
    };
    assert_eq!(captured(0.49), [Role::Current, Role::Eye]);
    assert_eq!(captured(0.51), [Role::Current, Role::Eye]);
    assert_eq!(captured(0.51), [Role::Outgoing, Role::Eye]);
    assert_eq!(captured(0.51), [Role::Current, Role::Eye]);
}

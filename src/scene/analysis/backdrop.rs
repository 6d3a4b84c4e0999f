//! Finds sky domes and sky boxes: shells around the scene that stand for the distance.

use std::collections::{HashMap, HashSet};
use std::f32::consts::PI;

use glam::Vec3;

use crate::scene::model::derived::Backdrop;
use crate::scene::model::facet::{Facet, bounds_of};
use crate::scene::{Bounds, GeometrySample, Placement, Scene};

/// A sky may have layers, such as clouds inside stars.
const MOST_LAYERS: usize = 3;
/// The six sides of a sky box are each at least this large, relative to the largest.
const LEAST_PART: f32 = 0.4;
/// In the frame where its box spans −1 to 1, a shell keeps this far from the middle. A hemisphere comes to 0.8.
const HOLLOW_RADIUS: f32 = 0.72;
/// The share of all directions in which a shell is seen from its middle. An open cylinder has 0.7.
const LEAST_ENCLOSURE: f32 = 0.6;
/// A glowing ball with a smaller radius may be a lamp around its bulb.
const LARGEST_LANTERN: f32 = 5.0;
/// A piece lower than this share of its radius is ground, which may well reach beyond the sky.
const FLATTEST_PART: f32 = 0.1;
/// In the frame where the shell's box spans −1 to 1: how far its parts may reach, how far out a corner of a box starts,
/// how far out the subject's middle may lie, and how far out an eye is safely inside.
const PART_REACH: f32 = 1.1;
const CORNER_RADIUS: f32 = 1.2;
const SUBJECT_REACH: f32 = 1.25;
const EYE_RADIUS: f32 = 0.8;
/// A round shell is seen in corners in less than this share of all directions.
const ROUND_CORNERS: f32 = 0.05;
/// The largest subject, relative to a shell that glows, to one that is only round, and to one that is neither.
const SHARE_OF_SELF_LIT: f32 = 0.3;
const SHARE_OF_ROUND: f32 = 0.2;
const SHARE_OF_BOX: f32 = 0.05;

/// The facets of one placed mesh, taken together.
#[derive(Clone, Copy)]
struct Piece {
    bounds: Bounds,
    is_self_lit: bool,
}

struct Shell {
    placements: HashSet<Placement>,
    bounds: Bounds,
    is_self_lit: bool,
    is_round: bool,
}

impl Scene {
    /// Takes the backdrop's facets out of `facets`.
    pub(crate) fn split_off_backdrop(&self, facets: &mut Vec<Facet>) -> Backdrop {
        let mut backdrop = Backdrop::default();
        for _ in 0..MOST_LAYERS {
            let pieces = self.pieces(facets);
            let self_lit = pieces.iter().filter(|(_, piece)| piece.is_self_lit).map(|(&key, &piece)| (key, piece));
            let mut shells =
                [self_lit.collect(), pieces].into_iter().filter_map(|pieces| Shell::among(&pieces, facets));
            let Some(shell) = shells.find(|shell| shell.is_far_larger_than_contents(facets)) else { break };
            facets.retain(|facet| !shell.placements.contains(&facet.placement));
            backdrop.sky.extend(shell.placements.iter().filter(|_| shell.is_self_lit || shell.is_round));
            backdrop.placements.extend(shell.placements);
            backdrop.bounds = Some(shell.bounds);
        }
        backdrop
    }

    fn pieces(&self, facets: &[Facet]) -> HashMap<Placement, Piece> {
        let piece = |facets: &[Facet]| {
            let placement = facets[0].placement;
            let material = &self.materials[self.primitives[placement.mesh].material];
            (
                placement,
                Piece { bounds: bounds_of(facets), is_self_lit: material.unlit || material.emission != Vec3::ZERO },
            )
        };
        facets.chunk_by(|a, b| a.placement == b.placement).map(piece).collect()
    }
}

impl Backdrop {
    /// 0 if there is none.
    pub fn radius(&self) -> f32 {
        self.bounds.map_or(0.0, Bounds::radius)
    }

    /// The point on the way from `eye` to `target` from which the backdrop no longer hides the scene.
    pub fn step_inside(&self, eye: Vec3, target: Vec3) -> Vec3 {
        const STEPS: u16 = 64;
        let Some(bounds) = self.bounds else { return eye };
        let is_inside = |point: &Vec3| {
            // Below its middle, a hemisphere only widens.
            let place = normalized(*point, bounds);
            place.with_y(place.y.max(0.0)).length() < EYE_RADIUS
        };
        let mut way = (0..STEPS).map(|step| eye + (target - eye) * (f32::from(step) / f32::from(STEPS)));
        way.find(is_inside).unwrap_or(eye)
    }
}

impl Shell {
    /// The largest of `pieces`, if together they make a hollow shell.
    fn among(pieces: &HashMap<Placement, Piece>, facets: &[Facet]) -> Option<Self> {
        let upright = pieces.values().map(|piece| piece.bounds).filter(|it| it.size().y > FLATTEST_PART * it.radius());
        let least = LEAST_PART * upright.clone().map(Bounds::radius).reduce(f32::max)?;
        let bounds = upright.filter(|it| it.radius() >= least).fold(Bounds::EMPTY, Bounds::union);
        let (mut enclosure, mut in_corners) = (0.0, 0.0);
        let mut shell = Self { placements: HashSet::new(), bounds, is_self_lit: true, is_round: false };
        for facets in facets.chunk_by(|a, b| a.placement == b.placement) {
            let Some(piece) = pieces.get(&facets[0].placement).filter(|it| it.bounds.radius() >= least) else {
                continue;
            };
            let is_within =
                piece.bounds.corners().iter().all(|&it| normalized(it, bounds).abs().max_element() < PART_REACH);
            if !is_within || facets.iter().any(|facet| normalized(facet.center(), bounds).length() < HOLLOW_RADIUS) {
                continue;
            }
            shell.placements.insert(facets[0].placement);
            shell.is_self_lit &= piece.is_self_lit;
            // A sky whose faces were never turned inward is not seen from inside, but would hide all from outside.
            let is_seen = |facet: &&Facet| piece.is_self_lit || facet.facing(bounds.center() - facet.center()) > 0.0;
            for facet in facets.iter().filter(is_seen) {
                let corners = facet.corners.map(|corner| normalized(corner, bounds));
                let share = solid_angle(corners) / (4.0 * PI) * facet.weight();
                enclosure += share;
                in_corners += share * f32::from(corners.iter().any(|it| it.with_y(0.0).length() > CORNER_RADIUS));
            }
        }
        shell.is_round = in_corners < ROUND_CORNERS;
        (enclosure >= LEAST_ENCLOSURE).then_some(shell)
    }

    /// Tells a sky from a room, which is a shell too but holds things of its own scale.
    fn is_far_larger_than_contents(&self, facets: &[Facet]) -> bool {
        let contents = Vec::from_iter(facets.iter().filter(|it| !self.placements.contains(&it.placement)).copied());
        if contents.is_empty() {
            return false;
        }
        let subject = GeometrySample::of(contents, 0).subject;
        let greatest_share = match (self.is_self_lit, self.is_round) {
            // A large glowing dome is a sky even if the terrain reaches it.
            (true, true) if self.bounds.radius() > LARGEST_LANTERN => f32::INFINITY,
            (true, _) => SHARE_OF_SELF_LIT,
            (false, true) => SHARE_OF_ROUND,
            (false, false) => SHARE_OF_BOX,
        };
        normalized(subject.center(), self.bounds).abs().max_element() < SUBJECT_REACH
            && subject.size().y < 0.5 * self.bounds.size().y
            && subject.radius() < greatest_share * self.bounds.radius()
    }
}

/// In the frame where `bounds` spans −1 to 1.
fn normalized(point: Vec3, bounds: Bounds) -> Vec3 {
    2.0 * (point - bounds.center()) / bounds.size()
}

/// The solid angle of a triangle seen from the origin, by Van Oosterom and Strackee's formula.
fn solid_angle(corners: [Vec3; 3]) -> f32 {
    let [a, b, c] = corners.map(Vec3::normalize_or_zero);
    2.0 * a.dot(b.cross(c)).abs().atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a))
}

//! What is judged from the scene as a whole, and then held while the scene changes.

use std::collections::HashSet;
use std::sync::OnceLock;

use glam::Affine3A;

use super::derived::{Exposure, Scale};
use crate::scene::{Bounds, Placement};

/// A scene's cell and exposure, with the lift of its dark colours, the reach of its haze and the box that has fine light from any distance.
///
/// They are judged from what the scene holds when it is first drawn, and no edit changes them after that.
#[derive(Clone, Debug, PartialEq)]
pub struct Calibration {
    pub(crate) scale: Scale,
    pub(crate) subject: Bounds,
    pub(crate) sun_gain: f32,
    pub(crate) lamp_gain: f32,
    pub(crate) lift: f32,
    pub(crate) lifted_lamps: Vec<LiftedLamp>,
}

/// One of [`Exposure::lifted_lamps`], described so that another scene can tell its own.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LiftedLamp {
    pub name: String,
    pub transform: Affine3A,
    pub gain: f32,
}

#[derive(Debug, Default)]
pub(crate) struct Calibrated {
    pub given: Option<Calibration>,
    /// From the first frame on.
    pub held: OnceLock<Held>,
}

#[derive(Debug)]
pub(crate) struct Held {
    pub scale: Scale,
    pub subject: Bounds,
    pub exposure: Exposure,
    pub lift: f32,
    pub sky: HashSet<Placement>,
}

impl Calibrated {
    pub fn new(given: Option<Calibration>) -> Self {
        Self { given, held: OnceLock::new() }
    }

    /// `None` while it follows the scene.
    pub fn scale(&self) -> Option<Scale> {
        self.held.get().map(|held| held.scale).or(self.given.as_ref().map(|given| given.scale))
    }
}

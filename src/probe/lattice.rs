//! The lattices of texels that a probe can have. Each is a list of planar sides.

use glam::Mat3;

use super::cube::Side;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lattice {
    /// Six sides, whose rays start at the probe's origin.
    Cube,
    /// One side, whose rays are parallel.
    Plane,
}

impl Lattice {
    /// For each side, its right, down and forward axes in the probe's frame, as columns.
    pub fn sides(self) -> Vec<Mat3> {
        match self {
            Self::Cube => Side::all().map(Side::axes).collect(),
            Self::Plane => vec![Mat3::IDENTITY],
        }
    }
}

//! What people call probes and their faces, in RenderDoc's labels and in an explanation.

use std::fmt::{self, Display, Formatter};

use crate::NodeId;
use crate::probe::lattice::{Lattice, Shape};
use crate::probe::rows::{Role, Row};

/// A probe of a frame. Shells count from 0, the nearest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProbeName {
    /// A shell of the camera's cell.
    Shell(u32),
    /// A shell of the cell that the camera has left, or is about to enter.
    OtherShell(u32),
    /// The probe at the camera, of `cubemap` mode and the paper's preset.
    Eye,
    /// A probe that rides with the mover that has this root.
    Mover(NodeId),
    /// The sky's lattice.
    Sky,
}

impl ProbeName {
    pub(crate) fn of(row: Row) -> Self {
        match row.role {
            Role::Current => Self::Shell(row.shell.level),
            Role::Outgoing | Role::Warming => Self::OtherShell(row.shell.level),
            Role::Eye => Self::Eye,
        }
    }
}

impl Display for ProbeName {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Shell(level) => write!(formatter, "shell {level}"),
            Self::OtherShell(level) => write!(formatter, "other shell {level}"),
            Self::Eye => formatter.write_str("eye"),
            Self::Mover(_) => formatter.write_str("mover"),
            Self::Sky => formatter.write_str("sky"),
        }
    }
}

/// The axis of its probe's frame that a face looks most nearly along.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
pub enum FaceName {
    /// Along +X.
    #[strum(to_string = "+X")]
    PositiveX,
    /// Along −X.
    #[strum(to_string = "-X")]
    NegativeX,
    /// Up.
    #[strum(to_string = "+Y")]
    PositiveY,
    /// Down.
    #[strum(to_string = "-Y")]
    NegativeY,
    /// Along +Z.
    #[strum(to_string = "+Z")]
    PositiveZ,
    /// Along −Z.
    #[strum(to_string = "-Z")]
    NegativeZ,
    /// As the camera of an orthographic view does.
    #[strum(to_string = "plane")]
    Plane,
}

impl FaceName {
    pub(crate) fn of(lattice: &Lattice, side: u32) -> Self {
        use FaceName::*;
        let ahead = lattice.side(side).axes.z_axis;
        let axis = ahead.abs().max_position();
        let names = [[PositiveX, NegativeX], [PositiveY, NegativeY], [PositiveZ, NegativeZ]];
        if lattice.shape == Shape::Plane { Plane } else { names[axis][usize::from(ahead[axis] < 0.0)] }
    }
}

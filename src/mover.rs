//! How the probes of a moving thing follow it.

/// A node that a program has moved becomes static again after so many seconds without an edit.
pub(crate) const REST_SECONDS: f64 = 0.5;

/// The frame in which a mover keeps its texels. See [`Scene::set_mover`](crate::Scene::set_mover).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MoverFrame {
    /// `Upright`, or `Turning` while the camera turns with the mover or is aboard it.
    #[default]
    Auto,
    /// It follows the root's place, and keeps the world's axes. Pixels stay upright, and a turn is redrawn.
    Upright,
    /// It follows the root's rotation too, as a weapon, a cockpit or a ship needs.
    Turning,
}

/// Whether a mover is on its way somewhere.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Travel {
    /// It turns or changes shape where it stands.
    InPlace,
    /// A program last moved it at this time.
    Edited(f64),
    /// A clip takes it along, or the program has said that it moves.
    Always,
}

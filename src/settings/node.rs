//! The `[nodes.NAME]` tables.

use super::colors::Srgb;
use super::declare::{choice, table};

choice! {
    /// What a node gives off. Each kind has defaults for the other keys of an emitter.
    Particles {
        /// Nothing.
        None,
        /// Glowing tongues that rise and redden.
        Fire,
        /// Translucent puffs that grow as they drift.
        Smoke,
        /// Glowing specks that are thrown up.
        Sparks,
        /// Streaks that fall from the node. A roof keeps them off.
        Rain,
        /// Flakes that do the same, slowly.
        Snow,
    }
}

/// Declares the table, whose every key may be left open.
macro_rules! node_style {
    ($($(#[$doc:meta])* $key:ident: $type:ty,)*) => {
        table! {
            /// What a node does beside placing things. `None` leaves a key open. Lengths are in cells.
            NodeStyle { $($(#[$doc])* $key: Option<$type> = None,)* }
        }

        impl NodeStyle {
            /// This style, with `under`'s keys where it has none.
            pub fn over(&self, under: &Self) -> Self {
                Self { $($key: self.$key.or(under.$key),)* }
            }
        }
    };
}

node_style! {
    /// Whether it and its descendants block light. It wins over their materials.
    casts_shadows: bool,
    /// Whether other things keep light from them. It wins too.
    receives_shadows: bool,
    /// Below 1, it and its descendants fade as a whole.
    opacity: f32,
    /// Makes it an emitter.
    emit: Particles,
    /// How many particles there are at once.
    count: u32,
    /// The radius of the level disc on which they start.
    radius: f32,
    /// How far they rise or fall.
    height: f32,
    /// Their greatest width. They are never narrower than a texel.
    size: f32,
    /// The seconds that each lives.
    life: f32,
    /// Their colour as they start.
    color: Srgb,
    /// Whether they glow, and are not lit.
    glow: bool,
    /// Another seed gives other particles.
    seed: u32,
}

impl NodeStyle {
    /// The most that `count` may be.
    pub const MAX_COUNT: u32 = 1_000_000;
}

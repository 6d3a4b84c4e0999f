//! Clips, and the poses that they give.

pub mod driven_materials;
pub mod effects;
mod local_pose;
pub mod playback;
pub mod pose;
pub mod posed_mesh;
pub mod retarget;
pub mod roots;

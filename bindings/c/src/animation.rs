//! What placed copies play.

use texel_splat::{Animation, Playback};

use crate::arguments::{Output, TsText, sized, slice};
use crate::nodes::TsNode;
use crate::scene::TsScene;
use crate::status::{TsStatus, call};

/// One clip, and how a frame's time becomes a moment of it: `offset + speed * (time - start)`, in seconds.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct TsAnimation {
    size: u32,
    /// It plays over the layers with lower numbers.
    layer: u32,
    /// A name, an index, "first", "all" or "none".
    clip: TsText,
    start: f64,
    offset: f64,
    /// 1 is the clip's own pace, and 0 holds it at `offset`.
    speed: f64,
    /// The seconds from `start` over which it takes over from what its layer plays.
    fade: f64,
    /// Limits it to a node of the copy and that node's descendants, unless it is zeros.
    only: TsNode,
    /// With 0 it holds its last pose.
    is_looping: u32,
}

/// Has a copy from `ts_scene_place` play a clip. A scene's own clips are chosen by the setting `animation.clip`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_node_animate(scene: TsScene, copy: TsNode, animation: *const TsAnimation) -> TsStatus {
    call(|| {
        // SAFETY: the header's contract.
        let given = unsafe { sized(animation, "animation") }?;
        let mut playback = Playback::once(given.start);
        (playback.offset, playback.speed, playback.is_looping) = (given.offset, given.speed, given.is_looping != 0);
        let whole = Animation::of(given.clip.get("clip")?, playback).on_layer(given.layer);
        let whole = if given.fade == 0.0 { whole } else { whole.fade_in(given.start, given.fade) };
        let animation = given.only.or_none().into_iter().fold(whole, Animation::only);
        scene.with(|scene| scene.animate(copy.key(), &animation))
    })
}

/// The seconds that a clip of a copy takes at its own pace.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_node_clip_length(
    scene: TsScene,
    copy: TsNode,
    clip: TsText,
    seconds: *mut f64,
) -> TsStatus {
    call(|| {
        // SAFETY: the header's contract.
        let (output, clip) = (unsafe { Output::new(seconds, "seconds") }?, clip.get("clip")?);
        output.set(scene.with(|scene| scene.clip_length(copy.key(), clip))?)
    })
}

/// Sets the weights of a node's morph targets.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_node_set_morph_weights(
    scene: TsScene,
    node: TsNode,
    weights: *const f32,
    count: usize,
) -> TsStatus {
    call(|| {
        // SAFETY: the header's contract.
        let weights = unsafe { slice(weights, count, "weights") }?;
        scene.with(|scene| scene.set_morph_weights(node.key(), weights))
    })
}

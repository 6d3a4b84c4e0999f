//! The shimmer of moving things. The other figures are measured with all clips stopped, and this one while they play.

use anyhow::Result;
use serde::Serialize;
use texel_splat::glam::Vec3;
use texel_splat::settings::{Mode, Show};
use texel_splat::{Scene, Settings, Size};

use super::observation::Sight;
use super::share::Share;
use crate::session::Session;
use crate::shot::Shot;

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct MoverFigures {
    pub mover_shimmer: f64,
    /// How many points that is measured on, over all pairs of frames.
    pub mover_points: u64,
}

/// A frame's colours, and where the points of its movers will be in the next.
struct Earlier {
    sight: Sight,
    points: Vec<Option<Vec3>>,
}

pub fn measure(scene: &Scene, shot: &Shot, settings: &Settings, size: Size) -> Result<MoverFigures> {
    if settings.animation.clip == "none" || scene.summary().animations.is_empty() {
        return Ok(MoverFigures::default());
    }
    let mut picture = Session::quiet(settings, size)?;
    let mut direct = settings.clone();
    (direct.mode, direct.show) = (Mode::Direct, Show::Source);
    let mut truth = Session::quiet(&direct, size)?;
    let (mut shimmer, mut earlier) = (Share::default(), None::<Earlier>);
    for index in crate::console::progress("Following movers", shot.frames).wrap_iter(0..shot.frames) {
        picture.draw(scene, shot, index)?;
        truth.draw(scene, shot, index)?;
        let sight = Sight::of(&mut picture, &mut truth, settings.view.apply(shot.camera(index)))?;
        for (point, &color) in earlier.iter().flat_map(|earlier| earlier.points.iter().zip(&earlier.sight.colors)) {
            if let Some(place) = point.and_then(|point| sight.place_of(sight.seen_from_camera(point))) {
                shimmer.add((sight.color_change(place, color) > 0).into(), 1);
            }
        }
        let points = truth.renderer.read_mover_points(scene, shot.time(i64::from(index) + 1))?;
        earlier = Some(Earlier { sight, points });
    }
    [picture, truth].into_iter().try_for_each(Session::finish)?;
    Ok(MoverFigures { mover_shimmer: shimmer.value().unwrap_or(0.0), mover_points: shimmer.whole })
}

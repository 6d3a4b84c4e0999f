//! The settings that `smoke` goes through.

use texel_splat::settings::{Angle, Capability, Heading, Mode, Preset, Queues, ShadowPath, Show, SplatPath};
use texel_splat::{DeviceInfo, Settings};

use crate::options::DrawOptions;
use crate::paths::{PathChoices, PathSet, Skipped};

/// Small enough that a frame of `smoke` is cut into many submissions.
const FEW_RAYS: u32 = 1 << 16;

pub struct Case {
    /// What sets it apart besides its mode and paths.
    note: &'static str,
    pub settings: Settings,
}

pub struct Cases {
    /// These share a renderer.
    pub usual: Vec<Case>,
    /// The fallbacks on a device with nothing optional enabled, where a stray use of a capability shows.
    pub bare_device: Option<Case>,
    pub skipped: Vec<Skipped>,
}

impl Case {
    pub fn name(&self) -> String {
        let Settings { mode, splat, shadows, queues, .. } = self.settings;
        let splat = if mode == Mode::Splat { format!(" splat={splat}") } else { String::new() };
        format!("mode={mode}{splat} shadows={shadows} queues={queues} {}", self.note).trim_end().to_owned()
    }

    pub fn skipped(&self, reason: &str) -> Skipped {
        Skipped { name: self.name(), reason: reason.to_owned() }
    }
}

impl Cases {
    /// Every pair of a splat and a shadow path, the device's own first, and the rest on each path that it shares code
    /// with. A mode, an angle or a path that the user has named stays as it is.
    pub fn new(base: &Settings, device: &DeviceInfo, named: &DrawOptions) -> Self {
        let mut paths = PathChoices::new(base, device);
        if base.shadows == ShadowPath::Auto {
            paths.shadows.push(ShadowPath::Off);
        }
        let pairs = paths.pairs();
        let each_splat = &pairs[..paths.splat.len()];
        let each_shadow = &Vec::from_iter(pairs.iter().copied().step_by(paths.splat.len()));

        let mut all = Vec::new();
        let mut add = |sets: &[PathSet], note, change: fn(&mut Settings)| {
            for set in sets {
                let mut settings = base.clone();
                settings.mode = Mode::Splat;
                set.apply(&mut settings);
                change(&mut settings);
                all.push(Case { note, settings });
            }
        };
        add(&pairs, "", |_| {});
        add(each_splat, "preset=paper", |settings| settings.preset = Preset::Paper);
        add(each_shadow, "", |settings| settings.mode = Mode::Cubemap);
        add(each_shadow, "", |settings| settings.mode = Mode::Direct);
        add(&pairs[..1], ISOMETRIC, |settings| settings.view.angle = Angle::Isometric);
        add(&pairs[..1], "probe.heading=45,-35", |settings| {
            settings.probe.heading = Heading::Toward { yaw: 45.0, pitch: -35.0, roll: 0.0 }
        });
        add(&pairs[..1], "show=source", |settings| settings.show = Show::Source);
        add(&pairs[..1], "debug.compare=true", |settings| settings.debug.compare = true);
        add(&pairs[1.min(pairs.len() - 1)..][..1], "short submissions", |settings| {
            settings.debug.submission_rays = FEW_RAYS
        });

        let (mut usual, mut skipped) = (Vec::new(), paths.lacking);
        for case in all {
            if named.look.mode.is_some_and(|mode| mode != case.settings.mode) {
                skipped.push(case.skipped("--mode names another mode"));
            } else if named.camera.angle.is_some() && case.note == ISOMETRIC {
                skipped.push(case.skipped("--angle is given"));
            } else {
                usual.push(case);
            }
        }
        let bare = bare_device(base);
        let needs_more = bare.settings.splat != SplatPath::Instanced || bare.settings.shadows == ShadowPath::RayQuery;
        skipped.extend(needs_more.then(|| bare.skipped("a path that is named needs an optional capability")));
        Self { usual, bare_device: (!needs_more).then_some(bare), skipped }
    }
}

const ISOMETRIC: &str = "view.angle=isometric";

fn bare_device(base: &Settings) -> Case {
    let mut settings = base.clone();
    settings.device.hide = Capability::ALL.to_vec();
    let fallbacks = PathSet {
        splat: if base.splat == SplatPath::Auto { SplatPath::Instanced } else { base.splat },
        shadows: if base.shadows == ShadowPath::Auto { ShadowPath::Software } else { base.shadows },
        queues: if base.queues == Queues::Auto { Queues::Single } else { base.queues },
    };
    fallbacks.apply(&mut settings);
    Case { note: "bare device", settings }
}

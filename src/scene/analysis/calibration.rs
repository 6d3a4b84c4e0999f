//! Judging a scene's calibration, and holding it from the first frame on.

use std::collections::HashMap;

use crate::scene::model::calibration::{Calibrated, Calibration, Held, LiftedLamp};
use crate::scene::model::derived::Exposure;
use crate::scene::{Bounds, Light, LightKind, MeshId, NodeId, Placement, Revision, Scene};

impl Scene {
    /// The calibration that the next frame will have.
    pub fn calibration(&self) -> Calibration {
        let describe = |Held { scale, subject, exposure, lift, .. }: &Held| {
            let lifted = |id: NodeId| {
                let (node, &gain) = (&self.nodes[id], exposure.lifted_lamps.get(&id)?);
                Some(LiftedLamp { name: node.name.clone(), transform: node.transform, gain })
            };
            Calibration {
                scale: *scale,
                subject: *subject,
                sun_gain: exposure.sun,
                lamp_gain: exposure.lamp,
                lift: *lift,
                lifted_lamps: self.nodes_in_order().into_iter().filter_map(lifted).collect(),
            }
        };
        let now = || self.calibrated.given.clone().unwrap_or_else(|| describe(&self.calibrate()));
        self.calibrated.held.get().map_or_else(now, describe)
    }

    /// Takes a calibration, such as another scene's. With `None`, the next frame judges one from the scene as it then
    /// is. Either way that frame uploads the whole scene.
    pub fn set_calibration(&mut self, calibration: Option<Calibration>) {
        self.calibrated = Calibrated::new(calibration);
        (self.revision, self.derived) = (Revision::default(), Default::default());
    }

    /// A renderer calls this before its first frame.
    pub(crate) fn hold_calibration(&self) {
        self.held();
    }

    /// Whether a placed mesh is part of the sky, and so must cast no shadow.
    pub(crate) fn is_sky(&self, node: NodeId, mesh: MeshId) -> bool {
        self.held().sky.contains(&Placement { node, mesh })
    }

    /// What a node's light is multiplied by.
    pub(crate) fn light_gain(&self, node: NodeId, light: Light) -> f32 {
        self.held().exposure.gain(node, light.kind)
    }

    /// See [`Self::judge_lift`].
    pub(crate) fn lift(&self) -> f32 {
        self.held().lift
    }

    /// Around what was worth looking at in the first frame.
    pub(crate) fn held_subject(&self) -> Bounds {
        self.held().subject
    }

    fn held(&self) -> &Held {
        self.calibrated.held.get_or_init(|| self.calibrate())
    }

    fn calibrate(&self) -> Held {
        let sky = self.geometry_sample().backdrop.sky.clone();
        let Some(given) = &self.calibrated.given else {
            return Held {
                scale: self.scale(),
                subject: self.geometry_sample().subject,
                exposure: self.exposure().clone(),
                lift: self.judge_lift(),
                sky,
            };
        };
        let lamps =
            self.nodes.iter().filter(|(_, node)| node.light.is_some_and(|it| it.kind != LightKind::Directional));
        let lifted_lamps: HashMap<_, _> = lamps
            .filter_map(|(id, node)| {
                let is_it = |lamp: &&LiftedLamp| lamp.name == node.name && lamp.transform == node.transform;
                Some((id, given.lifted_lamps.iter().find(is_it)?.gain))
            })
            .collect();
        let exposure = Exposure { sun: given.sun_gain, lamp: given.lamp_gain, lifted_lamps };
        Held { scale: given.scale, subject: given.subject, exposure, lift: given.lift, sky }
    }
}

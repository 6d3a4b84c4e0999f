//! A scene's camera as a clip moves it.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use crate::scene::model::camera::{FOV_DEGREES, Mount};
use crate::scene::model::clip::{Property, Target};
use crate::scene::motion::playback::choose_clips;
use crate::scene::{Channel, Clip, NamedCamera, Node, NodeId, Pose, Scene};
use crate::{Camera, Result, Size};

/// A camera that may move with a clip. It holds all that it needs, so it can outlive its scene.
#[derive(Clone, Debug)]
pub struct CameraTrack {
    at_rest: Camera,
    carrier: Option<Carrier>,
}

/// The nodes from a root to the camera, and their channels, as a scene of their own.
#[derive(Clone, Debug)]
struct Carrier {
    scene: Arc<Scene>,
    mount: Mount,
}

impl CameraTrack {
    /// The camera at `time`, in seconds. Like its clip, it loops.
    pub fn at(&self, time: f64) -> Camera {
        let Some(Carrier { scene, mount }) = &self.carrier else { return self.at_rest };
        let mut pose = Pose::playing(scene, 0..scene.clips.len());
        pose.advance(scene, time);
        let animated = pose.field_of_view(scene, mount.node, time).map(f32::to_degrees);
        let fov_degrees = animated.unwrap_or(self.at_rest.fov_degrees).clamp(*FOV_DEGREES.start(), *FOV_DEGREES.end());
        let camera = mount.camera(pose.world(mount.node), Camera { fov_degrees, ..self.at_rest });
        if camera.validate().is_ok() { camera } else { self.at_rest }
    }

    /// Whether the camera differs from one time to another.
    pub fn moves(&self) -> bool {
        let clips = self.carrier.iter().flat_map(|carrier| &carrier.scene.clips);
        clips.flat_map(|clip| &clip.channels).any(|channel| !channel.is_constant())
    }
}

impl Scene {
    /// [`Self::camera`] while `clip` plays, which is a value of the setting `animation.clip`.
    pub fn camera_track(&self, name_or_index: &str, clip: &str) -> Result<CameraTrack> {
        Ok(self.track_of(self.named_camera(name_or_index)?, choose_clips(&self.clips, clip)?))
    }

    /// [`Self::default_camera`] while `clip` plays. A view that frames the scene stands still, and holds all the clip.
    pub fn default_camera_track(&self, size: Size, fov_degrees: f32, clip: &str) -> Result<CameraTrack> {
        let clips = choose_clips(&self.clips, clip)?;
        Ok(match self.first_camera() {
            Some(camera) => self.track_of(camera, clips),
            None => CameraTrack { at_rest: self.frame(size, fov_degrees, clips), carrier: None },
        })
    }

    fn track_of(&self, camera: &NamedCamera, clips: Range<usize>) -> CameraTrack {
        CameraTrack { at_rest: camera.camera, carrier: camera.mount.and_then(|mount| self.carrier(mount, clips)) }
    }

    /// `None` if no channel acts on the camera.
    fn carrier(&self, mount: Mount, clips: Range<usize>) -> Option<Carrier> {
        let mut line = Vec::from_iter(std::iter::successors(Some(mount.node), |&node| self.nodes[node].parent));
        line.reverse();
        let (mut scene, mut places) = (Self { origin: self.origin, ..Self::default() }, HashMap::<_, NodeId>::new());
        for node in line {
            let Node { parent, transform, parts, translation_remainder, .. } = self.nodes[node];
            let parent = parent.map(|parent| places[&parent]);
            places.insert(
                node,
                scene.insert_node(Node { parent, transform, parts, translation_remainder, ..Node::default() }),
            );
        }
        let carried = |channel: &Channel| match channel.target {
            Target::Node(node, property)
                if property.is_transform() || (property, node) == (Property::FieldOfView, mount.node) =>
            {
                Some(Channel { target: Target::Node(*places.get(&node)?, property), ..channel.clone() })
            }
            _ => None,
        };
        let part = |clip: &Arc<Clip>| Clip {
            name: String::new(),
            channels: clip.channels.iter().filter_map(carried).collect(),
            duration: clip.duration,
        };
        scene.clips =
            self.clips[clips].iter().map(part).filter(|clip| !clip.channels.is_empty()).map(Arc::new).collect();
        let mount = Mount { node: places[&mount.node], ..mount };
        (!scene.clips.is_empty()).then(|| Carrier { scene: Arc::new(scene), mount })
    }
}

//! A scene's camera, or any node, as a clip moves it.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use glam::Vec3;

use crate::scene::model::camera::{FOV_DEGREES, Mount};
use crate::scene::model::clip::{Property, Target};
use crate::scene::motion::playback::choose_clips;
use crate::scene::{Bounds, Channel, Clip, NamedCamera, Node, NodeId, Pose, Scene};
use crate::{Camera, Result, Size};

/// A camera that may move with a clip. It holds all that it needs, so it can outlive its scene.
#[derive(Clone, Debug)]
pub struct CameraTrack {
    at_rest: Camera,
    carrier: Option<Carrier>,
}

/// Where a clip takes a node, for a camera to follow. It can outlive its scene.
#[derive(Clone, Debug)]
pub struct NodeTrack {
    bounds: Bounds,
    start: Vec3,
    line: Option<Line>,
}

#[derive(Clone, Debug)]
struct Carrier {
    line: Line,
    mount: Mount,
}

/// The nodes from a root to `end`, and their channels, as a scene of their own.
#[derive(Clone, Debug)]
struct Line {
    scene: Arc<Scene>,
    end: NodeId,
}

impl Line {
    fn pose_at(&self, time: f64) -> Pose {
        let mut pose = Pose::playing(&self.scene, 0..self.scene.clips.len());
        pose.advance(&self.scene, time);
        pose
    }
}

impl NodeTrack {
    /// Around the meshes that go with the node, at time 0. With none, it is the node's own place.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// How far the node is at `time` from where it is at time 0.
    pub fn displacement(&self, time: f64) -> Vec3 {
        self.line
            .as_ref()
            .map_or(Vec3::ZERO, |line| Vec3::from(line.pose_at(time).world(line.end).translation) - self.start)
    }
}

impl CameraTrack {
    /// The camera at `time`, in seconds. Like its clip, it loops.
    pub fn at(&self, time: f64) -> Camera {
        let Some(Carrier { line, mount }) = &self.carrier else { return self.at_rest };
        let pose = line.pose_at(time);
        let animated = pose.field_of_view(&line.scene, line.end, time).map(f32::to_degrees);
        let fov_degrees = animated.unwrap_or(self.at_rest.fov_degrees).clamp(*FOV_DEGREES.start(), *FOV_DEGREES.end());
        let camera = mount.camera(pose.world(line.end), Camera { fov_degrees, ..self.at_rest });
        if camera.validate().is_ok() { camera } else { self.at_rest }
    }

    /// Whether the camera differs from one time to another.
    pub fn moves(&self) -> bool {
        let clips = self.carrier.iter().flat_map(|carrier| &carrier.line.scene.clips);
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

    /// Follows a node while `clip` plays. For a skinned figure, or a node above one, that is the joint that travels.
    pub fn node_track(&self, node: NodeId, clip: &str) -> Result<NodeTrack> {
        self.node(node)?;
        let clips = choose_clips(&self.clips, clip)?;
        let pose = Pose::playing(self, clips.clone());
        let is_within = |member: NodeId, root: NodeId| member == root || self.ancestors(member).any(|it| it == root);
        let skinned =
            self.nodes_in_order().into_iter().find(|&it| self.nodes[it].skin.is_some() && is_within(it, node));
        let travelling = skinned.and_then(|it| pose.mover_root(self, it)).filter(|&root| !is_within(node, root));
        let root = travelling.unwrap_or(node);
        let goes_along = |member: NodeId| is_within(member, node) || pose.mover_root(self, member) == Some(root);
        let boxes = self.placements().filter(|it| goes_along(it.node)).map(|it| pose.bounds(self, it));
        let start = pose.world(root).translation.into();
        let bounds = boxes.reduce(Bounds::union).unwrap_or(Bounds::around([start]));
        Ok(NodeTrack { bounds, start, line: self.line_to(root, clips) })
    }

    fn track_of(&self, camera: &NamedCamera, clips: Range<usize>) -> CameraTrack {
        let carrier = camera.mount.and_then(|mount| Some(Carrier { line: self.line_to(mount.node, clips)?, mount }));
        CameraTrack { at_rest: camera.camera, carrier }
    }

    /// `None` if no channel acts on the node.
    fn line_to(&self, end: NodeId, clips: Range<usize>) -> Option<Line> {
        let mut line = Vec::from_iter(std::iter::successors(Some(end), |&node| self.nodes[node].parent));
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
                if property.is_transform() || (property, node) == (Property::FieldOfView, end) =>
            {
                Some(Channel { target: Target::Node(*places.get(&node)?, property), ..channel.clone() })
            }
            _ => None,
        };
        let part = |clip: &Arc<Clip>| Clip {
            name: String::new(),
            channels: clip.channels.iter().filter_map(carried).collect(),
            duration: clip.duration,
            travel: None,
        };
        scene.clips =
            self.clips[clips].iter().map(part).filter(|clip| !clip.channels.is_empty()).map(Arc::new).collect();
        (!scene.clips.is_empty()).then(|| Line { scene: Arc::new(scene), end: places[&end] })
    }
}

//! Keeps a scene in step with Bevy's entities. A frame's cost follows what has changed.
//!
//! An entity with a mesh or a light has a node, as have its ancestors and its joints. The hierarchy is kept, so that the
//! renderer knows which parts travel together.

use bevy::camera::visibility::RenderLayers;
use bevy::ecs::entity::{EntityHashMap, EntityHashSet};
use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::light::NotShadowCaster;
use bevy::math::Affine3A;
use bevy::mesh::skinning::{SkinnedMesh, SkinnedMeshInverseBindposes};
use bevy::prelude::*;
use texel_splat::settings::NodeStyle;
use texel_splat::{Joint, NodeId, Scene};

use crate::assets::{Absence, AssetSources, Copies, Look};
use crate::{KeepMoving, convert};

type Material3d = MeshMaterial3d<StandardMaterial>;

#[derive(QueryData)]
pub struct Content {
    mesh: Option<&'static Mesh3d>,
    material: Option<&'static Material3d>,
    skin: Option<&'static SkinnedMesh>,
    point: Option<&'static PointLight>,
    spot: Option<&'static SpotLight>,
    sun: Option<&'static DirectionalLight>,
    visibility: Option<&'static InheritedVisibility>,
    layers: Option<&'static RenderLayers>,
    casts_no_shadow: Has<NotShadowCaster>,
}

#[derive(QueryData)]
pub struct Place {
    transform: Option<&'static Transform>,
    parent: Option<&'static ChildOf>,
    name: Option<&'static Name>,
    keeps_moving: Has<KeepMoving>,
}

type HasContent = Or<(With<Mesh3d>, With<PointLight>, With<SpotLight>, With<DirectionalLight>)>;
type ContentChanged = Or<(
    Changed<Mesh3d>,
    Changed<Material3d>,
    Changed<SkinnedMesh>,
    Changed<PointLight>,
    Changed<SpotLight>,
    Changed<DirectionalLight>,
    Changed<InheritedVisibility>,
    Changed<RenderLayers>,
    Added<NotShadowCaster>,
)>;
type PlaceChanged = Or<(Changed<Transform>, Changed<ChildOf>, Added<KeepMoving>)>;

#[derive(SystemParam)]
pub struct Removals<'w, 's> {
    meshes: RemovedComponents<'w, 's, Mesh3d>,
    materials: RemovedComponents<'w, 's, Material3d>,
    skins: RemovedComponents<'w, 's, SkinnedMesh>,
    points: RemovedComponents<'w, 's, PointLight>,
    spots: RemovedComponents<'w, 's, SpotLight>,
    suns: RemovedComponents<'w, 's, DirectionalLight>,
    layers: RemovedComponents<'w, 's, RenderLayers>,
    shadows: RemovedComponents<'w, 's, NotShadowCaster>,
    transforms: RemovedComponents<'w, 's, Transform>,
    parents: RemovedComponents<'w, 's, ChildOf>,
    movers: RemovedComponents<'w, 's, KeepMoving>,
}

#[derive(SystemParam)]
pub struct Sources<'w, 's> {
    assets: AssetSources<'w, 's>,
    bind_poses: Res<'w, Assets<SkinnedMeshInverseBindposes>>,
    contents: Query<'w, 's, Content>,
    places: Query<'w, 's, Place>,
    with_content: Query<'w, 's, Entity, HasContent>,
    new_contents: Query<'w, 's, Entity, (HasContent, ContentChanged)>,
    new_places: Query<'w, 's, Entity, PlaceChanged>,
    removals: Removals<'w, 's>,
}

/// What an entity shows. It is a child of the entity's node, since in Bevy a hidden entity may have a visible child.
struct Body {
    node: NodeId,
    shape: Option<Shape>,
}

#[derive(PartialEq)]
struct Shape {
    look: Look,
    joints: Vec<Entity>,
    casts_no_shadow: bool,
}

pub struct Mirror {
    pub scene: Scene,
    pub copies: Copies,
    nodes: EntityHashMap<NodeId>,
    bodies: EntityHashMap<Body>,
    /// By an entity's index: whether the scene has its mesh.
    has_mesh: Vec<bool>,
    loading: EntityHashSet,
    is_new: bool,
}

impl Default for Mirror {
    fn default() -> Self {
        let (mut scene, (copies, nodes, bodies, has_mesh, loading)) = (Scene::new(), Default::default());
        // What has loaded by the first frame is chance, so scale and exposure are not judged from it. Bevy's unit is a metre.
        scene.set_calibration(Some(scene.calibration()));
        Self { scene, copies, nodes, bodies, has_mesh, loading, is_new: true }
    }
}

impl Mirror {
    pub fn has_mesh_of(&self, entity: Entity) -> bool {
        self.has_mesh.get(entity.index_u32() as usize).is_some_and(|&has| has)
    }

    pub fn follow(&mut self, sources: &mut Sources) {
        let news = self.copies.follow(&mut self.scene, &mut sources.assets);
        let Removals { meshes, materials, skins, points, spots, suns, layers, shadows, transforms, parents, movers } =
            &mut sources.removals;
        let mut contents =
            Vec::from_iter(meshes.read().chain(materials.read()).chain(skins.read()).chain(layers.read()));
        contents.extend(points.read().chain(spots.read()).chain(suns.read()).chain(shadows.read()));
        let mut places = Vec::from_iter(transforms.read().chain(parents.read()).chain(movers.read()));
        sources.new_places.iter().for_each(|entity| places.push(entity));
        if std::mem::take(&mut self.is_new) {
            contents.extend(&sources.with_content);
        }
        // What has gone comes first, since a new entity may have its index.
        sources.new_contents.iter().for_each(|entity| contents.push(entity));
        contents.extend(news.has_arrivals.then(|| std::mem::take(&mut self.loading)).into_iter().flatten());
        if !news.broken.is_empty() {
            let is_broken = |body: &Body| body.shape.as_ref().is_some_and(|shape| news.broken.contains(&shape.look));
            let broken =
                Vec::from_iter(self.bodies.iter().filter(|(_, body)| is_broken(body)).map(|(&entity, _)| entity));
            broken.iter().for_each(|&entity| self.remove_body(entity));
            self.copies.sweep(&mut self.scene);
            contents.extend(broken);
        }

        let (kept, gone): (Vec<_>, Vec<_>) = places.into_iter().partition(|&entity| sources.places.contains(entity));
        for entity in kept {
            let outcome = self.follow_place(entity, sources);
            report(entity, outcome);
        }
        for entity in contents {
            let outcome = self.follow_content(entity, sources);
            report(entity, outcome);
        }
        self.remove_nodes(&gone);
        self.copies.sweep(&mut self.scene);
    }

    fn node_of(&mut self, entity: Entity, sources: &Sources) -> Result<NodeId, Absence> {
        if let Some(&node) = self.nodes.get(&entity) {
            return Ok(node);
        }
        let place = sources.places.get(entity).map_err(|_| Absence::Unfit("one of its joints is gone".into()))?;
        let node = self.scene.add_node(place.name.map_or("", Name::as_str), None, Default::default())?;
        self.nodes.insert(entity, node);
        self.follow_place(entity, sources).map(|()| node)
    }

    fn follow_place(&mut self, entity: Entity, sources: &Sources) -> Result<(), Absence> {
        let (Some(&node), Ok(place)) = (self.nodes.get(&entity), sources.places.get(entity)) else { return Ok(()) };
        let parent = place.parent.map(|it| self.node_of(it.parent(), sources)).transpose()?;
        if self.scene.parent(node) != parent {
            self.scene.set_parent(node, parent)?;
        }
        self.scene.keep_moving(node, place.keeps_moving)?;
        // Bevy counts any write as a change, and a moved node leaves the static scene.
        let transform = convert::affine(place.transform.map_or(Affine3A::IDENTITY, Transform::compute_affine));
        if self.scene.transform(node) != Some(transform) {
            self.scene.set_transform(node, transform)?;
        }
        Ok(())
    }

    fn follow_content(&mut self, entity: Entity, sources: &Sources) -> Result<(), Absence> {
        self.loading.remove(&entity);
        let is_on_first_layer =
            |it: &ContentItem| it.layers.is_none_or(|layers| layers.intersects(&RenderLayers::default()));
        let content = sources.contents.get(entity).ok().filter(is_on_first_layer);
        let light = content.as_ref().and_then(|it| convert::light(it.point, it.spot, it.sun));
        let shape = content.as_ref().and_then(|it| {
            let (look, joints) =
                (Look { mesh: it.mesh?.id(), material: it.material?.id() }, it.skin.map(|skin| skin.joints.clone()));
            Some(Shape { look, joints: joints.unwrap_or_default(), casts_no_shadow: it.casts_no_shadow })
        });
        if self.bodies.get(&entity).is_some_and(|body| body.shape != shape || (light.is_none() && shape.is_none())) {
            self.remove_body(entity);
        }
        let Some(content) = content.filter(|_| light.is_some() || shape.is_some()) else { return Ok(()) };
        let mut outcome = Ok(());
        if !self.bodies.contains_key(&entity) {
            let parent = self.node_of(entity, sources)?;
            let node = self.scene.add_node("", Some(parent), Default::default())?;
            outcome = shape.as_ref().map_or(Ok(()), |shape| self.add_shape(node, shape, content.skin, sources));
            self.loading.extend(matches!(outcome, Err(Absence::Loading)).then_some(entity));
            let shape = shape.filter(|_| outcome.is_ok());
            self.set_has_mesh(entity, shape.is_some());
            self.bodies.insert(entity, Body { node, shape });
        }
        let node = self.bodies[&entity].node;
        self.scene.set_visible(node, content.visibility.is_none_or(|it| it.get()))?;
        match light {
            _ if self.scene.light(node) == light => {}
            Some(light) => self.scene.set_light(node, light)?,
            None => self.scene.remove_light(node)?,
        }
        outcome
    }

    fn add_shape(
        &mut self,
        node: NodeId,
        shape: &Shape,
        skin: Option<&SkinnedMesh>,
        sources: &Sources,
    ) -> Result<(), Absence> {
        let mut joints = Vec::new();
        if let Some(skin) = skin {
            let poses = sources.bind_poses.get(&skin.inverse_bindposes).ok_or(Absence::Loading)?;
            for (&joint, &pose) in skin.joints.iter().zip(poses.iter()) {
                joints.push(Joint {
                    node: self.node_of(joint, sources)?,
                    inverse_bind: convert::affine(Affine3A::from_mat4(pose)),
                });
            }
        }
        let mut style = NodeStyle::default();
        style.casts_shadows = shape.casts_no_shadow.then_some(false);
        self.scene.set_node_style(node, style)?;
        let mesh = self.copies.acquire(shape.look, &mut self.scene, &sources.assets)?;
        let attached = self.scene.attach_mesh(node, mesh);
        let skinned =
            attached.and_then(|()| if joints.is_empty() { Ok(()) } else { self.scene.set_skin(node, &joints) });
        if skinned.is_err() {
            _ = self.scene.detach_mesh(node, mesh);
            self.copies.release(shape.look);
        }
        Ok(skinned?)
    }

    fn remove_body(&mut self, entity: Entity) {
        let Some(Body { node, shape }) = self.bodies.remove(&entity) else { return };
        report(entity, self.scene.remove_node(node).map_err(Absence::from));
        if let Some(shape) = shape {
            self.copies.release(shape.look);
            self.set_has_mesh(entity, false);
        }
    }

    /// Of despawned entities. A mesh that has lost a joint goes too, as the scene would not let the joint go before it.
    fn remove_nodes(&mut self, gone: &[Entity]) {
        for entity in gone {
            let Some(node) = self.nodes.remove(entity).filter(|&node| self.scene.node_name(node).is_some()) else {
                continue;
            };
            if self.scene.remove_node(node).is_err() {
                let is_stranded =
                    |body: &Body| body.shape.iter().flat_map(|shape| &shape.joints).any(|joint| gone.contains(joint));
                let stranded =
                    Vec::from_iter(self.bodies.iter().filter(|(_, body)| is_stranded(body)).map(|(&it, _)| it));
                stranded.into_iter().for_each(|it| self.remove_body(it));
                report(*entity, self.scene.remove_node(node).map_err(Absence::from));
            }
        }
    }

    fn set_has_mesh(&mut self, entity: Entity, has_mesh: bool) {
        let index = entity.index_u32() as usize;
        self.has_mesh.resize(self.has_mesh.len().max(index + 1), false);
        self.has_mesh[index] = has_mesh;
    }
}

fn report(entity: Entity, outcome: Result<(), Absence>) {
    if let Err(Absence::Unfit(reason)) = outcome {
        warn!("{entity} is left to Bevy: {reason}");
    }
}

#[cfg(test)]
mod tests;

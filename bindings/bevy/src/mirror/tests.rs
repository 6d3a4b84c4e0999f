use bevy::asset::RenderAssetUsages;
use bevy::ecs::system::SystemState;
use bevy::mesh::VertexAttributeValues;
use texel_splat::glam::vec3;
use texel_splat::{MeshId, Queries, Settings, Size};
use wgpu::{Extent3d, TextureDimension, TextureFormat};

use super::*;

/// A world with no renderer.
struct Stage {
    app: App,
    sources: SystemState<Sources<'static, 'static>>,
    mirror: Mirror,
}

impl Stage {
    fn new() -> Self {
        let mut app = App::new();
        app.add_plugins((TaskPoolPlugin::default(), AssetPlugin::default()));
        app.init_asset::<Mesh>()
            .init_asset::<StandardMaterial>()
            .init_asset::<Image>()
            .init_asset::<SkinnedMeshInverseBindposes>();
        Self { sources: SystemState::new(app.world_mut()), app, mirror: Mirror::default() }
    }

    fn add<A: Asset>(&mut self, asset: impl Into<A>) -> Handle<A> {
        self.app.world_mut().resource_mut::<Assets<A>>().add(asset)
    }

    fn spawn(&mut self, mesh: &Handle<Mesh>, material: &Handle<StandardMaterial>, more: impl Bundle) -> Entity {
        self.app
            .world_mut()
            .spawn((Mesh3d(mesh.clone()), MeshMaterial3d(material.clone()), InheritedVisibility::VISIBLE, more))
            .id()
    }

    fn frame(&mut self) -> &Scene {
        self.app.update();
        self.mirror.follow(&mut self.sources.get(self.app.world()).unwrap());
        &self.mirror.scene
    }

    fn mesh_of(&self, entity: Entity) -> MeshId {
        self.mirror.scene.meshes(self.mirror.bodies[&entity].node).unwrap()[0]
    }

    /// Where a ray down the Z axis, at this X, first meets the scene.
    fn depth_at(&mut self, x: f32) -> Option<f32> {
        let mut queries = Queries::new();
        let snapshot = queries.at(self.frame(), &Settings::default(), 0.0).unwrap();
        let contact = snapshot.cast_ray(vec3(x, 0.1, 10.0), vec3(x, 0.1, -10.0), &[])?;
        Some((contact.point.z * 100.0).round() / 100.0)
    }
}

#[test]
fn meshes_follow_their_hierarchy_and_visibility_and_go_with_their_entities() {
    let mut stage = Stage::new();
    let (cube, paint) = (stage.add(Cuboid::default()), stage.add(Color::WHITE));
    let parent = stage.app.world_mut().spawn(Transform::from_xyz(3.0, 0.0, 0.0)).id();
    let child = stage.spawn(&cube, &paint, (ChildOf(parent), Transform::from_xyz(0.0, 0.0, 1.0)));
    let other = stage.spawn(&cube, &paint, ());
    assert_eq!([3.0, 0.0, 6.0].map(|x| stage.depth_at(x)), [Some(1.5), Some(0.5), None]);
    let shared = stage.mesh_of(child);
    assert_eq!(shared, stage.mesh_of(other));

    stage.app.world_mut().entity_mut(parent).insert(Transform::from_xyz(6.0, 0.0, 0.0));
    stage.app.world_mut().entity_mut(other).insert(InheritedVisibility::HIDDEN);
    assert_eq!([3.0, 0.0, 6.0].map(|x| stage.depth_at(x)), [None, None, Some(1.5)]);
    stage.app.world_mut().entity_mut(child).remove::<ChildOf>();
    stage.app.world_mut().despawn(parent);
    assert_eq!(stage.depth_at(0.0), Some(1.5));

    let material = stage.mirror.scene.material_of(shared).unwrap();
    [child, other].into_iter().for_each(|entity| _ = stage.app.world_mut().despawn(entity));
    assert!(stage.frame().mesh(shared).is_none() && stage.mirror.scene.material(material).is_none());
    assert!(stage.mirror.nodes.is_empty() && !stage.mirror.has_mesh_of(child));
}

#[test]
fn a_mesh_waits_for_its_image_and_then_follows_its_assets_in_place() {
    let mut stage = Stage::new();
    let image = stage.app.world().resource::<Assets<Image>>().reserve_handle();
    let (cube, paint) = (stage.add(Cuboid::default()), stage.add(image.clone()));
    let entity = stage.spawn(&cube, &paint, ());
    assert_eq!(stage.depth_at(0.0), None);

    let fill = |stage: &mut Stage, format, pixel: &[u8]| {
        let filled =
            Image::new_fill(Extent3d::default(), TextureDimension::D2, pixel, format, RenderAssetUsages::all());
        stage.app.world_mut().resource_mut::<Assets<Image>>().insert(&image, filled).unwrap();
    };
    fill(&mut stage, TextureFormat::Bgra8UnormSrgb, &[10, 20, 30, 255]);
    assert_eq!(stage.depth_at(0.0), Some(0.5));
    let pixels = convert::pixels(stage.app.world().resource::<Assets<Image>>().get(&image).unwrap());
    assert_eq!(pixels, Ok((Size::new(1, 1), vec![30, 20, 10, 255])));
    let mesh = stage.mesh_of(entity);
    let material =
        |stage: &Stage| stage.mirror.scene.material(stage.mirror.scene.material_of(mesh).unwrap()).unwrap().clone();
    let first = material(&stage).base_texture.unwrap().image;

    fill(&mut stage, TextureFormat::Rgba8UnormSrgb, &[0; 4]);
    stage.app.world_mut().resource_mut::<Assets<StandardMaterial>>().get_mut(&paint).unwrap().metallic = 0.75;
    stage.app.world_mut().resource_mut::<Assets<Mesh>>().insert(&cube, Cuboid::from_length(4.0).into()).unwrap();
    assert_eq!((stage.depth_at(0.0), stage.mesh_of(entity), material(&stage).metallic), (Some(2.0), mesh, 0.75));
    assert!(material(&stage).base_texture.unwrap().image != first && stage.mirror.scene.remove_image(first).is_err());

    // What the renderer cannot draw goes back to Bevy.
    stage.app.world_mut().resource_mut::<Assets<StandardMaterial>>().get_mut(&paint).unwrap().alpha_mode =
        AlphaMode::Multiply;
    assert_eq!((stage.depth_at(0.0), stage.mirror.has_mesh_of(entity)), (None, false));
}

#[test]
fn a_skinned_mesh_goes_with_its_joint() {
    let mut stage = Stage::new();
    let cube = Mesh::from(Cuboid::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_JOINT_INDEX, VertexAttributeValues::Uint16x4(vec![[0; 4]; 24]))
        .with_inserted_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT, vec![[1.0_f32, 0.0, 0.0, 0.0]; 24]);
    let (cube, paint, inverse_bindposes) =
        (stage.add(cube), stage.add(Color::WHITE), stage.add(vec![Mat4::from_translation(-Vec3::X)]));
    let joint = stage.app.world_mut().spawn(Transform::from_xyz(4.0, 0.0, 0.0)).id();
    stage.spawn(&cube, &paint, SkinnedMesh { inverse_bindposes, joints: vec![joint] });
    assert_eq!([0.0, 3.0].map(|x| stage.depth_at(x)), [None, Some(0.5)]);
    stage.app.world_mut().entity_mut(joint).insert(Transform::from_xyz(4.0, 0.0, 2.0));
    assert_eq!(stage.depth_at(3.0), Some(2.5));
    stage.app.world_mut().despawn(joint);
    assert_eq!(stage.depth_at(3.0), None);
}

#[test]
fn bevys_default_sun_is_as_bright_as_the_renderers() {
    let mut stage = Stage::new();
    let sun = stage.app.world_mut().spawn(DirectionalLight::default()).id();
    stage.frame();
    let light = stage.mirror.scene.light(stage.mirror.bodies[&sun].node).unwrap();
    assert!((light.intensity - 3.0).abs() < 1e-3 && light.kind == texel_splat::LightKind::Directional);
    stage.app.world_mut().entity_mut(sun).remove::<DirectionalLight>();
    stage.frame();
    assert!(stage.mirror.bodies.is_empty());
}

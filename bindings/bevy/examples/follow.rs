//! A glTF character walks round a yard, and the camera follows him. A gizmo and some UI are drawn over the splats.
//!
//! `cargo run --example follow` opens a window. With `-- shot.png [CRATES]` it saves a frame and ends, having strewn so
//! many more crates, and prints the plugin's own time.

use std::f32::consts::TAU;
use std::time::Duration;

use bevy::app::AnimationSystems;
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::diagnostic::DiagnosticsStore;
use bevy::prelude::*;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured, save_to_disk};
use bevy::time::TimeUpdateStrategy;
use bevy::world_serialization::WorldInstanceReady;
use bevy_texel_splat::{KeepMoving, TexelSplat, TexelSplatPlugin};

const CHARACTER: &str = "lamplighter.gltf";
const PATH_RADIUS: f32 = 4.0;
const CAMERA_OFFSET: Vec3 = Vec3::new(0.0, 2.6, 4.5);
/// After the character has loaded.
const SHOT_FRAME: u32 = 45;

#[derive(Component)]
struct Walker;

fn main() -> AppExit {
    let assets =
        AssetPlugin { file_path: concat!(env!("CARGO_MANIFEST_DIR"), "/../../assets/showcase").into(), ..default() };
    let window =
        WindowPlugin { primary_window: Some(Window { resolution: (640, 360).into(), ..default() }), ..default() };
    let mut app = App::new();
    app.add_plugins((TexelSplatPlugin, DefaultPlugins.set(assets).set(window)))
        .add_systems(Startup, (build_yard, add_character))
        .add_systems(Update, walk)
        .add_systems(PostUpdate, walk_in_place.after(AnimationSystems).before(TransformSystems::Propagate));
    register_gltf_types(&mut app);
    if std::env::args().nth(1).is_some() {
        app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs(1) / 60))
            .add_systems(Update, take_shot);
    }
    app.run()
}

fn build_yard(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    commands.spawn((Camera3d::default(), TexelSplat::default(), Tonemapping::None));
    commands.spawn((DirectionalLight::default(), Transform::from_xyz(3.0, 5.0, 2.0).looking_at(Vec3::ZERO, Vec3::Y)));
    let mut matte = |color| {
        MeshMaterial3d(materials.add(StandardMaterial { base_color: color, perceptual_roughness: 1.0, ..default() }))
    };
    commands
        .spawn((Mesh3d(meshes.add(Plane3d::default().mesh().size(400.0, 400.0))), matte(Color::srgb(0.4, 0.6, 0.3))));

    let (pillar, stone) = (Mesh3d(meshes.add(Cylinder::new(0.35, 2.4))), matte(Color::srgb(0.8, 0.75, 0.65)));
    for step in 0..10_u8 {
        let place = 2.5 * Vec2::from_angle(TAU * f32::from(step) / 10.0);
        commands.spawn((pillar.clone(), stone.clone(), Transform::from_xyz(place.x, 1.2, place.y)));
    }
    let (cube, wood) = (Mesh3d(meshes.add(Cuboid::from_length(0.7))), matte(Color::srgb(0.65, 0.4, 0.2)));
    for number in 0..std::env::args().nth(2).and_then(|count| count.parse().ok()).unwrap_or(40_u16) {
        let place = (7.0 + 1.5 * f32::from(number).sqrt()) * Vec2::from_angle(2.4 * f32::from(number));
        commands.spawn((cube.clone(), wood.clone(), Transform::from_xyz(place.x, 0.35, place.y)));
    }
    commands.spawn((
        Node { padding: px(8).all(), ..default() },
        BackgroundColor(Color::srgb(0.0, 0.0, 0.2)),
        children![Text::new("texel-splat in Bevy")],
    ));
}

fn add_character(mut commands: Commands, assets: Res<AssetServer>, mut graphs: ResMut<Assets<AnimationGraph>>) {
    let (graph, clip) = AnimationGraph::from_clip(assets.load(GltfAssetLabel::Animation(0).from_asset(CHARACTER)));
    let graph = AnimationGraphHandle(graphs.add(graph));
    let play =
        move |_: On<WorldInstanceReady>, mut commands: Commands, mut players: Query<(Entity, &mut AnimationPlayer)>| {
            for (entity, mut player) in &mut players {
                player.play(clip).repeat();
                commands.entity(entity).insert(graph.clone());
            }
        };
    commands
        .spawn((Walker, KeepMoving, WorldAssetRoot(assets.load(GltfAssetLabel::Scene(0).from_asset(CHARACTER)))))
        .observe(play);
}

fn walk(
    time: Res<Time>,
    mut walker: Single<&mut Transform, With<Walker>>,
    mut camera: Single<&mut Transform, (With<Camera3d>, Without<Walker>)>,
    mut gizmos: Gizmos,
) {
    let turn = Quat::from_rotation_y(0.3 * time.elapsed_secs());
    **walker = Transform::from_translation(turn * (PATH_RADIUS * Vec3::Z))
        .with_rotation(turn * Quat::from_rotation_y(TAU / 4.0));
    let waist = walker.translation + 0.9 * Vec3::Y;
    **camera = Transform::from_translation(walker.translation + CAMERA_OFFSET).looking_at(waist, Vec3::Y);
    // It passes behind him.
    gizmos.line(waist + Vec3::new(-1.0, -0.3, -0.7), waist + Vec3::new(1.0, -0.3, -0.7), Color::srgb(1.0, 0.0, 1.0));
}

/// The clip carries its root forward, which `walk` does already.
fn walk_in_place(mut roots: Query<&mut Transform, With<AnimationPlayer>>) {
    roots.iter_mut().for_each(|mut root| root.translation = Vec3::ZERO);
}

fn take_shot(
    mut commands: Commands,
    mut frame: Local<u32>,
    playing: Query<&AnimationGraphHandle>,
    diagnostics: Res<DiagnosticsStore>,
) {
    *frame += u32::from(!playing.is_empty());
    if *frame == SHOT_FRAME {
        let mut times = Vec::from_iter(
            diagnostics.get(&TexelSplatPlugin::OWN_TIME).into_iter().flat_map(|it| it.values().copied()),
        );
        times.sort_by(f64::total_cmp);
        println!("the plugin's own time in a frame: {:.3} ms at the median", times[times.len() / 2]);
        let end = |_: On<ScreenshotCaptured>, mut exit: MessageWriter<AppExit>| _ = exit.write(AppExit::Success);
        commands
            .spawn(Screenshot::primary_window())
            .observe(save_to_disk(std::env::args().nth(1).unwrap_or_default()))
            .observe(end);
    }
}

/// Bevy's default features do this by themselves. This crate leaves them out, to build sooner.
fn register_gltf_types(app: &mut App) {
    use bevy::animation::{AnimatedBy, AnimationTargetId};
    use bevy::camera::primitives::Aabb;
    use bevy::camera::visibility::{DynamicSkinnedMeshBounds, VisibilityClass};
    use bevy::gltf::{GltfExtras, GltfMaterialExtras, GltfMaterialName, GltfMeshName, GltfSceneName};
    use bevy::mesh::skinning::SkinnedMesh;
    app.register_type::<(Transform, GlobalTransform, TransformTreeChanged, Name, ChildOf, Children)>()
        .register_type::<(Visibility, InheritedVisibility, ViewVisibility, VisibilityClass, Aabb)>()
        .register_type::<(Mesh3d, MeshMaterial3d<StandardMaterial>, SkinnedMesh, DynamicSkinnedMeshBounds)>()
        .register_type::<(AnimationPlayer, AnimatedBy, AnimationTargetId)>()
        .register_type::<(GltfExtras, GltfMaterialExtras, GltfMaterialName, GltfMeshName, GltfSceneName)>();
}

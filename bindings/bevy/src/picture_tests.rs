//! Pictures that Bevy draws with the plugin, to an image. They show where pixels come from, which Bevy alone cannot.

use std::sync::mpsc;

use bevy::app::PluginsState;
use bevy::camera::{Hdr, RenderTarget, Viewport};
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::mesh::VertexAttributeValues;
use bevy::mesh::skinning::{SkinnedMesh, SkinnedMeshInverseBindposes};
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::render::render_resource::TextureFormat;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy::window::ExitCondition;
use bevy::winit::WinitPlugin;
use texel_splat::settings::Show;

use crate::{TexelSplat, TexelSplatPlugin};

/// The pixels along a view, which is square. At the distance of the origin, it is 4 units wide.
const VIEW: u32 = 64;
const TEXEL: [u8; 3] = [0, 255, 0];
const SKY: [u8; 3] = [0, 0, 255];

/// An app with so many views side by side.
struct Studio {
    app: App,
    target: Handle<Image>,
}

impl Studio {
    fn new(views: u32) -> Self {
        let plugins = DefaultPlugins
            .set(WindowPlugin { primary_window: None, exit_condition: ExitCondition::DontExit, ..default() })
            .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() })
            .disable::<WinitPlugin>()
            .disable::<PipelinedRenderingPlugin>();
        let mut app = App::new();
        app.add_plugins((TexelSplatPlugin, plugins));
        while app.plugins_state() == PluginsState::Adding {
            bevy::tasks::tick_global_task_pools_on_main_thread();
        }
        app.finish();
        app.cleanup();
        let target = Image::new_target_texture(views * VIEW, VIEW, TextureFormat::Rgba8UnormSrgb, None);
        Self { target: app.world_mut().add_asset(target), app }
    }

    /// It looks along −Z, at `x` on the X axis.
    fn add_camera(&mut self, view: u32, x: f32) -> EntityWorldMut<'_> {
        let mut splat = TexelSplat::default();
        (splat.settings.show, splat.settings.probe.size) = (Show::Source, 96);
        let viewport =
            Viewport { physical_position: view * VIEW * UVec2::X, physical_size: UVec2::splat(VIEW), ..default() };
        self.app.world_mut().spawn((
            splat,
            Camera { viewport: Some(viewport), order: view as isize, ..default() },
            RenderTarget::from(self.target.clone()),
            Projection::from(PerspectiveProjection { fov: 2.0 * 0.4_f32.atan(), ..default() }),
            Transform::from_xyz(x, 0.0, 5.0),
            Tonemapping::None,
        ))
    }

    fn add_mesh(&mut self, mesh: impl Into<Mesh>) -> EntityWorldMut<'_> {
        let world = self.app.world_mut();
        let white = StandardMaterial { unlit: true, ..default() };
        let (mesh, material) = (world.add_asset(mesh), world.add_asset::<StandardMaterial>(white));
        world.spawn((Mesh3d(mesh), MeshMaterial3d(material)))
    }

    /// The colours at points of views, which are measured from their middles in units.
    fn colors_at<const N: usize>(&mut self, points: [(u32, Vec2); N]) -> [[u8; 3]; N] {
        (0..3).for_each(|_| self.app.update());
        let (sender, receiver) = mpsc::channel();
        let send = move |shot: On<ScreenshotCaptured>| sender.send(shot.image.clone()).unwrap();
        self.app.world_mut().spawn(Screenshot::image(self.target.clone())).observe(send);
        let image =
            std::iter::repeat_with(|| self.app.update()).take(500).find_map(|()| receiver.try_recv().ok()).unwrap();
        points.map(|(view, point)| {
            let pixel = (VIEW as f32 * (0.5 + point * Vec2::new(0.25, -0.25))).as_uvec2();
            image.get_color_at(view * VIEW + pixel.x, pixel.y).unwrap().to_srgba().to_u8_array_no_alpha()
        })
    }
}

#[test]
fn a_skinned_plank_leans_as_its_upper_joint_moves() {
    let mut plank = Mesh::from(Rectangle::new(0.6, 3.0));
    let positions = plank.attribute(Mesh::ATTRIBUTE_POSITION).unwrap().as_float3().unwrap();
    let joints = positions.iter().map(|[_, y, _]| [u16::from(*y > 0.0), 0, 0, 0]).collect();
    plank.insert_attribute(Mesh::ATTRIBUTE_JOINT_INDEX, VertexAttributeValues::Uint16x4(joints));
    plank.insert_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT, vec![Vec4::X; 4]);
    let mut studio = Studio::new(1);
    let world = studio.app.world_mut();
    let joints = [(); 2].map(|()| world.spawn(Transform::IDENTITY).id());
    let inverse_bindposes = world.add_asset(SkinnedMeshInverseBindposes::from(vec![Mat4::IDENTITY; 2]));
    studio.add_mesh(plank).insert(SkinnedMesh { inverse_bindposes, joints: joints.into() });
    studio.add_camera(0, 0.0);

    // A tenth of the way from each end, where the joint has nine tenths of its effect, and one.
    let points = [Vec2::new(0.0, 1.2), Vec2::new(1.35, 1.2), Vec2::new(0.15, -1.2)].map(|point| (0, point));
    assert_eq!(studio.colors_at(points), [TEXEL, SKY, TEXEL]);
    studio.app.world_mut().entity_mut(joints[1]).insert(Transform::from_xyz(1.5, 0.0, 0.0));
    assert_eq!(studio.colors_at(points), [SKY, TEXEL, TEXEL]);
}

#[test]
fn each_camera_of_a_split_screen_fills_its_viewport_with_or_without_hdr_and_msaa() {
    for (has_hdr, msaa) in [(false, Msaa::Off), (true, Msaa::Sample4)] {
        let mut studio = Studio::new(2);
        studio.add_mesh(Rectangle::new(1.0, 1.0));
        for (view, x) in [(0, 1.0), (1, -1.0)] {
            let mut camera = studio.add_camera(view, x);
            camera.insert(msaa);
            if has_hdr {
                camera.insert(Hdr);
            }
        }
        let points = [(0, Vec2::NEG_X), (0, Vec2::X), (1, Vec2::NEG_X), (1, Vec2::X)];
        assert_eq!(studio.colors_at(points), [TEXEL, SKY, SKY, TEXEL], "{msaa:?}");
    }
}

#[test]
#[ignore = "needs OpenGL, and Vulkan's drivers hidden"]
fn on_opengl_bevy_draws_its_own_picture() {
    let mut studio = Studio::new(1);
    studio.app.insert_resource(ClearColor(Color::BLACK));
    studio.add_mesh(Rectangle::new(1.0, 1.0));
    studio.add_camera(0, 0.0).insert((Msaa::Off, DebandDither::Disabled));
    assert_eq!(studio.colors_at([(0, Vec2::ZERO), (0, Vec2::X)]), [[255; 3], [0; 3]]);
}

//! Making, loading and placing scenes.

use texel_splat::Scene;

use crate::arguments::{Output, TsText, TsTransform, slice};
use crate::handles::Registry;
use crate::nodes::TsNode;
use crate::status::{Result, TsStatus, call, invalid};

static SCENES: Registry<Scene> = Registry::new("scene");

/// A scene. It may change between any two frames.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct TsScene {
    id: u64,
}

impl TsScene {
    fn of(scene: Scene) -> Self {
        Self { id: SCENES.add(scene) }
    }

    pub(crate) fn with<R>(self, work: impl FnOnce(&mut Scene) -> texel_splat::Result<R>) -> Result<R> {
        SCENES.with(self.id, |scene| Ok(work(scene)?))
    }
}

/// Makes an empty scene.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_scene_create(scene: *mut TsScene) -> TsStatus {
    // SAFETY: the header's contract.
    call(|| unsafe { Output::new(scene, "scene") }?.set(TsScene::of(Scene::new())))
}

/// Reads a .gltf or .glb file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_scene_load(path: TsText, scene: *mut TsScene) -> TsStatus {
    // SAFETY: the header's contract.
    call(|| unsafe { Output::new(scene, "scene") }?.set(TsScene::of(Scene::load(path.get("path")?)?)))
}

/// Reads the content of a .glb, or of a .gltf with its data embedded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_scene_from_bytes(bytes: *const u8, count: usize, scene: *mut TsScene) -> TsStatus {
    call(|| {
        // SAFETY: the header's contract.
        let (output, bytes) = unsafe { (Output::new(scene, "scene")?, slice(bytes, count, "bytes")?) };
        output.set(TsScene::of(Scene::from_bytes(bytes)?))
    })
}

/// Places a copy of `source`, with its lights and clips, under a new node. `source` may then be destroyed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_scene_place(
    scene: TsScene,
    source: TsScene,
    parent: TsNode,
    transform: TsTransform,
    copy: *mut TsNode,
) -> TsStatus {
    call(|| {
        // SAFETY: the header's contract.
        let (output, transform) = (unsafe { Output::new(copy, "copy") }?, transform.get()?);
        let place = |scene: &mut Scene, source: &Scene| scene.place(source, parent.or_none(), transform);
        let node = match scene.id.cmp(&source.id) {
            std::cmp::Ordering::Less => SCENES.with(scene.id, |scene| source.with(|source| place(scene, source))),
            std::cmp::Ordering::Greater => SCENES.with(source.id, |source| scene.with(|scene| place(scene, source))),
            std::cmp::Ordering::Equal => Err(invalid("a scene cannot be placed in itself")),
        };
        output.set(node?.into())
    })
}

/// Frees it. A frame that shows it may still be under way.
#[unsafe(no_mangle)]
pub extern "C" fn ts_scene_destroy(scene: TsScene) -> TsStatus {
    call(|| SCENES.remove(scene.id))
}

//! glTF import. Only what the chosen scene uses is read, and it enters the scene through the checked builder.

mod accessor;
#[cfg(feature = "basis")]
mod basis;
mod buffers;
mod bytes;
mod cameras;
mod choices;
mod clip_files;
mod clips;
mod document;
#[cfg(feature = "draco")]
mod draco;
mod draft;
mod extensions;
mod fault;
mod field;
mod geometry;
mod glass;
mod glb;
mod images;
mod importer;
mod lights;
mod limits;
mod materials;
mod meshes;
mod meshopt;
mod nodes;
mod pointer;
mod read_accessor;
mod sources;
mod specular_glossiness;
mod style;
mod textures;
mod tree;
mod uri;
mod values;
mod vertex_repair;

use std::path::Path;

use self::buffers::Buffers;
use self::bytes::Bytes;
use self::choices::Choices;
use self::document::Document;
use self::fault::{Fault, Outcome, Warnings};
use self::field::Field;
use self::importer::Importer;
use super::Scene;
use crate::settings::SceneSettings;
use crate::{Error, Result};

impl Scene {
    /// Reads the default scene of a `.gltf` or `.glb` file.
    ///
    /// What is left out or approximated is logged as a warning and listed in the [summary](Self::summary).
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path, &SceneSettings::default())
    }

    /// As [`Self::load`], with a choice of scene, material variant, nodes to leave out and clips from other files.
    ///
    /// ```no_run
    /// let mut parts = texel_splat::settings::SceneSettings::default();
    /// parts.hide.push("Shield*".into());
    /// parts.clips.push("walk.glb".into());
    /// let knight = texel_splat::Scene::load_with("knight.glb", &parts)?;
    /// # Ok::<(), texel_splat::Error>(())
    /// ```
    pub fn load_with(path: impl AsRef<Path>, settings: &SceneSettings) -> Result<Self> {
        load(path.as_ref(), Frame::OfFile, settings)
    }

    /// As [`Self::load`], but a scene that lies too far out for 32-bit numbers, such as one in map coordinates, is
    /// drawn around a new [origin](Self::origin). Cameras are then placed relative to that.
    pub fn load_centered(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_centered_with(path, &SceneSettings::default())
    }

    /// As [`Self::load_centered`], with the choices of [`Self::load_with`].
    pub fn load_centered_with(path: impl AsRef<Path>, settings: &SceneSettings) -> Result<Self> {
        load(path.as_ref(), Frame::Centered, settings)
    }

    /// As [`Self::load`], from the content of a `.glb`, or of a `.gltf` with its data embedded. It reads no file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::from_bytes_with(bytes, &SceneSettings::default())
    }

    /// As [`Self::from_bytes`], with the choices of [`Self::load_with`]. It reads only the files of `settings.clips`.
    pub fn from_bytes_with(bytes: &[u8], settings: &SceneSettings) -> Result<Self> {
        let scene = import(bytes.to_vec().into(), None, Frame::OfFile, settings)
            .map_err(|fault| Error::Invalid(format!("the glTF cannot be read: {fault}")))?;
        scene.warnings.iter().for_each(|warning| log::warn!("{warning}"));
        Ok(scene)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Frame {
    OfFile,
    Centered,
}

fn load(path: &Path, frame: Frame, settings: &SceneSettings) -> Result<Scene> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let mut scene = bytes::read_file(path)
        .and_then(|file| import(file, Some(folder), frame, settings))
        .map_err(|fault| Error::file(path, fault))?;
    scene.source_files.insert(0, path.to_owned());
    for warning in &scene.warnings {
        log::warn!("{}: {warning}", path.display());
    }
    Ok(scene)
}

fn import(file: Bytes, folder: Option<&Path>, frame: Frame, settings: &SceneSettings) -> Outcome<Scene> {
    let warnings = Warnings::default();
    let Document { json, binary_chunk } = Document::parse(&file, &warnings)?;
    let root = Field::root(&json, &warnings);
    let extensions = extensions::check(&root)?;
    let buffers = Buffers::new(root.clone(), folder, file.len(), binary_chunk);
    let mut importer = Importer::new(buffers, Choices::of(&root, settings, &warnings)?);
    let mut nodes = importer.import_tree()?;
    importer.attach_contents(&mut nodes)?;
    importer.check_places(&nodes)?;
    importer.find_cameras(&nodes);
    importer.import_clips(&nodes)?;
    settings.clips.iter().try_for_each(|file| importer.add_clip_file(file, &warnings))?;
    if frame == Frame::Centered {
        importer.scene.center();
    }
    for overlay in importer.scene.edge_overlays() {
        importer.scene.remove_mesh(overlay).map_err(Fault::new)?;
        warnings.add(
            "meshes",
            "plain white lines along the edges of triangles are left out; give them a colour to keep them",
        );
    }
    importer.scene.mark_outline_shells().map_err(Fault::new)?;
    importer.import_cameras();
    importer.scene.unshade_flames();
    if importer.scene.placements().next().is_none() {
        root.get("scene").warn("it is empty: it has no triangles to draw");
    }
    importer.scene.source_files.extend(importer.buffers.source_files());
    importer.scene.offered = importer.choices.offered;
    Ok(Scene { warnings: warnings.to_list(), extensions, ..importer.scene })
}

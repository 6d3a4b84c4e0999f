//! glTF import. Only what the default scene uses is read, and it enters the scene through the checked builder.

mod accessor;
mod buffers;
mod cameras;
mod clips;
mod document;
mod draco;
mod extensions;
mod fault;
mod geometry;
mod images;
mod lights;
mod limits;
mod materials;
mod meshes;
mod meshopt;
mod nodes;
mod uri;

use std::collections::HashMap;
use std::path::Path;

use self::buffers::Buffers;
use self::document::Document;
use self::fault::{Outcome, Warnings};
use super::{Pose, Scene};
use crate::{Error, Result};

impl Scene {
    /// Reads the default scene of a `.gltf` or `.glb` file.
    ///
    /// What is left out or approximated is logged as a warning and listed in the [summary](Self::summary).
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let scene = import(path).map_err(|fault| Error::file(path, fault))?;
        for warning in &scene.warnings {
            log::warn!("{}: {warning}", path.display());
        }
        Ok(scene)
    }
}

/// The state of one import. Each kind of glTF object has its methods in a file of its own.
struct Importer<'a> {
    document: &'a Document,
    buffers: Buffers<'a>,
    scene: Scene,
    warnings: Warnings,
    images: images::ImageCache,
    materials: HashMap<Option<usize>, materials::ImportedMaterial>,
    meshes: meshes::MeshCache,
}

fn import(path: &Path) -> Outcome<Scene> {
    let file = buffers::read_file(path)?;
    let (document, binary_chunk) = Document::parse(&file)?;
    let mut importer = Importer {
        document: &document,
        buffers: Buffers::new(&document, path.parent().unwrap_or(Path::new("")), file.len(), binary_chunk),
        scene: Scene::new(),
        warnings: Warnings::default(),
        images: images::ImageCache::default(),
        materials: HashMap::new(),
        meshes: meshes::MeshCache::default(),
    };
    extensions::check(&document, &mut importer.warnings)?;
    let nodes = importer.import_nodes()?;
    importer.import_clips(&nodes)?;
    let pose = Pose::rest(&importer.scene);
    limits::check_extent(&importer.scene, &pose)?;
    importer.import_cameras(&nodes, &pose)?;
    if importer.scene.placements().next().is_none() {
        importer.warnings.add("the scene is empty: it has no triangles to draw");
    }
    let Importer { mut scene, warnings, .. } = importer;
    scene.warnings = warnings.into_list();
    scene.extensions = document.extensions_used;
    Ok(scene)
}

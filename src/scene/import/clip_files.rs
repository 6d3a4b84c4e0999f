//! Clips from another file. Only its nodes and animations are read.

use std::path::Path;

use super::buffers::Buffers;
use super::bytes::read_file;
use super::choices::Choices;
use super::document::Document;
use super::fault::{Fault, Outcome, Warnings, Within, fail};
use super::field::Field;
use super::importer::Importer;
use crate::scene::Scene;
use crate::scene::motion::retarget::Retargeting;
use crate::settings::SceneSettings;

/// The most names in a message.
const MOST_LISTED: usize = 5;

impl Importer<'_> {
    pub(super) fn add_clip_file(&mut self, path: &Path, warnings: &Warnings) -> Outcome<()> {
        let own_warnings = Warnings::default();
        let added = self.read_clip_file(path, &own_warnings).and_then(|it| self.add_clips_of(&it, path, &own_warnings));
        own_warnings.to_list().iter().for_each(|warning| warnings.add(path.display(), warning));
        added.within(path.display())
    }

    fn read_clip_file(&mut self, path: &Path, warnings: &Warnings) -> Outcome<Scene> {
        let file = read_file(path)?;
        let Document { json, binary_chunk } = Document::parse(&file, warnings)?;
        let root = Field::root(&json, warnings);
        let buffers = Buffers::new(root.clone(), path.parent(), file.len(), binary_chunk);
        let mut importer = Importer::new(buffers, Choices::of(&root, &SceneSettings::default(), warnings)?);
        let mut nodes = importer.import_tree()?;
        importer.check_places(&nodes)?;
        // No mesh is read, so each node takes its own morph weights.
        nodes.iter_mut().for_each(|node| node.mesh_holders = vec![node.id]);
        importer.import_clips(&nodes)?;
        self.buffers.files.extend(importer.buffers.files);
        Ok(importer.scene)
    }

    fn add_clips_of(&mut self, source: &Scene, path: &Path, warnings: &Warnings) -> Outcome<()> {
        if source.clips.iter().all(|clip| clip.channels.is_empty()) {
            fail!("the file has no clips that move nodes");
        }
        let retargeting = Retargeting::new(source, &self.scene);
        let (unmatched, clips) = (retargeting.unmatched_names(), retargeting.clips());
        let mut listed = unmatched[..unmatched.len().min(MOST_LISTED)].join("\", \"");
        listed = format!("\"{listed}\"{}", if unmatched.len() > MOST_LISTED { " and more" } else { "" });
        if clips.iter().all(Vec::is_empty) {
            let hint = if unmatched.is_empty() { String::new() } else { format!(": it has no {listed}") };
            fail!("its clips move no joint or node of the scene{hint}");
        }
        if !unmatched.is_empty() {
            warnings.add("animations", format_args!("the scene has no node {listed}, so those keys are left out"));
        }
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        for (index, channels) in clips.into_iter().enumerate().filter(|(_, channels)| !channels.is_empty()) {
            let own = &source.clips[index].name;
            // Mixamo gives every clip the same name, and the file's name is the one that says something.
            let is_telling = !own.contains("mixamo.com") && *own != format!("animation {index}");
            let of_file = if is_telling && source.clips.len() > 1 { format!("{stem} {own}") } else { stem.to_string() };
            let numbered = (2..).map(|number| format!("{of_file} {number}"));
            let mut names = is_telling.then(|| own.clone()).into_iter().chain([of_file.clone()]).chain(numbered);
            let name = names.find(|name| self.scene.clips.iter().all(|clip| clip.name != *name)).unwrap_or_default();
            self.scene.add_clip(name, channels).map_err(Fault::new)?;
        }
        Ok(())
    }
}

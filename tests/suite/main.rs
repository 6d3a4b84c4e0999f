//! The integration tests. They share one binary, because each binary takes long to link.

mod animation;
mod camera_path;
mod editing;
mod game;
mod host;
#[cfg(target_os = "linux")]
mod host_examples;
mod import;
mod import_bad_input;
mod import_choices;
mod import_corpus;
mod import_files;
mod import_flaws;
mod import_scale;
mod import_style;
mod import_view;
mod imports;
mod mutations;
mod pictures;
#[cfg(feature = "cli")]
mod program;
mod queries;
mod released_files;
mod settings;
mod support;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod viewer;

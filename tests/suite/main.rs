//! The integration tests. They share one binary, because each binary takes long to link.

mod camera_path;
mod settings;
mod support;

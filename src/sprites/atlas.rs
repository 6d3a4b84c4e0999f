//! A sheet's JSON: Aseprite's array format, with the keys that Phaser and PixiJS look for beside it.

use glam::UVec2;
use serde_json::{Map, Value, json};

use super::sheet::{SpriteFrame, SpriteSheet, SpriteTag};
use crate::Size;

/// The names of one frame's own files, beside the JSON.
#[derive(Clone, Debug)]
pub struct FrameFiles {
    /// Its picture.
    pub image: String,
    /// Its normal map, if it has one.
    pub normal_map: Option<String>,
}

impl SpriteSheet {
    /// Describes the sheet to a game, given the names of its files beside the JSON. `docs/sprites.md` has the format.
    pub fn to_json(&self, image: &str, normal_map: Option<&str>) -> String {
        // Phaser skips a frame with any other name.
        let frames =
            self.frames.iter().enumerate().map(|(index, it)| self.frame_json(it, &index.to_string(), it.corner));
        let mut sheet = self.json_around(frames.collect(), self.picture.size);
        sheet["meta"]["image"] = image.into();
        if let Some(name) = normal_map {
            sheet["meta"]["normalMap"] = name.into();
        }
        format!("{sheet:#}\n")
    }

    /// As [`Self::to_json`], for frames that are [cut](Self::cut) out into files of their own.
    pub fn to_json_of_frames(&self, files: impl Fn(usize) -> FrameFiles) -> String {
        let frame = |(index, frame)| {
            let FrameFiles { image, normal_map } = files(index);
            let mut frame = self.frame_json(frame, &image, UVec2::ZERO);
            if let Some(name) = normal_map {
                frame["normalMap"] = name.into();
            }
            frame
        };
        format!("{:#}\n", self.json_around(self.frames.iter().enumerate().map(frame).collect(), self.frame_size))
    }

    fn frame_json(&self, frame: &SpriteFrame, name: &str, corner: UVec2) -> Value {
        let (size, anchor) = (self.frame_size, self.anchor.as_dvec2() / self.frame_size.to_uvec2().as_dvec2());
        let area = |corner: UVec2| json!({"x": corner.x, "y": corner.y, "w": size.width, "h": size.height});
        json!({
            "filename": name,
            "frame": area(corner),
            "rotated": false,
            "trimmed": false,
            "spriteSourceSize": area(UVec2::ZERO),
            "sourceSize": {"w": size.width, "h": size.height},
            "duration": frame.milliseconds,
            "anchor": {"x": anchor.x, "y": anchor.y},
        })
    }

    fn json_around(&self, frames: Vec<Value>, image_size: Size) -> Value {
        let tag = |tag: &SpriteTag| json!({"name": tag.name, "from": tag.frames.start, "to": tag.frames.end - 1, "direction": "forward", "loops": tag.loops});
        let animation = |tag: &SpriteTag| {
            (tag.name.clone(), frames[tag.frames.clone()].iter().map(|frame| frame["filename"].clone()).collect())
        };
        json!({
            "frames": frames,
            "animations": self.tags.iter().map(animation).collect::<Map<_, _>>(),
            "meta": {
                "app": env!("CARGO_PKG_NAME"),
                "version": env!("CARGO_PKG_VERSION"),
                "format": "RGBA8888",
                "size": {"w": image_size.width, "h": image_size.height},
                "scale": "1",
                "pixelsPerUnit": self.scale,
                "frameTags": self.tags.iter().map(tag).collect::<Value>(),
                "layers": [],
            },
        })
    }
}

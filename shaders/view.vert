// Projects the scene for the camera.
#version 460
#include "frame.glsl"
#include "scene.glsl"

layout(location = 0) in vec3 position;

layout(location = 0) flat out uint out_instance;

void main() {
    out_instance = uint(gl_InstanceIndex) & ((1u << VIEW_MASK_SHIFT) - 1u);
    gl_Position = clip_position(to_clip(offset_from(frame.eye, world_rows(out_instance), position)));
}

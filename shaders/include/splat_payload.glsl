// What a task group hands to its mesh group: a tile, and which of its quads to draw.
#extension GL_EXT_mesh_shader : require

struct Payload {
    uint job;
    uvec2 drawn;
};

taskPayloadSharedEXT Payload payload;

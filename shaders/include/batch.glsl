// The push constants of the passes that capture up to MAX_VIEWS faces of one layer.
#ifndef BATCH_GLSL
#define BATCH_GLSL

struct Batch {
    vec3 origin;
    // INSTANCE_STILL, INSTANCE_MOVING or both.
    uint kinds;
    // The table from view to cube side. With it, n pipelines serve every choice of n faces.
    uvec3 sides;
    // 0 to cull for the camera.
    uint view_count;
    uvec3 slots;
    uint layer;
};

layout(push_constant) uniform BatchBlock { Batch batch; };

// Faces are captured with a border of one texel. Every texel then has its four neighbours on its own face, so
// outlines cross cube edges, and a face never needs another to be captured.
const int BORDER = 1;

#endif

// Declares the arrays of the scene that shaders only read.
//
// They are bound buffers, or with ADDRESSED are reached by address. lavapipe turns a load from a bound buffer into
// a branch for every lane, and a load by address into one gather, which compiles and runs far faster.
#ifndef SCENE_ARRAY_GLSL
#define SCENE_ARRAY_GLSL
#include "frame.glsl"

// The passes that deform meshes define this as nothing, to write. They always use the bindings, where
// synchronization validation can see them.
#ifndef SCENE_ACCESS
#define SCENE_ACCESS readonly
#else
#undef ADDRESSED
#endif

#ifdef ADDRESSED
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_buffer_reference_uvec2 : require
#define SCENE_ARRAY(place, Block, Item, name) \
    layout(buffer_reference, buffer_reference_align = 16) readonly buffer Block { Item items[]; }
#define ITEMS(place, Block, name) Block(frame.addresses[place].xy).items
#else
#define SCENE_ARRAY(place, Block, Item, name) layout(binding = place) SCENE_ACCESS buffer Block { Item items[]; } name
#define ITEMS(place, Block, name) name.items
#endif

#endif

// Read-only arrays. With ADDRESSED they are read by device address, and otherwise through a binding.
#include "common/constants.glsl"

// Passes that write the scene define this. They use bindings, which synchronization validation can see.
#ifdef WRITES_SCENE
#undef ADDRESSED
#endif

#ifdef ADDRESSED
#extension GL_EXT_buffer_reference_uvec2 : require
#extension GL_EXT_buffer_reference2 : require
#extension GL_EXT_shader_explicit_arithmetic_types_int64 : require
// The size of an item must be a multiple of `alignment`.
#define ARRAY(Item, name, alignment) layout(buffer_reference, buffer_reference_align = alignment) readonly buffer name##_block { Item name; }
// The offset is computed in 32 bits, which lets a GPU keep the base in scalar registers.
#define ITEM_AT(base, name, index) name##_block(packUint2x32(base) + uint64_t((index) * uint(uint64_t(name##_block(0ul) + 1)))).name
#else
#define ARRAY(Item, name, alignment) buffer name##_block { Item name[]; }
#define ITEM_AT(base, name, index) name[index]
#endif

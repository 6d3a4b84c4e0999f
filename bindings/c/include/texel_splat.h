// The C API of texel-splat. cbindgen makes this file from bindings/c/src. The manual is docs/c.md.
//
// - Every call that can fail returns a TsStatus, and ts_last_error() then tells why.
// - A pointer is null, or valid for what it stands for. Null is an error, unless its comment allows it.
// - A struct starts with its size. Zero it, set `size` to its sizeof, and fill in what you need.
// - Text is UTF-8. Matrices are 16 floats, column by column. Space is right-handed, with +Y up.
// - Any thread may make any call. Those on one object take turns.

#ifndef TEXEL_SPLAT_H
#define TEXEL_SPLAT_H

#include <stddef.h>
#include <stdint.h>

// `TsMaterialInfo.flags`: the back of a triangle is drawn.
#define TS_MATERIAL_DOUBLE_SIDED 1

// The base colour is shown as it is.
#define TS_MATERIAL_UNLIT 2

// The surface is absent where its alpha is below `alpha_cutoff`.
#define TS_MATERIAL_MASKED 4

// It is mixed with what is behind it, by its alpha.
#define TS_MATERIAL_BLENDED 8

// Its textures are magnified to hard squares.
#define TS_MATERIAL_NEAREST 16

// `TsLight.kind`: it shines in all directions.
#define TS_LIGHT_POINT 0

// It shines in a cone along the node's -Z.
#define TS_LIGHT_SPOT 1

// It shines along the node's -Z from afar. The brightest takes the sun's place.
#define TS_LIGHT_DIRECTIONAL 2

// It rises with each change that a program built against an older header would notice.
#define TS_ABI_VERSION 1

// How a call has ended. After a failure its outputs are untouched.
typedef enum TsStatus {
  // It has worked.
  TS_STATUS_OK = 0,
  // An argument is null, stale or out of range.
  TS_STATUS_INVALID = 1,
  // A file cannot be read or written, or its content is wrong.
  TS_STATUS_FILE = 2,
  // The system lacks a loader, a device or a capability.
  TS_STATUS_UNSUPPORTED = 3,
  // Device or host memory has run out.
  TS_STATUS_OUT_OF_MEMORY = 4,
  // Destroy the renderer, and make a new one.
  TS_STATUS_DEVICE_LOST = 5,
  // Any other failure of Vulkan.
  TS_STATUS_VULKAN = 6,
  // A fault of the library. The objects that the call was given can now only be destroyed.
  TS_STATUS_PANIC = 7,
} TsStatus;

// A scene. It may change between any two frames.
typedef struct TsScene {
  uint64_t id;
} TsScene;

// A node of one scene, until it is removed. As a parent, a handle of zeros stands for none.
typedef struct TsNode {
  uint64_t id;
} TsNode;

// Text that ends in a NUL.
typedef const char *TsText;

// One clip, and how a frame's time becomes a moment of it: `offset + speed * (time - start)`, in seconds.
typedef struct TsAnimation {
  uint32_t size;
  // It plays over the layers with lower numbers.
  uint32_t layer;
  // A name, an index, "first", "all" or "none".
  TsText clip;
  double start;
  double offset;
  // 1 is the clip's own pace, and 0 holds it at `offset`.
  double speed;
  // The seconds from `start` over which it takes over from what its layer plays.
  double fade;
  // Limits it to a node of the copy and that node's descendants, unless it is zeros.
  struct TsNode only;
  // With 0 it holds its last pose.
  uint32_t is_looping;
} TsAnimation;

// An image of one scene, until it is removed. As a texture, a handle of zeros stands for none.
typedef struct TsImage {
  uint64_t id;
} TsImage;

// A material as in glTF. Colours are in linear light, and are multiplied with their textures, which repeat.
typedef struct TsMaterialInfo {
  uint32_t size;
  uint32_t flags;
  // What the settings `materials.NAME.KEY` know it by. It may be null.
  TsText name;
  float base_color[4];
  float emission[3];
  float metallic;
  // 0 is a mirror, and 1 has no highlight.
  float roughness;
  // 1 for glass.
  float transmission;
  float alpha_cutoff;
  struct TsImage base_texture;
  struct TsImage emission_texture;
  struct TsImage metallic_roughness_texture;
  struct TsImage normal_texture;
} TsMaterialInfo;

// A material of one scene, until it is removed.
typedef struct TsMaterial {
  uint64_t id;
} TsMaterial;

// Indexed triangles, counter-clockwise from the front. The arrays are copied.
typedef struct TsMeshInfo {
  uint32_t size;
  uint32_t vertex_count;
  uint32_t index_count;
  const uint32_t *indices;
  // Three floats for each vertex.
  const float *positions;
  // Three for each. With null it is flat-shaded.
  const float *normals;
  // Two for each, or null.
  const float *uvs;
  // Four for each, in linear light, or null.
  const float *colors;
} TsMeshInfo;

// A mesh of one scene, until it is removed.
typedef struct TsMesh {
  uint64_t id;
} TsMesh;

// An engine's instance. Vulkan's types are given as plain ones, so that this header needs no other.
typedef struct TsHostInfo {
  uint32_t size;
  // What the instance was made with: at least `VK_API_VERSION_1_2`.
  uint32_t api_version;
  // The loader's `vkGetInstanceProcAddr`.
  void *get_instance_proc_addr;
  // A `VkInstance` and one of its `VkPhysicalDevice`s.
  void *instance;
  void *physical_device;
  // Whether the instance has `VK_EXT_debug_utils`. Objects then get names, and passes labels.
  uint32_t has_debug_utils;
} TsHostInfo;

// What the library knows of an engine's Vulkan objects. It destroys none of them.
typedef struct TsHost {
  uint64_t id;
} TsHost;

// A set of settings. Where a call reads one, a handle of zeros stands for the defaults.
typedef struct TsSettings {
  uint64_t id;
} TsSettings;

// A renderer. It keeps its caches for as long as it draws the same scene.
typedef struct TsRenderer {
  uint64_t id;
} TsRenderer;

// An image that a frame overwrites. It needs attachment usage and one sample.
typedef struct TsHostImage {
  uint32_t size;
  // The view's `VkFormat`.
  int32_t format;
  // A `VkImageView` of one level and one layer.
  uint64_t view;
  // The `VkImageLayout` that it is in, and the one to leave it in.
  int32_t from_layout;
  int32_t to_layout;
} TsHostImage;

// Where one frame goes, and from where it is seen.
typedef struct TsHostFrame {
  uint32_t size;
  uint32_t width;
  uint32_t height;
  // 0 for Vulkan's clip space. Set it if Y points up there, as with a viewport of negative height.
  uint32_t is_clip_y_up;
  // A primary `VkCommandBuffer` that is recording, outside any render pass.
  void *commands;
  const struct TsHostImage *color;
  // It gets the depth that `projection` gives. It may be null.
  const struct TsHostImage *depth;
  // From the world to the camera's space, and from there to clip space with depth from 0 to 1 in either direction.
  float view[16];
  float projection[16];
  // In seconds.
  double time;
} TsHostFrame;

// `level` is 1 for an error, 2 for a warning and 3 for a note. It may be called on any thread, one call at a time, and
// must not call the library.
typedef void (*TsLogCallback)(uint32_t level, const char *message, void *user);

// A matrix of 16 floats, whose last row is 0, 0, 0, 1. Null stands for the identity.
typedef const float *TsTransform;

// A light, in the units of `KHR_lights_punctual`.
typedef struct TsLight {
  uint32_t size;
  uint32_t kind;
  // In linear light.
  float color[3];
  // Lux if it is directional, and otherwise candela. The sun has about 3 lux.
  float intensity;
  // With 0, it ends where it is too faint to see.
  float range;
  // The angles from a spot's axis between which it fades, in radians.
  float inner_angle;
  float outer_angle;
} TsLight;

// A camera.
typedef struct TsCamera {
  uint32_t size;
  float eye[3];
  float look_at[3];
  // Zeros stand for +Y.
  float up[3];
  // From bottom to top. 0 stands for 60.
  float fov_degrees;
  // Unless it is 0, the camera is orthographic, and shows so many units from bottom to top.
  float ortho_height;
} TsCamera;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Has a copy from `ts_scene_place` play a clip. A scene's own clips are chosen by the setting `animation.clip`.
enum TsStatus ts_node_animate(struct TsScene scene, struct TsNode copy, const struct TsAnimation *animation);

// The seconds that a clip of a copy takes at its own pace.
enum TsStatus ts_node_clip_length(struct TsScene scene, struct TsNode copy, TsText clip, double *seconds);

// Sets the weights of a node's morph targets.
enum TsStatus ts_node_set_morph_weights(struct TsScene scene, struct TsNode node, const float *weights, size_t count);

// Adds a copy of an image: four bytes a pixel, rows from the top.
enum TsStatus ts_image_add(struct TsScene scene,
                           uint32_t width,
                           uint32_t height,
                           const uint8_t *rgba,
                           struct TsImage *image);

// Removes an image that no material uses.
enum TsStatus ts_image_remove(struct TsScene scene, struct TsImage image);

// Adds a material.
enum TsStatus ts_material_add(struct TsScene scene, const struct TsMaterialInfo *info, struct TsMaterial *material);

// Replaces a material, for all meshes that have it.
enum TsStatus ts_material_set(struct TsScene scene, struct TsMaterial material, const struct TsMaterialInfo *info);

// Removes a material that no mesh has.
enum TsStatus ts_material_remove(struct TsScene scene, struct TsMaterial material);

// Adds a mesh. It is drawn at each node that it is attached to.
enum TsStatus ts_mesh_add(struct TsScene scene,
                          const struct TsMeshInfo *info,
                          struct TsMaterial material,
                          struct TsMesh *mesh);

// Replaces a mesh's vertices and triangles.
enum TsStatus ts_mesh_set(struct TsScene scene, struct TsMesh mesh, const struct TsMeshInfo *info);

// Takes a mesh off every node that has it, and removes it.
enum TsStatus ts_mesh_remove(struct TsScene scene, struct TsMesh mesh);

// Describes an engine's instance. Next, give it a device by one of the two calls below.
enum TsStatus ts_host_create(const struct TsHostInfo *info, struct TsHost *host);

// Calls `vkCreateDevice` with your `VkDeviceCreateInfo`, and with all that the renderer can use of the device.
//
// The feature structs of its chain are written to. `device` is a `VkDevice *`, and you destroy what it gets.
enum TsStatus ts_host_create_device(struct TsHost host, const void *create_info, void *device);

// Takes a `VkDevice` that you have made from this `VkDeviceCreateInfo`. Making a renderer names any feature that it lacks.
enum TsStatus ts_host_use_device(struct TsHost host,
                                 const void *create_info,
                                 void *device);

// Frees it. Its renderers live on.
enum TsStatus ts_host_destroy(struct TsHost host);

// Makes a renderer that only records. `queue_family` must do graphics and compute.
//
// At most `frames_in_flight` frames may be unfinished at once, the one being recorded included.
enum TsStatus ts_renderer_create_in_host(struct TsHost host,
                                         struct TsSettings settings,
                                         uint32_t queue_family,
                                         uint32_t frames_in_flight,
                                         struct TsRenderer *renderer);

// Records a frame between full barriers. It leaves other pipelines, descriptor sets and dynamic state bound.
//
// First wait for the frame that was recorded `frames_in_flight` frames ago. Submit each frame once, in order, but not
// one that has failed.
enum TsStatus ts_renderer_record(struct TsRenderer renderer, struct TsScene scene, const struct TsHostFrame *frame);

// Has `callback` told of what a file loses in loading, of the paths that are chosen, and the like. Null ends that.
enum TsStatus ts_set_log(TsLogCallback callback, void *user);

// Adds a node. `name` may be null.
enum TsStatus ts_node_add(struct TsScene scene,
                          TsText name,
                          struct TsNode parent,
                          TsTransform transform,
                          struct TsNode *node);

// Finds the first node with a name: under `root`, or anywhere if that is zeros.
enum TsStatus ts_node_find(struct TsScene scene, struct TsNode root, TsText name, struct TsNode *node);

// Removes a node and its descendants.
enum TsStatus ts_node_remove(struct TsScene scene, struct TsNode node);

// Places a node in its parent's frame.
enum TsStatus ts_node_set_transform(struct TsScene scene, struct TsNode node, TsTransform transform);

// Hangs a node on another parent. It keeps its transform.
enum TsStatus ts_node_set_parent(struct TsScene scene, struct TsNode node, struct TsNode parent);

// Shows a node and its descendants, or with 0 hides them.
enum TsStatus ts_node_set_visible(struct TsScene scene, struct TsNode node, uint32_t is_visible);

// Keeps a node out of the static scene, which is costly to change. Set it for characters, doors and projectiles.
enum TsStatus ts_node_keep_moving(struct TsScene scene, struct TsNode node, uint32_t keeps_moving);

// Draws a mesh at a node, beside any that it has.
enum TsStatus ts_node_attach_mesh(struct TsScene scene, struct TsNode node, struct TsMesh mesh);

// Takes a mesh off a node.
enum TsStatus ts_node_detach_mesh(struct TsScene scene, struct TsNode node, struct TsMesh mesh);

// Gives a node a light, or replaces the one that it has.
enum TsStatus ts_node_set_light(struct TsScene scene, struct TsNode node, const struct TsLight *light);

// Takes away a node's light, if it has one.
enum TsStatus ts_node_remove_light(struct TsScene scene, struct TsNode node);

// Fills in the scene's first camera, or one that frames it in a picture of this size. Set `camera->size` first.
enum TsStatus ts_scene_default_camera(struct TsScene scene, uint32_t width, uint32_t height, struct TsCamera *camera);

// Makes a renderer with a Vulkan device of its own, which draws to memory.
enum TsStatus ts_renderer_create(struct TsSettings settings,
                                 uint32_t width,
                                 uint32_t height,
                                 struct TsRenderer *renderer);

// Changes its settings, except for those of `device`.
enum TsStatus ts_renderer_set_settings(struct TsRenderer renderer, struct TsSettings settings);

// Changes the size of the picture.
enum TsStatus ts_renderer_resize(struct TsRenderer renderer, uint32_t width, uint32_t height);

// Starts a frame that shows the scene at a time in seconds, and returns without waiting for it.
enum TsStatus ts_renderer_draw(struct TsRenderer renderer,
                               struct TsScene scene,
                               const struct TsCamera *camera,
                               double time);

// Waits for the last frame, and copies it: sRGB and alpha, rows from the top. `count` must be 4 * width * height.
enum TsStatus ts_renderer_read_pixels(struct TsRenderer renderer, uint8_t *rgba, size_t count);

// Waits for the last frame, and writes it as a PNG file. A failure leaves an older file as it was.
enum TsStatus ts_renderer_save_png(struct TsRenderer renderer, TsText path);

// Frees it. In a host, its frames must have finished, and the device must still be alive.
enum TsStatus ts_renderer_destroy(struct TsRenderer renderer);

// Makes an empty scene.
enum TsStatus ts_scene_create(struct TsScene *scene);

// Reads a .gltf or .glb file.
enum TsStatus ts_scene_load(TsText path, struct TsScene *scene);

// Reads the content of a .glb, or of a .gltf with its data embedded.
enum TsStatus ts_scene_from_bytes(const uint8_t *bytes, size_t count, struct TsScene *scene);

// Places a copy of `source`, with its lights and clips, under a new node. `source` may then be destroyed.
enum TsStatus ts_scene_place(struct TsScene scene,
                             struct TsScene source,
                             struct TsNode parent,
                             TsTransform transform,
                             struct TsNode *copy);

// Frees it. A frame that shows it may still be under way.
enum TsStatus ts_scene_destroy(struct TsScene scene);

// Makes the defaults, or reads a TOML file if `path` is not null.
enum TsStatus ts_settings_create(TsText path, struct TsSettings *settings);

// Changes one key of docs/settings.md, such as "sky.hour" to "18.5". A renderer has its own copy.
enum TsStatus ts_settings_set(struct TsSettings settings, TsText key, TsText value);

// Frees them.
enum TsStatus ts_settings_destroy(struct TsSettings settings);

// Why this thread's last failed call failed, fit to show to a user. It is never null, and holds until the next failure.
const char *ts_last_error(void);

// The `TS_ABI_VERSION` of the library that is loaded.
uint32_t ts_abi_version(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* TEXEL_SPLAT_H */

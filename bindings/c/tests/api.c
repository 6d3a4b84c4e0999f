// Uses the API as a program would, rightly and wrongly. Its argument is a glTF file with a clip.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <texel_splat.h>

#define SIDE 64

#define HOLDS(condition) if (!(condition)) fprintf(stderr, "line %d: %s (%s)\n", __LINE__, #condition, ts_last_error()), exit(1)
#define WORKS(call) HOLDS((call) == TS_STATUS_OK)
#define FAILS(call, status, words) HOLDS((call) == (status) && strstr(ts_last_error(), words))

static const TsNode NO_NODE;
static const TsCamera CAMERA = {.size = sizeof(TsCamera), .eye = {0, 1, 4}, .look_at = {0, 1, 0}};
static uint8_t pixels[SIDE * SIDE * 4];

// The middle pixel, as 0xRRGGBB.
static uint32_t draw(TsRenderer renderer, TsScene scene, double time) {
    WORKS(ts_renderer_draw(renderer, scene, &CAMERA, time));
    WORKS(ts_renderer_read_pixels(renderer, pixels, sizeof pixels));
    const uint8_t *middle = pixels + 4 * (SIDE * SIDE / 2 + SIDE / 2);
    return (uint32_t)(middle[0] << 16 | middle[1] << 8 | middle[2]);
}

static void count_message(uint32_t level, const char *message, void *count) { *(int *)count += level > 0 && *message; }

static TsRenderer make_renderer(void) {
    TsSettings settings;
    TsRenderer renderer;
    int messages = 0;
    WORKS(ts_settings_create(NULL, &settings));
    WORKS(ts_settings_set(settings, "show", "albedo"));
    FAILS(ts_settings_set(settings, "sky.huor", "12"), TS_STATUS_INVALID, "sky.hour");
    FAILS(ts_settings_set(settings, "sky.hour", NULL), TS_STATUS_INVALID, "`value` is null");
    FAILS(ts_settings_set(settings, "\xff", "1"), TS_STATUS_INVALID, "UTF-8");
    WORKS(ts_set_log(count_message, &messages));
    WORKS(ts_renderer_create(settings, SIDE, SIDE, &renderer));
    WORKS(ts_set_log(NULL, NULL));
    HOLDS(messages > 0);
    WORKS(ts_settings_destroy(settings));
    FAILS(ts_renderer_set_settings(renderer, settings), TS_STATUS_INVALID, "destroyed");
    return renderer;
}

static void edits_show_in_the_next_frame(TsRenderer renderer) {
    const float corners[] = {-1, 0, 0, 1, 0, 0, 0, 3, 0}, aside[] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 9, 0, 0, 1};
    const float by_rows[] = {1, 0, 0, 9, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
    uint32_t indices[] = {0, 1, 2};
    TsMaterialInfo paint = {.size = sizeof paint, .base_color = {1, 0, 0, 1}, .roughness = 1};
    TsMeshInfo triangle = {.size = sizeof triangle, .vertex_count = 3, .index_count = 3, .indices = indices, .positions = corners};
    TsScene scene;
    TsMaterial material;
    TsMesh mesh;
    TsNode node, found;
    WORKS(ts_scene_create(&scene));
    WORKS(ts_material_add(scene, &paint, &material));
    WORKS(ts_mesh_add(scene, &triangle, material, &mesh));
    WORKS(ts_node_add(scene, "sail", NO_NODE, NULL, &node));
    WORKS(ts_node_attach_mesh(scene, node, mesh));
    HOLDS(draw(renderer, scene, 0) == 0xff0000);

    paint.base_color[1] = 1;
    WORKS(ts_image_add(scene, 1, 1, (const uint8_t[]){0, 255, 255, 255}, &paint.base_texture));
    WORKS(ts_material_set(scene, material, &paint));
    HOLDS(draw(renderer, scene, 0) == 0x00ff00);
    WORKS(ts_node_set_visible(scene, node, 0));
    HOLDS(draw(renderer, scene, 0) == 0);
    WORKS(ts_node_set_visible(scene, node, 1));
    WORKS(ts_node_find(scene, NO_NODE, "sail", &found));
    WORKS(ts_node_set_transform(scene, found, aside));
    HOLDS(draw(renderer, scene, 0) == 0);

    indices[2] = 3;
    FAILS(ts_mesh_set(scene, mesh, &triangle), TS_STATUS_INVALID, "out of range");
    FAILS(ts_node_set_transform(scene, node, by_rows), TS_STATUS_INVALID, "column by column");
    FAILS(ts_node_set_light(scene, node, &(TsLight){.size = sizeof(TsLight), .kind = 9}), TS_STATUS_INVALID, "no kind");
    WORKS(ts_node_set_light(scene, node, &(TsLight){.size = sizeof(TsLight), .color = {1, 1, 1}, .intensity = 5}));
    WORKS(ts_node_remove(scene, node));
    HOLDS(ts_node_set_visible(scene, node, 1) == TS_STATUS_INVALID);
    HOLDS(ts_node_remove(scene, (TsNode){0x123456789}) == TS_STATUS_INVALID);
    WORKS(ts_scene_destroy(scene));
}

static void a_placed_copy_plays_its_clip(TsRenderer renderer, const char *file) {
    static uint8_t before[sizeof pixels];
    TsScene scene, figure;
    TsNode copy;
    double seconds;
    WORKS(ts_scene_create(&scene));
    WORKS(ts_scene_load(file, &figure));
    FAILS(ts_scene_place(scene, scene, NO_NODE, NULL, &copy), TS_STATUS_INVALID, "itself");
    WORKS(ts_scene_place(scene, figure, NO_NODE, NULL, &copy));
    WORKS(ts_scene_destroy(figure));
    WORKS(ts_node_clip_length(scene, copy, "first", &seconds));
    WORKS(ts_node_animate(scene, copy, &(TsAnimation){.size = sizeof(TsAnimation), .clip = "first", .speed = 1}));
    draw(renderer, scene, 0);
    memcpy(before, pixels, sizeof pixels);
    draw(renderer, scene, seconds / 4);
    HOLDS(memcmp(before, pixels, sizeof pixels) != 0);
    FAILS(ts_node_animate(scene, copy, &(TsAnimation){.size = sizeof(TsAnimation), .clip = "waltz"}), TS_STATUS_INVALID, "waltz");
    WORKS(ts_scene_destroy(scene));
}

static void wrong_arguments_give_errors(TsRenderer renderer) {
    struct { TsCamera known; uint32_t later; } newer = {CAMERA, 0};
    TsScene stale, scene = {0};
    TsHost host;
    FAILS(ts_scene_load("missing.glb", &scene), TS_STATUS_FILE, "missing.glb");
    HOLDS(ts_scene_from_bytes((const uint8_t *)"glTF", 4, &scene) != TS_STATUS_OK && scene.id == 0);
    FAILS(ts_scene_create(NULL), TS_STATUS_INVALID, "`scene` is null");
    WORKS(ts_scene_create(&stale));
    WORKS(ts_scene_destroy(stale));
    // The new scene takes the old one's place in the table.
    WORKS(ts_scene_create(&scene));
    FAILS(ts_renderer_draw(renderer, stale, &CAMERA, 0), TS_STATUS_INVALID, "destroyed");
    FAILS(ts_scene_destroy(stale), TS_STATUS_INVALID, "destroyed");
    FAILS(ts_renderer_draw(renderer, scene, NULL, 0), TS_STATUS_INVALID, "`camera` is null");
    FAILS(ts_renderer_draw(renderer, scene, &(TsCamera){0}, 0), TS_STATUS_INVALID, "sizeof");
    newer.known.size = sizeof newer;
    WORKS(ts_renderer_draw(renderer, scene, &newer.known, 0));
    newer.later = 1;
    FAILS(ts_renderer_draw(renderer, scene, &newer.known, 0), TS_STATUS_INVALID, "does not have");
    FAILS(ts_renderer_read_pixels(renderer, pixels, 16), TS_STATUS_INVALID, "16384 bytes");
    FAILS(ts_renderer_save_png(renderer, "/dev/null/picture.png"), TS_STATUS_FILE, "picture.png");
    FAILS(ts_host_create(&(TsHostInfo){.size = sizeof(TsHostInfo)}, &host), TS_STATUS_INVALID, "`instance` is null");
    WORKS(ts_scene_destroy(scene));
}

int main(int count, char **arguments) {
    HOLDS(count == 2 && ts_abi_version() == TS_ABI_VERSION);
    TsRenderer renderer = make_renderer();
    edits_show_in_the_next_frame(renderer);
    a_placed_copy_plays_its_clip(renderer, arguments[1]);
    wrong_arguments_give_errors(renderer);
    WORKS(ts_renderer_destroy(renderer));
    return 0;
}

// Draws a glTF file to a PNG: picture scene.glb out.png
#include <stdio.h>
#include <texel_splat.h>

int main(int count, char **arguments) {
    if (count != 3) return fprintf(stderr, "usage: picture SCENE PICTURE.png\n"), 2;
    TsScene scene = {0};
    TsRenderer renderer = {0};
    TsCamera camera = {.size = sizeof camera};

    int has_failed = ts_scene_load(arguments[1], &scene) ||
                     ts_scene_default_camera(scene, 640, 360, &camera) ||
                     ts_renderer_create((TsSettings){0}, 640, 360, &renderer) ||
                     ts_renderer_draw(renderer, scene, &camera, 0.0) ||
                     ts_renderer_save_png(renderer, arguments[2]);
    if (has_failed) fprintf(stderr, "%s\n", ts_last_error());
    ts_renderer_destroy(renderer);
    ts_scene_destroy(scene);
    return has_failed;
}

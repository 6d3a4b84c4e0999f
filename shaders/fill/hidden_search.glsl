// Finding a hidden texel: the triangle at its centre.
#include "common/hidden_claim.glsl"
#include "fill/nearby_triangle.glsl"
#include "scene/omitted.glsl"

// The last answers of `triangle_at_center`, by their hash. Threads write them with no lock, so each has a check that
// covers the question and the answer, and a torn one is not taken.
struct CenterMemo {
    uint check;
    // An index within the same instance, or NONE.
    uint triangle;
};

buffer CenterMemoBlock { CenterMemo center_memos[]; };

// What the central ray of a key's texel meets near its triangle, from the same side, or none.
TriangleId search_center(inout HiddenKey key, inout uint probe) {
    HiddenTexel texel = unpack_key(key, probe);
    vec3 ray = texel_ray(texel.texel);
    Triangle guess = load_triangle(texel.triangle, origin_of(texel));
    uint faces_origin = rematerialize(uint(dot(guess.normal, ray) < 0.0));
    TriangleId id = triangle_near(guess, texel.is_back ? -guess.normal : guess.normal, origin_of(texel), ray, bayer_threshold(dither_place(texel.texel)));

    rematerialize(key, probe);
    texel = unpack_key(key, probe);
    if (id.instance == NONE || id == texel.triangle) return id;
    bool is_same_side = (dot(load_triangle(id, origin_of(texel)).normal, texel_ray(texel.texel)) < 0.0) == (rematerialize(faces_origin) != 0u);
    return is_same_side && !is_omitted(id.instance) ? id : TriangleId(NONE, 0u);
}

// `search_center` with a memo, since every pixel of a texel asks for it in every frame.
TriangleId triangle_at_center(inout HiddenKey key, inout uint probe) {
    // A probe keeps its generation until a run of edits ends.
    bool may_hold = (table.flags & TABLE_EDITED) == 0u;
    uvec2 hashes = hashes_of(key, probe);
    CenterMemo memo = center_memos[hashes.x % table.center_memo_count];
    if (may_hold && memo.check == hash(hashes.y, memo.triangle)) {
        return TriangleId(memo.triangle == NONE ? NONE : field_of(key.surface, KEY_INSTANCE), memo.triangle);
    }

    TriangleId id = search_center(key, probe);
    if (may_hold && (id.instance == NONE || id.instance == field_of(key.surface, KEY_INSTANCE))) {
        uint triangle = id.instance == NONE ? NONE : id.index;
        hashes = hashes_of(key, probe);
        center_memos[hashes.x % table.center_memo_count] = CenterMemo(hash(hashes.y, triangle), triangle);
    }
    return id;
}

// Culling's share of micro triangles.

#include "visibility/culling/placed.glsl"

#define CLASSIFIER params.classifier

// The length up to which a triangle within a box is micro. The box is in clip space. There is no clipping, so it is 0 at the near plane.
float micro_edge_m(vec4 center, mat3x4 axes) {
    vec2 nearest = vec2(center.w, center.w - center.z);
    for (int i = 0; i < 3; i++) {
        nearest -= abs(vec2(axes[i].w, axes[i].w - axes[i].z));
    }
    return nearest.y > 0.0 || params.frustum.keeps_near != 0u ? CLASSIFIER.edge_m.x + CLASSIFIER.edge_m.y * nearest.x : 0.0;
}

// The first and the last tile that such a box touches, if it is before the near plane.
uvec2 tiles_under(vec4 center, mat3x4 axes) {
    vec4 reach = abs(axes[0]) + abs(axes[1]) + abs(axes[2]);
    vec4 sides = vec4(center.xy - reach.xy, center.xy + reach.xy);
    vec4 near = sides / max(center.w - reach.w, 1e-20);
    vec4 far = sides / max(center.w + reach.w, 1e-20);
    vec4 size = vec4(CLASSIFIER.size.xyxy);
    vec4 pixels = (vec4(min(near.xy, far.xy), max(near.zw, far.zw)) * 0.5 + 0.5) * size + vec4(-1.0, -1.0, 1.0, 1.0);
    uvec4 tiles = uvec4(clamp(pixels, vec4(0.0), size - 1.0)) / MARK_PX;
    return tiles.xz | tiles.yw << 16;
}

// Returns whether the instance has been handed over. `edge` is in its mesh's units.
bool hand_over(uint row, uint batch, uint lod, float edge, uvec2 tiles) {
    uint number = CLASSIFIER.bucket_of.at[batch];
    uint triangles = params.batches.at[batch].lod_index_count[lod] / 3u;
    if (number == 0u || !(params.batches.at[batch].lod_edge[lod] < edge) || triangles > CLASSIFIER.max_triangles
        || (CLASSIFIER.leaves_dynamic != 0u && params.instances.at[row].moved_in == params.moves_version)) {
        return false;
    }
    FOR(uint y = tiles.x >> 16, y <= tiles.y >> 16, y++,
        FOR(uint x = tiles.x & 0xFFFFu, x <= (tiles.y & 0xFFFFu), x++, CLASSIFIER.marks.at[y * CLASSIFIER.marks_across + x] = 1u))
#define OWN CLASSIFIER.rows.at[row]
#define BUCKET CLASSIFIER.buckets.at[number - 1u]
    mat3x4 rows = offset_from_mesh(row, batch);
    [[unroll]] for (int axis = 0; axis < 3; axis++) {
        OWN.offset_from_mesh[2 * axis] = packUint2x32(floatBitsToUint(rows[axis].xy));
        OWN.offset_from_mesh[2 * axis + 1] = packUint2x32(floatBitsToUint(rows[axis].zw));
    }
    [[unroll]] for (int stream = 0; stream < 3; stream++) {
        OWN.streams[stream] = BUCKET.streams[stream] + uint64_t(uint(params.batches.at[batch].vertex_offset) * BUCKET.strides[stream]);
    }
    OWN.indices = BUCKET.indices;
    OWN.first_index_and_material = packUint2x32(uvec2(params.batches.at[batch].lod_first_index[lod], params.batches.at[batch].material));
    OWN.traits_and_triangles = packUint2x32(uvec2(BUCKET.traits | (lod > 0u ? COARSE : 0u), triangles));

    uint part = atomicAdd(CLASSIFIER.totals.at[0], (triangles + PART_TRIANGLES - 1u) / PART_TRIANGLES);
    atomicAdd(CLASSIFIER.totals.at[1], triangles);
    FOR(uint first = 0u, first < triangles, first += PART_TRIANGLES, CLASSIFIER.parts.at[part++] = packUint2x32(uvec2(row, first)))
    return true;
}

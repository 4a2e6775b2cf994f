// Copies each visible instance to its place in the stream that vertex shaders read.

#include "culling/rank.glsl"
#include "lib/math.glsl"

void main() {
    uint row = gl_GlobalInvocationID.x;
    uint lod = 0u;
    while (lod < params.lod_count && !has_bit(params.masks.at[block_of(lod, row)], row)) {
        lod++;
    }
    if (lod == params.lod_count) {
        return;
    }
#define BATCH params.batches.at[batch]
    uint batch = params.instances.at[row].batch;
    uint rank = rank_of(lod, row);
    vec4[3] rows = params.instances.at[row].world_from_mesh;
    // No level of a plain mesh, such as a floor, is wrong by much.
    float scale = sqrt(max_of(vec4(rows[0].xyz * rows[0].xyz + rows[1].xyz * rows[1].xyz + rows[2].xyz * rows[2].xyz, 0.0)));
    float error = min(params.frustum.lod_tolerance.x, BATCH.lod_error[BATCH.lod_count - 1u] * scale);
    vec3 shift = params.frustum.retreat * error - params.frustum.origin;
    for (int axis = 0; axis < 3; axis++) {
        params.stream.at[rank].offset_from_mesh[axis] = vec4(rows[axis].xyz, rows[axis].w + shift[axis]);
    }
    params.stream.at[rank].material = BATCH.material;
    params.stream.at[rank].motion = params.instances.at[row].moved_in == params.moves_stamp ? params.instances.at[row].motion : UNMOVED;
    params.stream.at[rank].lod = lod;
    params.stream.at[rank].batch = batch;
}

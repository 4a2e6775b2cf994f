// Copies each visible instance to its place in the stream that vertex shaders read.

#include "culling/rank.glsl"

void main() {
    uint row = gl_GlobalInvocationID.x;
    uint lod = 0u;
    while (lod < params.lod_count && !has_bit(params.masks.at[block_of(lod, row)], row)) {
        lod++;
    }
    if (lod == params.lod_count) {
        return;
    }
    uint rank = rank_of(lod, row);
    for (int axis = 0; axis < 3; axis++) {
        vec4 value = params.instances.at[row].world_from_mesh[axis];
        params.stream.at[rank].offset_from_mesh[axis] = vec4(value.xyz, value.w - params.frustum.origin[axis]);
    }
    params.stream.at[rank].material = params.batches.at[params.instances.at[row].batch].material;
}

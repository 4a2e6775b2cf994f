// Keeps, for each material, the most pixels that one unit of its texture coordinates covers on any instance.

#include "visibility/culling/frustum.glsl"
#include "lib/math.glsl"

#define BATCH params.batches.at[batch]

void measure(uint row) {
    uint batch = params.instances.at[row].batch;
    mat4x3 world_from_mesh = transpose(LOAD_ROWS(params.instances.at[row].world_from_mesh));
    vec3 center = mat3(world_from_mesh) * BATCH.center + (world_from_mesh[3] - params.eye);
    vec3 half_size = BATCH.half_size;
    mat3 axes = mat3(world_from_mesh[0] * half_size.x, world_from_mesh[1] * half_size.y, world_from_mesh[2] * half_size.z);
    float scale = max(length(world_from_mesh[0]), max(length(world_from_mesh[1]), length(world_from_mesh[2])));

    float distance = length(max(abs(center) - abs(axes[0]) - abs(axes[1]) - abs(axes[2]), 0.0));
    float pixels = scale / max(params.pixel_m.x + params.pixel_m.y * distance * params.depth_per_distance, 1e-9);
    if (!in_frustum(params.clip_from_offset * vec4(center, 1.0), mat3x4(params.clip_from_offset) * axes, false)) {
        pixels *= UNSEEN;
    }
    vec2 metres = uintBitsToFloat(uvec2(BATCH.metres_per_uv << 16, BATCH.metres_per_uv & 0xFFFF0000u));
    // Positive floats sort as their bits do. Most instances lose to a nearer one, and skip the atomics.
    uvec2 need = floatBitsToUint(min(metres * pixels, 1e15));
    uint material = BATCH.material;
    if (any(greaterThan(need, params.needs.at[material]))) {
        atomicMax(params.needs.at[material].x, need.x);
        atomicMax(params.needs.at[material].y, need.y);
    }
}

void main() {
    uint index = gl_GlobalInvocationID.x;
    if (index >= params.count) {
        return;
    }
    if (bool(COPY)) {
        params.out_needs.at[index] = params.needs.at[index];
    } else if (params.instances.at[index].kind != 0u) {
        measure(index);
    }
}

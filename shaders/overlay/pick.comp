// Gathers, for each point, the object ID that is nearest, its depth and the scene's.

#include "lib/images.glsl"

void main() {
    uint point = gl_GlobalInvocationID.x;
    if (point < params.count) {
        params.answers.at[point] = uvec4(
            packUnorm4x8(texelFetch(sampled_2d[params.object_ids], ivec2(point, 0), 0)),
            floatBitsToUint(texelFetch(sampled_2d[params.id_depth], ivec2(point, 0), 0).r),
            floatBitsToUint(texelFetch(sampled_2d[params.depth], ivec2(params.texels.at[point]), 0).r),
            0u
        );
    }
}

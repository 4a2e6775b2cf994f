// Gathers, for each point, the object ID that is nearest, its depth, the scene's, and the farthest of the scene's around it.

#include "lib/images.glsl"

// Samples that are more than this many pixels' widths apart in depth are of two surfaces.
const float STEEPEST = 32.0;

float depth_at(vec2 texel) {
    return texelFetch(sampled_2d[params.depth], clamp(ivec2(texel), ivec2(0), textureSize(sampled_2d[params.depth], 0) - 1), 0).r;
}

void main() {
    uint point = gl_GlobalInvocationID.x;
    if (point >= params.count) {
        return;
    }
    // The ray passes between jittered samples. Depth is linear across a plane, so interpolating it is exact.
    vec2 place = params.pixels.at[point] - 0.5;
    vec2 low = floor(place);
    vec2 high = ceil(place);
    vec4 around = vec4(depth_at(low), depth_at(vec2(high.x, low.y)), depth_at(vec2(low.x, high.y)), depth_at(high));
    vec2 rows = mix(around.xz, around.yw, place.x - low.x);
    float nearest = max_of(around);
    float farthest = min_of(around);
    bool is_one_surface = farthest > 0.0 && nearest < 1.0 && nearest - farthest < STEEPEST * dot(params.depth_per_pixel, vec2(1.0, nearest));
    params.answers.at[point] = uvec4(
        packUnorm4x8(texelFetch(sampled_2d[params.object_ids], ivec2(point, 0), 0)),
        floatBitsToUint(texelFetch(sampled_2d[params.id_depth], ivec2(point, 0), 0).r),
        floatBitsToUint(is_one_surface ? mix(rows.x, rows.y, place.y - low.y) : depth_at(place + 0.5)),
        floatBitsToUint(farthest)
    );
}

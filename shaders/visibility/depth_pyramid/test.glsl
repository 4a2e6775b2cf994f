#include "lib/images.glsl"
#include "lib/math.glsl"

// Whether a box lies wholly behind what the depth pyramid holds. Its axes are half sizes.
bool is_occluded(Occluders occluders, vec3 center, mat3 axes) {
    vec4 clip_center = occluders.clip_from_offset * vec4(center, 1.0);
    mat3x4 clip_axes = mat3x4(occluders.clip_from_offset) * axes;
    vec2 low = vec2(1.0);
    vec2 high = vec2(-1.0);
    float nearest = 0.0;
    [[dont_unroll]] for (uint i = 0u; i < 8u; i++) {
        vec4 corner = clip_center + clip_axes * (vec3(uvec3(i, i >> 1, i >> 2) & 1u) * 2.0 - 1.0);
        // A corner that is nearer than the near plane has no projection to trust.
        if (corner.z >= corner.w) {
            return false;
        }
        corner.xyz /= corner.w;
        low = min(low, corner.xy);
        high = max(high, corner.xy);
        nearest = max(nearest, corner.z);
    }
    ivec4 texels = ivec4(clamp((vec4(low, high) * 0.5 + 0.5) * occluders.size.xyxy, vec4(0.0), occluders.size.xyxy - 1.0));
    texels /= int(PYRAMID_TEXEL_PX);
    // The first level at which the rectangle spans at most two texels each way.
    int span = max(texels.z - texels.x, texels.w - texels.y);
    int level = min(findMSB(max(span - 1, 0)) + 1, occluders.last_level);
    texels >>= level;
    float farthest = min_of(vec4(
        texelFetch(sampled_2d[occluders.pyramid], texels.xy, level).r,
        texelFetch(sampled_2d[occluders.pyramid], texels.zy, level).r,
        texelFetch(sampled_2d[occluders.pyramid], texels.xw, level).r,
        texelFetch(sampled_2d[occluders.pyramid], texels.zw, level).r));
    // The margin keeps a flat mesh from hiding behind itself.
    return nearest * 1.0001 < farthest;
}

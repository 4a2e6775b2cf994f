// One mip of the opaque chain: a copy of the picture, or a tent filter of the mip before.

#include "lib/images.glsl"

vec4 reduced(uint image, ivec2 texel) {
#if COPY
    return texelFetch(sampled_2d[image], texel, 0);
#else
    vec4 sum = vec4(0.0);
    for (int tap = 0; tap < 4; tap++) {
        vec2 at = vec2(texel) + 0.125 + 0.75 * vec2(tap % 2, tap / 2);
        sum += textureLod(sampled_2d[image], at * params.source.texel_uv, 0.0);
    }
    return 0.25 * sum;
#endif
}

void main() {
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy);
    if (all(lessThan(uvec2(texel), params.size))) {
        vec4 behind_glass = bool(VEILED) ? texelFetch(sampled_2d[params.behind_glass], texel, 0) : vec4(0.0);
        imageStore(stored_2d[params.color], texel, behind_glass + reduced(params.source.color, texel) * (1.0 - behind_glass.a));
        imageStore(stored_2d[params.depth], texel, reduced(params.source.depth, texel) * (bool(COPY) ? DEPTH_SCALE : 1.0));
    }
}

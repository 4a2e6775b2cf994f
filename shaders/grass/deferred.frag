// Shades the pixels of the visibility buffer that have a card.

#include "grass/shade.glsl"

layout(location = 0) out vec4 out_color;

void main() {
    uvec2 seen = texelFetch(sampled_uint[params.visibility], ivec2(gl_FragCoord.xy), 0).rg;
    if (seen.x == 0u) {
        terminateInvocation;
    }
    float depth = texelFetch(sampled_2d[params.depth], ivec2(gl_FragCoord.xy), 0).r;
    out_color = shade_blade((seen.x >> 4) - 1u, unpackUnorm2x16(seen.y), float(seen.x & 15u), offset_at(vec3(gl_FragCoord.xy, depth)));
}

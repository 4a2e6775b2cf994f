// Shades the pixels of the visibility buffer that have a card.

#include "terrain/grass/shade.glsl"

layout(location = 0) out vec4 out_color;

void main() {
    // A helper invocation may lie beyond the edge, and what it reads becomes an address.
    ivec2 pixel = min(THIS_PIXEL, textureSize(sampled_uint[params.visibility], 0) - 1);
    uvec2 seen = texelFetch(sampled_uint[params.visibility], pixel, 0).rg;
    // A discarded invocation may run on as a helper, so the rest is a branch of its own.
    if (seen.x == 0u) {
        discard;
    } else {
        vec3 offset = offset_at(vec3(gl_FragCoord.xy, texelFetch(sampled_2d[params.depth], pixel, 0).r));
        out_color = shade_blade((seen.x >> 4) - 1u, unpackUnorm2x16(seen.y), float(seen.x & 15u), offset);
    }
}

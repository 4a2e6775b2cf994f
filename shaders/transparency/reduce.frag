// The farthest and the nearest depth of all the pixels that a texel is filtered into. The first also becomes its own.

#include "lib/images.glsl"

layout(location = 0) out vec2 out_depths;

void main() {
    ivec2 size = textureSize(sampled_2d[params.depth], 0);
    ivec2 first = ivec2(floor((gl_FragCoord.xy - 1.0) * params.pixels_per_texel + 0.5));
    ivec2 end = ivec2(ceil((gl_FragCoord.xy + 1.0) * params.pixels_per_texel - 0.5));
    out_depths = vec2(1.0, 0.0);
    for (int y = first.y; y < end.y; y += 2) {
        for (int x = first.x; x < end.x; x += 2) {
            vec4 four = textureGather(sampled_2d[params.depth], vec2(x + 1, y + 1) / vec2(size));
            out_depths = vec2(min(out_depths.x, min(min(four.x, four.y), min(four.z, four.w))), max(out_depths.y, max(max(four.x, four.y), max(four.z, four.w))));
        }
    }
    gl_FragDepth = out_depths.x;
}

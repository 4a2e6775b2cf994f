// Brings the depth of micro triangles into a depth image.

#include "lib/math.glsl"

layout(buffer_reference, scalar, buffer_reference_align = 4) readonly buffer Depths { float at[]; };

void main() {
    uvec2 pixel = uvec2(rounded(gl_FragCoord.x - 0.5), rounded(gl_FragCoord.y - 0.5)) - params.corner;
    uint index = pixel.y * params.size.x + pixel.x;
    gl_FragDepth = Depths(params.words).at[bool(SHADOW) ? index : 2u * index + 1u];
}

// Brings the depth of micro triangles into a depth image.

#include "lib/math.glsl"
#include "visibility/micro/words.glsl"

layout(buffer_reference, scalar, buffer_reference_align = 4) readonly buffer Depths { float at[]; };

void main() {
    uint index = word_of(uvec2(THIS_PIXEL), params.size);
    gl_FragDepth = Depths(params.words).at[bool(SHADOW) ? index : 2u * index + 1u];
}

// Shades a card where its depth pass left it.

#include "terrain/grass/cutout.glsl"
#include "terrain/grass/shade.glsl"

layout(early_fragment_tests) in;
layout(location = 0) out vec4 out_color;

void main() {
    out_color = shade_blade(v_card, v_uv, atlas_mip(), offset_at(gl_FragCoord.xyz));
}

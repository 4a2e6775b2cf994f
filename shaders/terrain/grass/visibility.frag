// Notes which card is nearest, and where in the atlas. Zero is no card.

#include "terrain/grass/cutout.glsl"

layout(location = 0) out uvec2 out_visibility;

void main() {
    float mip = atlas_mip();
    if (is_gap(mip)) {
        discard;
    }
    out_visibility = uvec2((v_card + 1u) << 4 | uint(mip), packUnorm2x16(v_uv));
}

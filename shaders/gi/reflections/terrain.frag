// Shades the terrain for its mirror alone.

#include "terrain/shade.glsl"

layout(location = 0) out uvec4 out_lobe;

void main() {
    shade();
    out_lobe = pack_lobe(glossy_lobe, params.view.exposure);
}

// Shades glTF's material for its mirror alone. The compiler drops the rest.

#include "shading/forward/standard.glsl"

layout(location = 0) out uvec4 out_lobe;

void main() {
    shade();
    out_lobe = pack_lobe(glossy_lobe, params.view.exposure);
}

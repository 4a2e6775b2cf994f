// Shades glTF's material for its mirror alone. The compiler drops the rest.

#include "shading/forward/standard.glsl"

layout(location = 0) out uvec4 out_mirror;

void main() {
    shade();
    out_mirror = pack_mirror(mirror, params.view.exposure);
}

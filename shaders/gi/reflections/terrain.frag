// Shades the terrain for its mirror alone.

#include "terrain/shade.glsl"

layout(location = 0) out uvec4 out_mirror;

void main() {
    shade();
    out_mirror = pack_mirror(mirror, params.view.exposure);
}

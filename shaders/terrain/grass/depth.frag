#include "terrain/grass/cutout.glsl"

void main() {
    if (is_gap(atlas_mip())) {
        discard;
    }
}

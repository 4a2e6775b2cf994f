// Cuts the holes of a masked surface. The forward pass then finds them through its equal depth test.

#include "lib/material.glsl"

void main() {
    if (base_color().a < alpha_cutoff()) {
        discard;
    }
}

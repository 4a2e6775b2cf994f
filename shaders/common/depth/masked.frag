// Cuts the holes of a masked surface. The forward pass then finds them through its equal depth test.

#include "lib/material.glsl"

void main() {
    // Interleaved gradient noise (Jimenez 2014), which is even over any few pixels.
    float noise = fract(52.9829189 * fract(dot(gl_FragCoord.xy, vec2(0.06711056, 0.00583715))) + params.dither);
    if (base_color().a < min(alpha_cutoff(), params.max_cutoff) || noise < MATERIAL.dithered_fade) {
        discard;
    }
}

// Cuts the holes of a masked surface. The forward pass then finds them through its equal depth test.

#include "material/cutout.glsl"

void main() {
    // Interleaved gradient noise (Jimenez 2014), which is even over any few pixels.
    float noise = even_noise_at(gl_FragCoord.xy, params.dither);
    if (cutout_alpha() < min(alpha_cutoff(), params.max_cutoff) || noise < MATERIAL.dithered_fade) {
        discard;
    }
}

// Leaves out the texels that a caster's holes or its alpha let light through. The filter turns the pattern back into a fraction.

#include "material/cutout.glsl"

// Bayer's matrix of 4 x 4. Any 2 x 2 texels have a threshold from each quarter, so even a narrow filter leaves little of it.
float threshold() {
    ivec2 pixel = THIS_PIXEL;
    int mixed = pixel.x ^ pixel.y;
    return (float((mixed & 1) << 3 | (pixel.y & 1) << 2 | mixed & 2 | (pixel.y & 2) >> 1) + 0.5) / 16.0;
}

void main() {
    float alpha = cutout_alpha();
    float opacity = MATERIAL.shadow_opacity;
    float cutoff = alpha_cutoff();
    if ((opacity < 0.0 ? -opacity * alpha : alpha < cutoff ? 0.0 : opacity) < threshold()) {
        discard;
    }
}

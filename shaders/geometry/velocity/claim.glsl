// A pixel has one motion, so a blended thing gives it its own only if it hides half of it, or gives it much of its light.

#include "lib/math.glsl"

// A flame is many layers, of which none has half of the light.
const float CLAIMING_LIGHT = 0.2;

// `nits` has yet to be multiplied by `fraction`, if its blending does that.
bool claims_pixel(uint blending, vec3 nits, float fraction, float alpha) {
    float light = luminance(nits) * params.view.exposure * (blending == OVER || blending == ADD_BY_ALPHA || blending == PANE ? fraction : 1.0);
    bool hides = blending != ADD && blending != ADD_BY_ALPHA && alpha >= 0.5;
    return hides || light > CLAIMING_LIGHT * luminance(texelFetch(sampled_2d[params.color], THIS_PIXEL, 0).rgb);
}

// A pixel has one velocity, so a blended thing gives it its own only if it hides half of it, or gives it much of its light.
// Whichever of the two layers has lost goes into the reactive mask.

#include "lib/math.glsl"
#include "geometry/velocity/texel.glsl"

// A flame is many layers, of which none has half of the light.
const float CLAIMING_LIGHT = 0.2;

// `reactive` is the mask for the thing itself, and `slip` is how far it moves over what is behind it, from 0 to 1 pixel.
// `nits` has yet to be multiplied by `fraction`, if its blending does that.
vec4 blended_velocity(vec2 shift, float reactive, float slip, uint blending, vec3 nits, float fraction, float alpha) {
    float light = luminance(nits) * params.view.exposure * (blending == OVER || blending == ADD_BY_ALPHA || blending == PANE ? fraction : 1.0);
    light /= max(luminance(texelFetch(sampled_2d[params.color], THIS_PIXEL, 0).rgb), 1e-6);
    float hidden = blending != ADD && blending != ADD_BY_ALPHA ? alpha : 0.0;
    float own = saturate(max(light, hidden));
    bool claims = hidden >= 0.5 || light > CLAIMING_LIGHT;
    reactive = max(reactive * own, slip * (claims ? 1.0 - own : own));
    return claims ? velocity_texel(shift, reactive) : vec4(0.0, 0.0, reactive, 0.0);
}

#define AREA_LIGHTS 1

#include "lib/view.glsl"
#include "lighting/attenuation.glsl"

layout(location = 0) out float out_root;

void main() {
    float depth = texelFetch(sampled_2d[params.depth], THIS_PIXEL, 0).r;
    vec3 offset = offset_at(vec3(gl_FragCoord.xy, depth > 0.0 ? depth : 1.0));
    float lux = 0.0;
    FOR_BINNED(BINS, ALL_ROWS, lux += lux_of(index, offset))
    out_root = sqrt(ambient_fraction(lux));
}

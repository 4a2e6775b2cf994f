// One level of the bloom: halved with 13 taps (Jimenez 2014), or with `UP` mixed with a tent over the level below.
//
// Both filters are linear. One that weighed bright texels less would make a moving speck pulse, and lose its energy.

#include "lib/images.glsl"
#include "post/blue_noise.glsl"

layout(location = 0) out vec4 out_color;

vec3 tap(uint image, float x, float y) {
    vec3 light = textureLod(sampled_2d[image], (gl_FragCoord.xy + vec2(x, y)) * params.pixel_uv, 0.0).rgb;
    return bool(UP) ? light : clamp(light, 0.0, BRIGHTEST_GLOW);
}

vec3 ring(uint image, float x, float y) {
    return tap(image, x, y) + tap(image, -y, x) + tap(image, -x, -y) + tap(image, y, -x);
}

void main() {
#if UP
    vec3 light = ring(params.source, 1.0, 1.0) * (0.25 * params.shares.x) + tap(params.own, 0.0, 0.0) * params.shares.y;
    if (params.shares.z > 0.0) {
        light += tap(params.ghosts, 0.0, 0.0) * params.shares.z;
    }
#else
    vec3 light = (tap(params.source, 0.0, 0.0) + ring(params.source, 0.5, 0.5)) / 8.0;
    light += ring(params.source, 1.0, 0.0) / 16.0 + ring(params.source, 1.0, 1.0) / 32.0;
#endif
#if PACKED
    // The target keeps 6, 6 and 5 bits of mantissa. Rounding by chance leaves no bands and no tint, whichever way the GPU rounds.
    const uvec3 DROPPED = (uvec3(1u) << uvec3(17u, 17u, 18u)) - 1u;
    uvec3 noise = uvec3(vec3(DROPPED) * blue_noise(params.noise, THIS_PIXEL + params.noise_shift));
    light = uintBitsToFloat(floatBitsToUint(light) + noise & ~DROPPED);
#endif
    out_color = vec4(light, 1.0);
}

// Filters a shadow map. A `position` is in texels and depth, with the layer in w.
#ifndef SHADOW_FILTER_GLSL
#define SHADOW_FILTER_GLSL

#include "lib/layered_images.glsl"
#include "lib/math.glsl"
#include "shadows/receiver.glsl"

float shadow_tap(ShadowImage image, vec2 texel, vec4 position) {
    return textureLod(sampled_shadow[image.compared], vec4(texel * image.texel_uv, position.w, position.z), 0.0);
}

// Tent filters of 3 and 5 texels, from 4 and 9 bilinear taps (Castaño 2013).
float tent_of_3(ShadowImage image, vec4 position) {
    vec2 corner = floor(position.xy + 0.5);
    vec2 f = position.xy + 0.5 - corner;
    vec2 low = corner - 1.5 + (2.0 - f) / (3.0 - 2.0 * f);
    vec2 high = corner + 0.5 + f / (1.0 + 2.0 * f);
    vec2 fraction = (1.0 + 2.0 * f) / 4.0;
    float top = mix(shadow_tap(image, low, position), shadow_tap(image, vec2(high.x, low.y), position), fraction.x);
    return mix(top, mix(shadow_tap(image, vec2(low.x, high.y), position), shadow_tap(image, high, position), fraction.x), fraction.y);
}

float tent_of_5(ShadowImage image, vec4 position) {
    vec2 corner = floor(position.xy + 0.5);
    vec2 f = position.xy + 0.5 - corner;
    vec2 weights[] = {1.0 / 3.0 - 0.25 * f, vec2(7.0 / 12.0), 1.0 / 12.0 + 0.25 * f};
    vec2 offsets[] = {(0.25 - f * (1.0 / 6.0)) / weights[0] - 2.0, (3.0 + f) * (1.0 / 7.0), f * (1.0 / 12.0) / weights[2] + 2.0};
    float lit = 0.0;
    [[unroll]] for (int y = 0; y < 3; y++) {
        [[unroll]] for (int x = 0; x < 3; x++) {
            lit += weights[x].x * weights[y].y * shadow_tap(image, corner - 0.5 + vec2(offsets[x].x, offsets[y].y), position);
        }
    }
    return lit;
}

float shadow_noise() {
#if IN_SCATTERING
    return 0.5;
#else
    return even_noise_at(gl_FragCoord.xy, FILTERING.noise);
#endif
}

#if PENUMBRA
// Percentage-closer soft shadows (Fernando 2005): the casters that are found around a point say how wide its filter is.

// Under this radius the tent filter is as wide.
const float LEAST_PENUMBRA_TEXELS = SHADOW_FILTER_5 != 0 ? 2.2 : 1.4;
// Turns by the golden angle, so that any number of taps lie evenly.
const mat2 NEXT_TAP = mat2(-0.7373689, 0.6754903, -0.6754903, -0.7373689);

vec2 first_tap(float noise) {
    return vec2(cos(2.0 * PI * noise), sin(2.0 * PI * noise));
}

// The radius of a point's penumbra. `spread` is that for each unit of depth to a caster, and `rise` the most that the depth of its own
// surface can grow by in a texel.
float penumbra_texels(ShadowImage image, vec4 position, float noise, float spread, float rise, float widest) {
    vec2 way = first_tap(noise);
    vec2 sum = vec2(0.0, 1e-20);
    float step = widest / (FILTERING.penumbra_taps - 0.5);
    // The first is at the centre, where a thin caster that the others miss still counts.
    FOR(float reach = (fract(7.0 * noise) - 1.0) * step, reach < widest, reach += step,
        float radius = max(reach, 0.0);
        float depth = textureLod(sampled_layered[image.depths], vec3((position.xy + way * radius) * image.texel_uv, position.w), 0.0).r;
        float own = (depth - position.z) * spread;
        // A caster whose penumbra does not reach this far counts for little.
        float weight = depth > max(position.z, 0.0) + rise * (radius + 1.0) ? square(min(own / (radius + 1.0), 1.0)) / (radius + step) : 0.0;
        sum += vec2(own, 1.0) * weight;
        way = NEXT_TAP * way)
    return min(sum.x / sum.y, widest);
}

float disc_filter(ShadowImage image, vec4 position, float noise, float rise, float radius) {
    vec2 way = first_tap(noise);
    float step = 1.0 / FILTERING.penumbra_taps;
    float lit = 0.0;
    FOR(float area = (0.001 + 0.998 * fract(7.0 * noise)) * step, area < 1.0, area += step,
        float reach = sqrt(area) * radius;
        lit += shadow_tap(image, position.xy + way * reach, vec4(position.xy, saturate(position.z + rise * reach), position.w));
        way = NEXT_TAP * way)
    return lit * step;
}
#endif

#endif

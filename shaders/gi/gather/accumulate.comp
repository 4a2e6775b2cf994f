// Adds a round of rays to each texel's mean.
//
// One texel's rays cannot tell a change of light from noise, but a tile's can. Where they keep differing from the means by more than
// their variance explains, the history is cut short.

#include "gi/gather/texel.glsl"
#include "gi/gather/direction.glsl"

const vec2 ROUNDS = vec2(48.0, 3.0);
// In standard deviations, where the history starts to shorten and where it is shortest.
const vec2 SIGNIFICANCE = vec2(2.5, 6.0);
// What a round leaves of the evidence before it.
const float MEMORY = 0.75;
// As a fraction of the light, for the open sky, which has none.
const float LEAST_NOISE = 0.02;
// Rays near the horizon would make the lean noisy.
const float LEAST_COSINE = 0.3;

shared vec2 tile[8][8];
shared vec2 rows[8];

vec2 sum_over_tile(vec2 own) {
    uvec2 place = gl_LocalInvocationID.xy;
    tile[place.y][place.x] = own;
    barrier();
    if (place.y == 0u) {
        vec2 sum = vec2(0.0);
        [[unroll]] for (int y = 0; y < 8; y++) {
            sum += tile[y][place.x];
        }
        rows[place.x] = sum;
    }
    barrier();
    vec2 sum = vec2(0.0);
    [[unroll]] for (int x = 0; x < 8; x++) {
        sum += rows[x];
    }
    return sum;
}

void main() {
    ivec2 texel = min(ivec2(gl_GlobalInvocationID.xy), GATHER.size - 1);
    vec4 guide = fetch(params.guide, texel);
    vec4 light = fetch(params.past_light, texel);
    vec4 lean = fetch(params.past_lean, texel);
    vec4 state = fetch(params.past_state, texel);
    bool has_rays = guide.w >= 0.0 && is_in_grid(ivec2(gl_GlobalInvocationID.xy));

    // Means over this round's rays. A residual is what a ray has over what the texel would have expected.
    vec4 found = vec4(0.0);
    vec4 residuals = vec4(0.0);
    float sky = 0.0;
    float excess = 0.0;
    float rays = float(GATHER.rays);
    vec3 normal = normal_in(guide);
    [[dont_unroll]] for (uint ray = 0u; ray < GATHER.rays && has_rays; ray++) {
        vec4 traced = params.samples.at[number_of(texel, ray)] / rays;
        vec3 direction = direction_of(texel, ray, normal);
        float cosine = dot(direction, normal);
        float residual = luminance(traced.rgb - light.rgb / rays) + max(traced.a, 0.0) - light.a * abs(traced.a);
        found += vec4(traced.rgb, max(traced.a, 0.0));
        residuals += vec4((direction - normal * cosine) / max(cosine, LEAST_COSINE), residual) * residual;
        sky += abs(traced.a);
        excess += residual;
    }
    // A new texel expects the open sky. That it was wrong says nothing of its noise.
    residuals.w = state.x < 1.0 ? min(residuals.w, square(luminance(found.rgb) + found.a)) : residuals.w;
    // With this round's own variance in it, one bright ray is never significant.
    float expected = 0.5 * (lean.w * state.x + residuals.w) + square(LEAST_NOISE * (luminance(light.rgb) + light.a * state.y));
    vec2 evidence = sum_over_tile(has_rays && state.x >= 1.0 ? vec2(excess, expected) : vec2(0.0));
    if (has_rays) {
        state.z = MEMORY * state.z + sqrt(1.0 - square(MEMORY)) * evidence.x * inversesqrt(evidence.y + 1e-30);
        float alarm = saturate((abs(state.z) - SIGNIFICANCE.x) / (SIGNIFICANCE.y - SIGNIFICANCE.x));
        float rounds = min(state.x + 1.0, 1.0 / mix(1.0 / ROUNDS.x, 1.0 / ROUNDS.y, square(alarm)));
        float before = luminance(light.rgb) + light.a * state.y;
        float variance = mix(lean.w * state.x, residuals.w, 1.0 / rounds);
        float open = mix(light.a * state.y, found.a, 1.0 / rounds);
        state.xy = vec2(rounds, mix(state.y, sky, 1.0 / rounds));
        light = vec4(mix(light.rgb, found.rgb, 1.0 / rounds), saturate(open / state.y));
        // The variance of a light that dies must go with it, or it would hide the rest of the change.
        variance *= square(mix(1.0, saturate((luminance(light.rgb) + open) / max(before, 1e-30)), saturate(4.0 * alarm)));
        lean = vec4(mix(lean.xyz, residuals.xyz, rounds > 1.0 ? 1.0 / rounds : 0.0), variance / rounds);
    }
    if (is_in_grid(ivec2(gl_GlobalInvocationID.xy))) {
        imageStore(stored_2d[params.light], texel, light);
        imageStore(stored_2d[params.lean], texel, lean);
        imageStore(stored_2d[params.state], texel, state);
    }
}

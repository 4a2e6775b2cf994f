// How much of something a point has.
#ifndef RULE_GLSL
#define RULE_GLSL

#include "lib/noise.glsl"
#include "terrain/heights.glsl"

struct Point {
    vec2 place;
    float height;
    float slope_degrees;
    // The width of the sample.
    float footprint_m;
};

Point point_at(vec2 place, float height, vec3 normal, float footprint_m) {
    return Point(place, height, degrees(acos(min(normal.y, 1.0))), footprint_m);
}

float within(float[3] band, float value) {
    return smoothstep(0.0, 1.0, min(value - band[0], band[1] - value) * band[2]);
}

float by_mask(TerrainRow heightfield, uint mask, float channel, Point point) {
    vec2 uv_width = point.footprint_m / (heightfield.cell_m * vec2(heightfield.last_sample));
    vec4 texel = textureGrad(TEXTURE(mask), fraction_of(heightfield, point.place), vec2(uv_width.x, 0.0), vec2(0.0, uv_width.y));
    return dot(texel, vec4(equal(vec4(channel), vec4(0.0, 1.0, 2.0, 3.0))));
}

// Detail that is too fine to show softens the edge instead.
float by_noise(vec4 noise, uint seed, Point point) {
    float lost;
    float value = fractal_noise(point.place * noise.x, point.footprint_m * noise.x, seed, lost);
    return smoothstep(-0.5, 0.5, (value - noise.y) / (noise.z + lost));
}

// A macro, so that each field of a rule in memory is loaded only if it is reached.
#define COVERAGE(result, rule, heightfield, point) \
    result = rule.opacity * within(rule.height, point.height) * within(rule.slope, point.slope_degrees); \
    if (result > 0.0 && rule.mask != NO_MASK) result *= by_mask(heightfield, rule.mask, rule.noise.w, point); \
    if (result > 0.0 && rule.noise.x > 0.0) result *= by_noise(rule.noise, rule.seed, point)

#endif

// The light that the air scatters toward the eye: the sun's in the fog, and that of local lights with haze.

#include "atmosphere/air_light.glsl"

// Each step is weighted by exactly the fraction of the fog that lies in it, so only the shadow is sampled.
vec3 sun_shafts(vec3 start, vec3 way, float distance, float jitter) {
    float reach = min(distance, params.reach_m);
    float clear = 1.0;
    float sum = 0.0;
    [[dont_unroll]] for (float taken = 0.0; taken < params.steps; taken++) {
        float next = fog_transmittance(start, way, reach * square((taken + 1.0) / params.steps));
        sum += (clear - next) * sunlight_at(start + way * (reach * square((taken + jitter) / params.steps)), vec3(0.0));
        clear = next;
    }
    return god_rays(way) * (sum + clear - fog_transmittance(start, way, distance));
}

void main() {
    uvec2 texel = gl_GlobalInvocationID.xy;
    if (any(greaterThanEqual(texel, params.size))) {
        return;
    }
    float depth = texelFetch(sampled_2d[params.depth], ivec2(texel), 0).r;
    vec3 end = offset_at(vec3(vec2(texel * 2u) + 0.5, depth > 0.0 ? depth : 1.0));
    vec3 way = -to_eye_from(end);
    vec3 start = end - way * dot(end, way);
    float distance = depth > 0.0 ? dot(end, way) : MIST.start_m + 8.0 * MIST.falloff_m / max(way.y, 1e-3);
    // Each of 4 x 4 texels has its own offset, and the filter's width averages them all.
    uint cell = bitfieldReverse((texel.x ^ texel.y) & 1u | (texel.y & 1u) << 1 | ((texel.x ^ texel.y) & 2u) << 1 | (texel.y & 2u) << 2) >> 28;
    float jitter = fract((float(cell) + 0.5) / 16.0 + 0.618034 * float(params.turn & 1023u));

    vec3 nits = MIST.sun_scatter > 0.0 ? sun_shafts(start, way, distance, jitter) : vec3(0.0);
    [[dont_unroll]] for (uint local_light = 0u; local_light < params.light_count; local_light++) {
        uint index = params.local_lights.at[local_light];
        nits += local_light_over(index, start, way, vec2(0.0, depth > 0.0 ? distance : 1e9), params.steps, jitter) * LIGHT.haze;
    }
    imageStore(stored_2d[params.target], ivec2(texel), vec4(min(nits * params.view.exposure, MAX_HALF), 0.0));
}

// The light that the air scatters toward the eye: the sun's in the fog, and that of local lights with haze.

#include "lighting/in_scattering.glsl"
#include "atmosphere/fog.glsl"

// Henyey and Greenstein's.
float phase(float cosine, float anisotropy) {
    float spread = 1.0 + anisotropy * (anisotropy - 2.0 * cosine);
    return (1.0 - anisotropy * anisotropy) / (4.0 * PI * spread * sqrt(spread));
}

// Each step is weighted by exactly the fraction of the fog that lies in it, so only the shadow is sampled.
vec3 sun_shafts(vec3 start, vec3 way, float distance, float jitter) {
    float from_y = params.view.eye.y + start.y;
    float reach = min(distance, params.reach_m);
    float clear = 1.0;
    float sum = 0.0;
    [[dont_unroll]] for (float taken = 0.0; taken < params.steps; taken++) {
        float next = exp(-optical_depth(from_y, way.y, reach * square((taken + 1.0) / params.steps)));
        sum += (clear - next) * sunlight_at(start + way * (reach * square((taken + jitter) / params.steps)), vec3(0.0));
        clear = next;
    }
    sum += clear - exp(-optical_depth(from_y, way.y, distance));
    return params.light.sun.lux * (sum * MIST.sun_scatter * phase(dot(way, params.light.sun.to_light), MIST.anisotropy));
}

// Steps are even in angle as the light sees them, which cancels its inverse square (Kulla and Fajardo 2012).
vec3 local_light_shafts(uint index, vec3 start, vec3 way, float distance, float jitter) {
    vec3 to_reach = LIGHT.reach.xyz - params.view.eye - start;
    float half_chord2 = square(min(LIGHT.reach.w, 1e9)) - dot(cross(to_reach, way), cross(to_reach, way));
    vec2 ends = clamp(dot(to_reach, way) + vec2(-1.0, 1.0) * sqrt(max(half_chord2, 0.0)), 0.0, distance);
    vec3 sum = vec3(0.0);
    if (ends.y > ends.x) {
        vec3 to_local_light = vec3(unpack_pair(LIGHT.sphere[0]), unpack_pair(LIGHT.sphere[1]).x) - params.view.eye - start;
        float nearest = dot(to_local_light, way);
        float gap = max(length(cross(to_local_light, way)), max(LIGHT.half_size.y, 0.05));
        vec2 angles = atan((ends - nearest) / gap);
        [[dont_unroll]] for (float taken = jitter; taken < params.steps; taken++) {
            float along = gap * tan(mix(angles.x, angles.y, taken / params.steps));
            vec3 offset = start + way * (nearest + along);
            Ray ray = ray_to(index, offset);
            if (ray.fade > 0.0) {
                float seen = local_visibility(index, offset, ray.to_light, 1.0 / ray.inverse_distance, vec3(0.0));
                sum += lux_along(index, ray, LIGHT_RADIUS_M) * (seen / square(ray.inverse_distance));
            }
        }
        sum *= LIGHT.haze * (angles.y - angles.x) / (gap * params.steps * 4.0 * PI);
    }
    return sum;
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
        nits += local_light_shafts(params.local_lights.at[local_light], start, way, depth > 0.0 ? distance : 1e9, jitter);
    }
    imageStore(stored_2d[params.target], ivec2(texel), vec4(min(nits * params.view.exposure, MAX_HALF), 0.0));
}

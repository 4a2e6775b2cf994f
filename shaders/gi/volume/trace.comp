// Adds rays to one face of a probe.

#include "gi/radiance.glsl"
#include "gi/volume/layout.glsl"
#include "lib/view.glsl"

uint index_of(ivec3 probe, uint face) {
    return ((face * INDIRECT_LAYERS + probe.z) * INDIRECT_ROWS + probe.y) * INDIRECT_COLUMNS + probe.x;
}

vec4 past_at(vec3 offset, float distance, uint face) {
    vec3 place = place_among_probes(params.before_from_offset * vec4(offset, 1.0), distance);
    vec4 sum = vec4(0.0);
    [[dont_unroll]] for (int tap = 0; tap < 8; tap++) {
        ivec3 probe = ivec3(place) + ivec3(tap % 2, tap / 2 % 2, tap / 4);
        vec3 shares = 1.0 - abs(place - vec3(probe));
        sum += params.past.at[index_of(min(probe, ivec3(INDIRECT_PROBES) - 1), face)] * (shares.x * shares.y * shares.z);
    }
    return sum;
}

void main() {
    ivec3 probe = ivec3(gl_GlobalInvocationID.xy, gl_GlobalInvocationID.z % INDIRECT_LAYERS);
    uint face = gl_GlobalInvocationID.z / INDIRECT_LAYERS;
    uint index = index_of(probe, face);
    vec2 size = vec2(textureSize(sampled_2d[params.depth], 0));
    vec2 pixel = floor((vec2(probe.xy) + 0.5) / INDIRECT_PROBES.xy * size) + 0.5;
    float depth = texelFetch(sampled_2d[params.depth], ivec2(pixel), 0).r;
    vec3 end = offset_at(vec3(pixel, depth > 0.0 ? depth : 1.0));
    vec3 way = -to_eye_from(end);
    vec3 start = end - way * dot(end, way);
    float along = INDIRECT_FIRST_LAYER_M * pow(INDIRECT_LAYER_RATIO, float(probe.z));
    vec4 past = params.kept > 0.0 ? past_at(start + way * along, along + dot(params.moved, way), face) : vec4(0.0);
    params.next.at[index] = past;

    // A probe behind a surface comes out before it, so none has the light of another room.
    if (depth > 0.0) {
        float clearance_m = distance(end, offset_at(vec3(pixel + vec2(0.0, 0.25 * size.y / INDIRECT_PROBES.y), depth)));
        along = min(along, max(dot(end, way) - clearance_m, 0.5 * dot(end, way)));
    }
    vec3 origin = start + way * along;
    [[dont_unroll]] for (uint ray = 0u; ray < params.ray_count; ray++) {
        vec3 axis = vec3(equal(uvec3(face / 2u), uvec3(0u, 1u, 2u))) * (face % 2u == 0u ? 1.0 : -1.0);
        vec3 direction = cosine_direction(axis, fract(even_pair(params.first_ray + ray) + fractions_of(index * uvec2(0x6A09E667u, 0xBB67AE85u))));
        Arrival arrival = follow_ray(origin, direction, DIFFUSE_SPREAD, 0u);
        vec4 mean = params.next.at[index];
        vec4 found = vec4(arrival.nits + arrival.unlit_albedo * mean.rgb, float(!arrival.is_hit));
        float weight = 1.0 / (params.kept + float(ray) + 1.0);
        params.next.at[index] = mix(mean, found, weight);
        vec3 sunlight = sunlight_of(arrival);
        params.next.at[index].rgb += sunlight * weight;
    }
}

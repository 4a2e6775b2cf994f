// The optical depth of fog volumes and particles up to each froxel, and the light that they scatter.
//
// Their colour is taken through the world's fog and shafts. By parts, that makes laying them over the fogged picture exact.

#include "atmosphere/froxels/column.glsl"

#define MEDIUM params.media.at[number]

// Each is weighted by optical depth, which is in `albedo.a`. `glow.a` is the anisotropy, and `middle_m` the distance.
vec4 albedo = vec4(0.0);
vec4 glow = vec4(0.0);
float middle_m = 0.0;

// The chord is exact, so that nothing thin slips between two slices. Only the soft edge is sampled.
void add_medium(uint number) {
    mat3 rows = mat3(MEDIUM.rows[0], MEDIUM.rows[1], MEDIUM.rows[2]);
    vec3 start = (ray_start - MEDIUM.center) * rows;
    vec3 way = ray_way * rows;
    vec2 ends;
    if (MEDIUM.is_round != 0u) {
        float nearest = -dot(start, way) / dot(way, way);
        vec3 gap = start + way * nearest;
        ends = nearest + vec2(-1.0, 1.0) * sqrt(max(1.0 - dot(gap, gap), 0.0) / dot(way, way));
    } else {
        vec3 slowness = 1.0 / mix(way, vec3(1e-20), lessThan(abs(way), vec3(1e-20)));
        ends = vec2(max_of(-start * slowness - abs(slowness)), -max_of(start * slowness - abs(slowness)));
    }
    ends = vec2(max(ends.x, span.x), min(ends.y, span.y));
    if (ends.y > ends.x) {
        [[dont_unroll]] for (float taken = 0.125; taken < 1.0; taken += 0.25) {
            float distance = mix(ends.x, ends.y, taken);
            vec3 point = start + way * distance;
            vec3 edges = smoothstep(0.0, MEDIUM.softness, 1.0 - (MEDIUM.is_round != 0u ? vec3(length(point), 0.0, 0.0) : abs(point)));
            float depth = 0.25 * (ends.y - ends.x) * MEDIUM.density * edges.x * edges.y * edges.z;
            albedo += vec4(MEDIUM.albedo, 1.0) * depth;
            glow += vec4(MEDIUM.glow_nits, MEDIUM.anisotropy) * depth;
            middle_m += distance * depth;
        }
    }
}

// The mean radiance from all around.
vec3 ambient_nits(vec3 offset) {
    vec3 sum = vec3(0.0);
    [[dont_unroll]] for (int face = 2; face < 4; face++) {
        vec4 near = params.light.indirect.has_volume != 0u ? indirect_face(place_in_indirect_volume(offset), face) : OPEN_SKY;
        sum += 0.5 * (near.rgb + sky_diffuse(vec3(0.0, 5 - 2 * face, 0.0)) * (near.a * AMBIENT.unit_nits));
    }
    return sum;
}

// In a tetrahedron that fills the froxel, so that a shadow's edge crosses it in steps.
float sunlight_around(vec3 offset) {
    float depth = (params.view.clip_from_offset * vec4(offset, 1.0)).w;
    float lit = 0.0;
    [[dont_unroll]] for (int tap = 0; tap < 4; tap++) {
        vec3 corner = vec3(0x78 >> 2 * tap & 3, 0x8D >> 2 * tap & 3, tap) * 0.25 - 0.375;
        vec3 across = mat2x3(params.view.offset_from_pixel) * (corner.xy * params.pixels_per_column * depth);
        lit += 0.25 * sunlight_at(offset + across + ray_way * (corner.z * (span.y - span.x)), vec3(0.0));
    }
    return lit;
}

void main() {
    find_span();
    [[dont_unroll]] for (uint first = 0u; first < params.medium_count; first += FROXEL_SLICES) {
        uint number = min(first + SLICE, params.medium_count - 1u);
        uvec2 met = ballot(number == first + SLICE && ray_meets(MEDIUM.center, MEDIUM.radius_m));
        FOR_VOTED(voted, first, met, add_medium(voted))
    }
    uvec2 lights = lights_on_ray();
    float depth = sum_so_far(albedo.aaaa).a;
    vec3 color = vec3(0.0);
    float share = exp(albedo.a - depth) * (1.0 - exp(-albedo.a));
    if (share > 1e-6) {
        FOR_VOTED(number, 0u, lights, color += local_light_over(params.local_lights.at[number], ray_start, ray_way, span, 2.0, 0.5))
        vec3 offset = ray_start + ray_way * (middle_m / albedo.a);
        color = color / (span.y - span.x) + ambient_nits(offset);
        color += params.light.sun.lux * (sunlight_around(offset) * phase(dot(ray_way, params.light.sun.to_light), glow.a / albedo.a));
        color = fogged((color * albedo.rgb + glow.rgb) / albedo.a, offset, vec3(1.0)) * (share * params.view.exposure);
    }
    vec4 seen = sum_so_far(vec4(color, share));
    // Nothing shows through this much, and light times it still fits a half float.
    depth = min(depth, 12.0);
    store_froxel(vec4(seen.rgb / max(seen.a, 1e-30), 1.0) * depth);
}

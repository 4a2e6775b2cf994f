// The validation views of global illumination. Each shows radiance, as the lit picture does.

#include "gi/radiance.glsl"
#include "lib/view.glsl"

// So that cells of the same light can be told apart.
const float CELL_TINT = 0.5;

vec3 cell_light(Arrival arrival) {
    vec3 point = params.view.eye + arrival.offset;
    CellSearch search = find_cell(point, arrival.normal, level_at(point));
    vec3 tint = 1.0 + CELL_TINT * (unpackUnorm4x8(scramble(search.key)).yzw - 0.5);
    return search.is_found ? CACHE.cells.at[search.slot].nits * tint : vec3(0.0);
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(uvec2(pixel), params.size))) {
        return;
    }
    vec3 origin = offset_at(vec3(vec2(pixel) + 0.5, 1.0));
    vec3 direction = -to_eye_from(origin);
    Arrival arrival = follow_ray(origin, direction, params.spread, 0u);
    vec3 nits = arrival.is_hit ? arrival.nits : sky_specular(direction, 0.0) * params.light.ambient.unit_nits;
    if (params.shows == SHOW_INDIRECT) {
        vec4 light = texelFetch(sampled_2d[params.light.indirect.light], pixel, 0);
        vec3 sky = sky_diffuse(arrival.is_hit ? arrival.normal : direction) * params.light.ambient.unit_nits;
        nits = light.rgb * params.light.indirect.unit_nits + light.a * sky;
    } else if (params.shows == SHOW_RADIANCE_CACHE && arrival.is_hit) {
        nits = cell_light(arrival);
    } else {
        nits += sunlight_of(arrival);
    }
    imageStore(stored_2d[params.target], pixel, vec4(min(nits * params.view.exposure, MAX_HALF), 1.0));
}

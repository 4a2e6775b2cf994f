// One shadow ray from a cell to a local light.

#include "gi/radiance.glsl"

// The most local lights that one ray chooses among.
const uint MAX_CANDIDATES = 32u;

// Each of a cell's rays has its own share of the lights, and picks one of those by its light (Talbot, Cline and Egbert 2005).
vec3 local_lux(vec3 origin, vec3 normal, float size_m, uint ray, inout uint state) {
    uint skip = (BINS.count + CELL_RAYS * MAX_CANDIDATES - 1u) / (CELL_RAYS * MAX_CANDIDATES);
    float total = 0.0;
    uint chosen = 0u;
    [[dont_unroll]] for (uint index = ray + CELL_RAYS * uint(random(state) * float(skip)); index < BINS.count; index += CELL_RAYS * skip) {
        Ray to = ray_to(index, origin);
        float weight = max(to.fade, 0.0) * max(dot(normal, to.to_light), 0.0);
        if (weight > 0.0) {
            weight *= to.fade * luminance(unpack_rgb(LIGHT.candela) + unpack_rgb(LIGHT.outer_candela)) * square(min(to.inverse_distance, 4.0 / size_m));
            total += weight;
            chosen = random(state) * total <= weight ? index : chosen;
        }
    }
    vec3 lux = vec3(0.0);
    if (total > 0.0) {
        uint index = chosen;
        Ray to = ray_to(index, origin);
        // A cell stands for all of its cube, and must not take the hot spot under a light for that.
        float weight = square(to.fade * min(to.inverse_distance, 4.0 / size_m)) * luminance(unpack_rgb(LIGHT.candela) + unpack_rgb(LIGHT.outer_candela));
        lux = lux_along(index, to, 0.25 * size_m) * (total / max(weight, 1e-30) * float(CELL_RAYS * skip));
        lux *= float(!is_blocked(origin, to.to_light, max(0.98 / to.inverse_distance - LIGHT.half_size.y, 0.0)));
    }
    return lux;
}

void main() {
    uint place = gl_GlobalInvocationID.x / CELL_RAYS;
    if (place >= params.work.at[LISTED_COUNT]) {
        return;
    }
    uint ray = gl_GlobalInvocationID.x % CELL_RAYS;
    uint slot = params.listed.at[place];
#define CELL CACHE.cells.at[slot]
    uint state = CACHE.keys.at[slot] + scramble(params.round * CELL_RAYS + ray);
    vec3 lux = local_lux(CELL.point - params.view.eye, normal_of(CELL.orientation), exp2(level_of(CELL.orientation)), ray, state);
    params.samples.at[slot * CELL_RAYS + ray].nits += min(lux / PI, MAX_NITS);
}

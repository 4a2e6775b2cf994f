// One ray of a cell.

#define CLAIMS 1
#include "gi/radiance.glsl"

// Of a cell's life, what it hands on to the cells that it sees is this much less. So none outlives the view's interest for long.
const uint LIFE_PER_BOUNCE = 6u;

void main() {
    uint place = gl_GlobalInvocationID.x / CELL_RAYS;
    if (place >= params.work.at[LISTED_COUNT]) {
        return;
    }
    uint ray = gl_GlobalInvocationID.x % CELL_RAYS;
    uint slot = params.listed.at[place];
#define CELL CACHE.cells.at[slot]
    vec3 direction = cosine_direction(normal_of(CELL.orientation), even_pair(scramble(CACHE.keys.at[slot]) % 4096u + params.round * CELL_RAYS + ray));
    uint number = slot * CELL_RAYS + ray;
    Arrival arrival = follow_ray(CELL.point - params.view.eye, direction, DIFFUSE_SPREAD, claim_of(CELL.life - min(CELL.life, LIFE_PER_BOUNCE), number));
    vec3 guess = arrival.unlit_albedo * CACHE.cells.at[number / CELL_RAYS].nits;
    vec3 nits = arrival.is_hit ? arrival.nits + guess : blurred_sky(direction);
    float height_m = arrival.distance * dot(arrival.normal, direction);
    params.samples.at[number] = CacheSample(nits, arrival.cached + luminance(guess), packSnorm4x8(vec4(arrival.normal, 0.0)), height_m, arrival.distance);
    vec3 sunlight = sunlight_of(arrival);
    params.samples.at[number].nits += sunlight;
}

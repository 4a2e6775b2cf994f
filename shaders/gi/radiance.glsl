// The light that arrives along a ray. What it hits is lit by the sun, through a shadow ray, and by the cache, which has all other light.

#include "gi/rays/trace.glsl"
#include "gi/rays/surface.glsl"
#include "gi/cache/cells.glsl"
#include "gi/directions.glsl"
#include "lighting/in_scattering.glsl"
#include "lighting/sky_light.glsl"
#if CLAIMS
#include "gi/cache/claim.glsl"
#endif

// Its square is still a finite float.
const float MAX_NITS = 1e15;
// How wide a diffuse ray is for each metre, which chooses the mips of what it hits.
const float DIFFUSE_SPREAD = 0.1;
// A hit is lifted off its surface by this fraction of its cell.
const float HIT_LIFT = 0.01;

struct Arrival {
    bool is_hit;
    float distance;
    vec3 offset;
    vec3 normal;
    vec3 nits;
    // The luminance of that which came from the cache.
    float cached;
    // The albedo, if the cache has no light for the hit yet. The caller's own light is then the best guess.
    vec3 unlit_albedo;
    // What the sun adds, unless it is hidden.
    vec3 sun_nits;
};

// A sharp sky would be noise.
vec3 blurred_sky(vec3 direction) {
    return sky_specular(direction, 2.5) * params.light.ambient.unit_nits;
}

// It goes back along the ray too, which keeps it on this side of any wall.
vec3 lifted(vec3 point, vec3 normal, vec3 direction, float distance, float level) {
    float lift_m = HIT_LIFT * exp2(level);
    return point + normal * lift_m - direction * min(lift_m, 0.5 * distance);
}

// All but the sun's light. A `claim` of 0 leaves the cache as it is.
Arrival follow_ray(vec3 origin, vec3 direction, float spread, uint claim) {
    Hit hit = nearest_hit(origin, direction);
    Arrival arrival = Arrival(hit.instance != NO_HIT, hit.distance, vec3(0.0), vec3(0.0), vec3(0.0), 0.0, vec3(0.0), vec3(0.0));
    if (arrival.is_hit) {
        HitSurface surface = surface_at(hit, origin, direction, spread * hit.distance);
        vec3 offset = origin + direction * hit.distance;
        float level = level_at(params.view.eye + offset);
        arrival.offset = lifted(offset, surface.normal, direction, hit.distance, level);
        CellSearch search = find_cell(params.view.eye + arrival.offset, surface.normal, level);
#if CLAIMS
        if (claim != 0u && search.slot != NO_SLOT) {
            params.claims.hits.at[hit_of(claim)] = CacheHit(params.view.eye + arrival.offset, pack_orientation(surface.normal, level), search.key);
            atomicMax(params.claims.greatest.at[search.slot], claim);
        }
#endif
        bool has_light = search.is_found && CACHE.cells.at[search.slot].updates > 0.0;
        vec3 cached = has_light ? CACHE.cells.at[search.slot].nits : vec3(0.0);
#if BLENDS_CELLS
        cached = blend_cells(params.view.eye + arrival.offset, surface.normal, level, cached);
#endif
        cached *= surface.albedo;
        arrival.normal = surface.normal;
        arrival.nits = min(cached + surface.emission, MAX_NITS);
        arrival.cached = luminance(cached);
        arrival.unlit_albedo = has_light ? vec3(0.0) : surface.albedo;
        arrival.sun_nits = min(surface.albedo * params.light.sun.lux * (max(dot(surface.normal, params.light.sun.to_light), 0.0) / PI), MAX_NITS);
    }
    return arrival;
}

// It traces a ray, through which the caller should keep as few values as it can.
vec3 sunlight_of(Arrival arrival) {
    return max_of(arrival.sun_nits) > 0.0 && !is_blocked(arrival.offset, params.light.sun.to_light, RAYS.reach_m) ? arrival.sun_nits : vec3(0.0);
}

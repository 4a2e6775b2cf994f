// One ray of a texel. It gives the radiance of what it hits, and the sky's luminance that way, which is negated if it is hidden.

#define CLAIMS 1
#include "gi/radiance.glsl"
#include "gi/screen_origin.glsl"
#include "gi/gather/texel.glsl"
#include "gi/gather/direction.glsl"

void main() {
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy) * params.stride + ivec2(GATHER.round, GATHER.round / 2u) % params.stride;
    uint ray = gl_GlobalInvocationID.z;
    if (!is_in_grid(texel) || fetch(params.guide, texel).w < 0.0) {
        return;
    }
    vec3 normal = normal_in(fetch(params.guide, texel));
    ivec2 pixel = pixel_of(texel) + shift_in(fetch(params.past_state, texel));
    vec3 origin = ray_origin(vec3(vec2(pixel) + 0.5, fetch(params.depth, pixel).r), normal);
    vec3 direction = direction_of(texel, ray, normal);
    uint number = number_of(texel, ray);
    float sky = max(luminance(blurred_sky(direction)), 1e-12);
    Arrival arrival = follow_ray(origin, direction, DIFFUSE_SPREAD, claim_of(params.life, CACHE.slot_count * CELL_RAYS + number));
    vec4 own = fetch(params.past_light, texel);
    vec3 guess = own.rgb + own.a * fetch(params.past_state, texel).y;
    params.samples.at[number] = vec4(arrival.nits + arrival.unlit_albedo * guess, arrival.is_hit ? -sky : sky);
    vec3 sunlight = sunlight_of(arrival);
    params.samples.at[number].rgb += sunlight;
}

// The shafts up to each froxel, and in alpha what the fog lets through from there.

#include "atmosphere/froxels/column.glsl"

const float STEPS = 2.0;

vec3 haze_of(uint index) {
    return local_light_over(index, ray_start, ray_way, span, STEPS, 0.5) * LIGHT.haze;
}

void main() {
    find_span();
    uvec2 lights = lights_on_ray();
    vec3 nits = vec3(0.0);
    FOR_VOTED(number, 0u, lights, nits += haze_of(params.local_lights.at[number]))
    float clear = fog_transmittance(ray_start, ray_way, span.x);
    if (MIST.sun_scatter > 0.0) {
        float lit = 0.0;
        [[dont_unroll]] for (float taken = 0.0; taken < STEPS; taken++) {
            float next = fog_transmittance(ray_start, ray_way, mix(span.x, span.y, (taken + 1.0) / STEPS));
            lit += (clear - next) * sunlight_at(ray_start + ray_way * mix(span.x, span.y, (taken + 0.5) / STEPS), vec3(0.0));
            clear = next;
        }
        nits += god_rays(ray_way) * lit;
    }
    store_froxel(vec4(sum_so_far(vec4(nits * params.view.exposure, 0.0)).rgb, clear));
}

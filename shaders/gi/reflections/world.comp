// Follows a reflected ray through the world, for as much of it as the screen could not answer. What is left to the sky stays transparent.

#define BLENDS_CELLS 1
#include "gi/radiance.glsl"
#include "gi/screen_origin.glsl"
#include "gi/reflections/weights.glsl"
#include "gi/reflections/ray.glsl"

const float SURE = 0.95;

vec4 from_world(ivec2 pixel, SpecularLobe lobe) {
    vec3 origin = ray_origin(vec3(vec2(pixel) + 0.5, depth_at(pixel)), lobe.normal);
    vec3 direction = reflected_ray(lobe, to_eye_from(origin), pattern(gl_GlobalInvocationID.xy, lobe).xy);
    Arrival arrival = follow_ray(origin, direction, params.spread + 0.5 * square(lobe.roughness), 0u);
    vec4 around = texelFetch(sampled_2d[params.light.indirect.light], pixel, 0);
    vec3 guess = around.rgb * params.light.indirect.unit_nits + around.a * sky_diffuse(arrival.normal + vec3(0.0, 1e-3, 0.0)) * params.light.ambient.unit_nits;
    return vec4(min((arrival.nits + arrival.unlit_albedo * guess + sunlight_of(arrival)) * params.view.exposure, MAX_HALF), float(arrival.is_hit));
}

void main() {
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy);
    if (all(lessThan(uvec2(texel), params.size))) {
        uvec4 words = lobe_at(texel * params.screen.stride);
        // Were this the same fetch as the later one, its colour would wait in registers through the rays.
        bool is_sure = params.has_hits != 0u && textureLod(sampled_2d[params.hits], (vec2(texel) + 0.5) / vec2(params.size), 0.0).a > SURE;
        vec4 world = reflects(words) && !is_sure ? from_world(texel * params.screen.stride, unpack_lobe(words)) : vec4(0.0);
        vec4 screen = params.has_hits != 0u ? texelFetch(sampled_2d[params.hits], texel, 0) : vec4(0.0);
        imageStore(stored_2d[params.target], texel, min(is_sure ? screen / screen.a : screen + world * (1.0 - screen.a), MAX_HALF));
    }
}

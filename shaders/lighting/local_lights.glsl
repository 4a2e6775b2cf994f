// The rows of the light table, as points.
#ifndef LOCAL_LIGHTS_GLSL
#define LOCAL_LIGHTS_GLSL

#include "lib/bins.glsl"
#include "lib/environment.glsl"
#include "lib/packing.glsl"
#include "shadows/sampling.glsl"

#define BINS params.light.bins

// Closer than this to a light, it gets no brighter.
const float LIGHT_RADIUS_M = 1e-3;

struct Ray {
    // Of unit length.
    vec3 to_light;
    float inverse_distance;
    // The root of what range and cone leave. Out of range it is 0 or less.
    float fade;
};

Ray ray_to(uint index, vec3 offset) {
    vec4 sphere = vec4(unpack_pair(LIGHT.sphere[0]), unpack_pair(LIGHT.sphere[1]));
    vec3 to_light = sphere.xyz - params.view.eye - offset;
    float distance2 = max(dot(to_light, to_light), square(LIGHT_RADIUS_M));
    Ray ray = Ray(to_light, inversesqrt(distance2), 1.0 - square(distance2 * sphere.w));
    ray.to_light *= ray.inverse_distance;
    if (sphere.w < 0.0) {
        ray.fade *= saturate(dot(LIGHT.cone, ray.to_light) + LIGHT.cone_offset);
    }
    return ray;
}

vec3 candela_along(uint index, Ray ray) {
    vec3 candela = unpack_rgb(LIGHT.candela);
#if AREA_LIGHTS
    candela = mix(candela, unpack_rgb(LIGHT.outer_candela), LIGHT.inverse_range / ray.inverse_distance);
#endif
#if COOKIES
    if (LIGHT.cookie != NO_COOKIE) {
        vec3 way = -ray.to_light * mat3(LIGHT.right, LIGHT.down, cross(LIGHT.right, LIGHT.down));
        vec2 uv = LIGHT.cookie_zoom > 0.0 ? way.xy / max(way.z, 1e-6) * LIGHT.cookie_zoom + 0.5 : equirectangular_uv(vec3(way.z, -way.y, way.x));
        candela *= textureLod(DIVERGENT_TEXTURE(LIGHT.cookie), uv, 0.0).rgb;
    }
    vec3 from_light = -ray.to_light / ray.inverse_distance;
    vec3 position = vec3(unpack_pair(LIGHT.sphere[0]), unpack_pair(LIGHT.sphere[1]).x) + from_light;
    vec4 values = vec4(LIGHT.hook_values[0], LIGHT.hook_values[1], LIGHT.hook_values[2], LIGHT.hook_values[3]);
    candela *= run_light_hook(LIGHT.hook, values, position, from_light * mat3(LIGHT.right, LIGHT.down, cross(LIGHT.right, LIGHT.down)));
#endif
    return candela;
}

// On a surface that faces it, and without shadows. It counts as no nearer than `min_m`.
vec3 lux_along(uint index, Ray ray, float min_m) {
    float fraction = square(ray.fade * min(ray.inverse_distance, 1.0 / min_m));
#if AREA_LIGHTS
    if (LIGHT.shape == RECTANGLE) {
        fraction *= saturate(-dot(cross(LIGHT.right, LIGHT.down), ray.to_light));
    }
#endif
    return candela_along(index, ray) * fraction;
}

#endif

// Gathers all direct light at one probe, with its shadows.

#include "lighting/in_scattering.glsl"
#include "lighting/attenuation.glsl"
#include "common/harmonics.glsl"

// The corners of a tetrahedron, over which a shadow's edge is smoothed.
const vec3 TAPS[] = {vec3(0.4, 0.4, 0.4), vec3(0.4, -0.4, -0.4), vec3(-0.4, 0.4, -0.4), vec3(-0.4, -0.4, 0.4)};
// They lie this many radii toward the light, clear of the thing that the probe is for, which may cast too.
const float CLEARANCE = 1.7;

vec3 sums[9];

void add(vec3 to_light, vec3 lux) {
    float[9] basis = harmonics(to_light);
    [[unroll]] for (int term = 0; term < 9; term++) {
        sums[term] += lux * basis[term];
    }
}

void main() {
    uint probe = gl_GlobalInvocationID.x;
    if (probe >= params.count) {
        return;
    }
    vec4 sphere = params.spheres.at[probe];
    float sunlight = 0.0;
    [[dont_unroll]] for (int tap = 0; tap < TAPS.length(); tap++) {
        sunlight += 0.25 * sunlight_at(sphere.xyz + (TAPS[tap] + CLEARANCE * params.light.sun.to_light) * sphere.w, vec3(0.0));
    }
    [[unroll]] for (int term = 0; term < 9; term++) {
        sums[term] = vec3(0.0);
    }
    add(params.light.sun.to_light, params.light.sun.lux * sunlight);
    float unshadowed = 0.0;
    [[dont_unroll]] for (uint index = 0u; index < BINS.count; index++) {
        Ray ray = ray_to(index, sphere.xyz);
        if (ray.fade > 0.0) {
            float seen = LIGHT.shadow == NO_SHADOW ? 1.0 : 0.0;
            [[dont_unroll]] for (int tap = 0; tap < TAPS.length() && LIGHT.shadow != NO_SHADOW; tap++) {
                vec3 aside = TAPS[tap] * sphere.w + ray.to_light * min(CLEARANCE * sphere.w, 0.5 / ray.inverse_distance);
                vec3 way = ray.to_light / ray.inverse_distance - aside;
                seen += 0.25 * local_visibility(index, sphere.xyz + aside, safe_normalize(way), length(way), vec3(0.0));
            }
            vec3 lux = lux_along(index, ray, max(sphere.w, LIGHT_RADIUS_M));
            unshadowed += luminance(lux);
            add(ray.to_light, lux * seen);
        }
    }
    [[unroll]] for (int term = 0; term < 9; term++) {
        params.harmonics.at[9u * probe + term] = vec4(sums[term] * COSINE_WEIGHTS[term], ambient_fraction(unshadowed));
    }
}

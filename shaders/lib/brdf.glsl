// The one BRDF: Lambert under GGX, with Schlick's Fresnel and height-correlated Smith masking.
#ifndef BRDF_GLSL
#define BRDF_GLSL

#include "lib/math.glsl"

// Below this, a punctual light's highlight is too small and too bright to sample.
const float MIN_ROUGHNESS = 0.045;

// All that a light loop keeps in registers.
struct Surface {
    vec3 normal;
    vec3 to_eye;
    // Roughness to the fourth.
    float alpha2;
    // The albedo, less what the specular layer reflects.
    vec3 diffuse;
    vec3 f0;
    float f90;
};

float ggx_distribution(float n_dot_h, float alpha2) {
    return alpha2 / (PI * square(n_dot_h * n_dot_h * (alpha2 - 1.0) + 1.0));
}

// Masking and shadowing, over 4 n·l n·v (Heitz 2014).
float smith_visibility(float n_dot_l, float n_dot_v, float alpha2) {
    float view = n_dot_l * sqrt(n_dot_v * n_dot_v * (1.0 - alpha2) + alpha2);
    float light = n_dot_v * sqrt(n_dot_l * n_dot_l * (1.0 - alpha2) + alpha2);
    return 0.5 / (view + light);
}

float schlick_weight(float v_dot_h) {
    float x = 1.0 - v_dot_h;
    return square(x * x) * x;
}

// A mapped or interpolated normal can face away from the eye.
float facing(vec3 normal, vec3 to_eye) {
    return clamp(abs(dot(normal, to_eye)), 1e-4, 1.0);
}

// The radiance toward the eye for each lux that arrives from `to_light`.
vec3 reflected(Surface surface, vec3 to_light) {
    vec3 halfway = to_light + surface.to_eye;
    float length2 = max(dot(halfway, halfway), 1e-12);
    float inverse_length = inversesqrt(length2);
    float n_dot_h = saturate(dot(surface.normal, halfway) * inverse_length);
    float n_dot_l = saturate(dot(surface.normal, to_light));
    float lobe = ggx_distribution(n_dot_h, surface.alpha2)
        * smith_visibility(n_dot_l, facing(surface.normal, surface.to_eye), surface.alpha2);
    // Between unit vectors, v·h is half the length of their sum.
    float weight = schlick_weight(saturate(0.5 * length2 * inverse_length));
    return (surface.diffuse * (1.0 / PI) + mix(surface.f0, vec3(surface.f90), weight) * lobe) * n_dot_l;
}

// How much the specular layer's further bounces multiply its first (Fdez-Agüera 2019).
// `albedo` is the BRDF table's pair: one bounce reflects `f0 * albedo.x + albedo.y`.
vec3 multiple_scattering(vec3 f0, vec2 albedo) {
    vec3 mean_fresnel = f0 + (1.0 - f0) / 21.0;
    return 1.0 / (1.0 - mean_fresnel * (1.0 - albedo.x - albedo.y));
}

#endif

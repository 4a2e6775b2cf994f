// The one BRDF: Lambert under GGX, with Schlick's Fresnel and height-correlated Smith masking. Features add other lobes.
#ifndef BRDF_GLSL
#define BRDF_GLSL

#include "lib/features.glsl"
#include "lib/math.glsl"

// Below this, a punctual light's highlight is too small and too bright to sample.
const float MIN_ROUGHNESS = 0.045;

// All that a light loop keeps in registers. Each lobe's weight is less what the layers above it take.
struct Surface {
    vec3 normal;
    vec3 to_eye;
    // Roughness to the fourth.
    float alpha2;
    // The albedo, less what the specular layer reflects.
    vec3 diffuse;
    vec3 f0;
    float f90;
#if ANISOTROPIC_LOBE
    // The direction in which it is rougher, and its alpha along that.
    vec3 tangent;
    float tangent_alpha;
#endif
#if CLEARCOAT
    vec3 coat_normal;
    float coat;
    float coat_alpha2;
#endif
#if SHEEN_LOBE
    vec3 sheen;
    float sheen_alpha;
#endif
#if TRANSMISSION
    vec3 transmitted;
    float transmitted_alpha2;
#endif
#if TRANSLUCENT
    vec3 diffused_through;
#endif
#if HAIR
    // The light that has been inside a strand, and how far its lobe leans along that.
    vec3 hair;
    float hair_shift;
#endif
#if RETRO
    float retro_gain;
#endif
#if LIGHT_WRAP
    vec3 smooth_normal;
    vec3 wrap;
#endif
#if SKIN
    // How far each colour scatters, over the radius of its curve.
    vec3 spread;
#endif
};

// Only a shader that keeps diffuse light apart reads these two, so they cost the others nothing.
// The diffuse lobe's part of the last reflection, and of all the radiance so far.
vec3 diffuse_term = vec3(0.0);
vec3 diffuse_part = vec3(0.0);

vec3 lit_by(vec3 reflection, vec3 lux) {
    diffuse_part += diffuse_term * lux;
    return reflection * lux;
}

float ggx_distribution(float n_dot_h, float alpha2) {
    return alpha2 / (PI * square(n_dot_h * n_dot_h * (alpha2 - 1.0) + 1.0));
}

// 2 n·l n·v, over masking and shadowing (Heitz 2014).
float smith_denominator(float n_dot_l, float n_dot_v, float alpha2) {
    return n_dot_l * sqrt(n_dot_v * n_dot_v * (1.0 - alpha2) + alpha2) + n_dot_v * sqrt(n_dot_l * n_dot_l * (1.0 - alpha2) + alpha2);
}

float smith_visibility(float n_dot_l, float n_dot_v, float alpha2) {
    return 0.5 / smith_denominator(n_dot_l, n_dot_v, alpha2);
}

// The distribution times the visibility, with one division, for a half vector of any length. `along` is its part along the normal.
float ggx_terms(float along, float length2, float n_dot_l, float n_dot_v, float alpha2) {
    float along2 = min(square(max(along, 0.0)), length2);
    float masks = smith_denominator(n_dot_l, n_dot_v, alpha2);
    return alpha2 * square(length2) / (2.0 * PI * square(along2 * alpha2 + (length2 - along2)) * masks);
}

float schlick_weight(float v_dot_h) {
    float x = 1.0 - v_dot_h;
    return square(x * x) * x;
}

// A mapped or interpolated normal can face away from the eye.
float facing(vec3 normal, vec3 to_eye) {
    return clamp(abs(dot(normal, to_eye)), 1e-4, 1.0);
}

// How much fibres hide each other, as Estevez and Kulla (2017) fit it.
float sheen_lambda(float cosine, float alpha) {
    float smoothness = square(1.0 - alpha);
    vec4 k = mix(vec4(21.5473, 3.82987, 0.19823, -1.97760), vec4(25.3245, 3.32435, 0.16801, -1.27393), smoothness);
    vec2 x = vec2(max(min(cosine, 1.0 - cosine), 1e-6), 0.5);
    vec2 curve = k.x / (1.0 + k.y * pow(x, k.zz)) + k.w * x + mix(-4.32054, -4.85967, smoothness);
    return exp(cosine < 0.5 ? curve.x : 2.0 * curve.y - curve.x);
}

// Their distribution of fibres, with its masking.
float sheen_lobe(float n_dot_l, float n_dot_v, float n_dot_h, float alpha) {
    float fibres = (2.0 + 1.0 / alpha) * pow(max(1.0 - n_dot_h * n_dot_h, 1e-8), 0.5 / alpha) / (2.0 * PI);
    return fibres / max((1.0 + sheen_lambda(n_dot_l, alpha) + sheen_lambda(n_dot_v, alpha)) * 4.0 * n_dot_l * n_dot_v, 1.0);
}

// The specular lobe without its Fresnel term, times n·l.
float ggx_lobe(vec3 normal, vec3 to_eye, vec3 to_light, float alpha2) {
    float n_dot_l = saturate(dot(normal, to_light));
    float n_dot_h = saturate(dot(normal, safe_normalize(to_light + to_eye)));
    return ggx_distribution(n_dot_h, alpha2) * smith_visibility(n_dot_l, facing(normal, to_eye), alpha2) * n_dot_l;
}

#include "lib/diffuse.glsl"

// Anisotropy takes a painted lobe's place. Of rows that are lent, only some have either.
#if PAINTED_LOBE && LENT_LOBES
#define PAINTED_AMOUNT (LOBES.painted_steps_per_slope > 0.0 && LOBES.anisotropy == 0.0 ? LOBE_AMOUNT : 0.0)
#elif PAINTED_LOBE && !ANISOTROPIC_LOBE
#define PAINTED_AMOUNT 1.0
#else
#define PAINTED_AMOUNT 0.0
#endif
#define IS_PAINTED (PAINTED_AMOUNT > 0.0)

#if PAINTED_LOBE
// A painted distribution of slopes, which roughness only scales. So one normalisation holds for every roughness.
float painted_distribution(float n_dot_h, float alpha2) {
    float cos2 = max(n_dot_h * n_dot_h, 1e-4);
    float place = sqrt((1.0 - cos2) / (cos2 * alpha2)) * LOBES.painted_steps_per_slope;
    uint step = min(uint(place), RAMP_STEPS - 2u);
    float density = mix(LOBES.painted[step], LOBES.painted[step + 1u], fract(place));
    return place < float(RAMP_STEPS - 1u) ? density / (PI * alpha2 * cos2 * cos2) : 0.0;
}
#endif

#if ANISOTROPIC_LOBE
float anisotropic_visibility(Surface surface, vec3 to_light, float n_dot_l, float n_dot_v) {
    vec2 alpha = vec2(surface.tangent_alpha, sqrt(surface.alpha2));
    mat2x3 frame = mat2x3(surface.tangent, cross(surface.normal, surface.tangent));
    float view = n_dot_l * length(vec3(surface.to_eye * frame * alpha, n_dot_v));
    float light = n_dot_v * length(vec3(to_light * frame * alpha, n_dot_l));
    return 0.5 / max(view + light, 1e-8);
}

// GGX with one alpha along the tangent and another across it.
float anisotropic_lobe(Surface surface, vec3 halfway, vec3 to_light, float n_dot_l, float n_dot_v) {
    vec2 alpha = vec2(surface.tangent_alpha, sqrt(surface.alpha2));
    vec3 stretched = vec3(halfway * mat2x3(surface.tangent, cross(surface.normal, surface.tangent)) / alpha, dot(halfway, surface.normal));
    return anisotropic_visibility(surface, to_light, n_dot_l, n_dot_v) / max(PI * alpha.x * alpha.y * square(dot(stretched, stretched)), 1e-12);
}
#endif

// The radiance toward the eye for each lux that arrives from `to_light`.
vec3 reflected(Surface surface, vec3 to_light) {
    vec3 halfway = to_light + surface.to_eye;
    float length2 = max(dot(halfway, halfway), 1e-8);
    float inverse_length = inversesqrt(length2);
    float n_dot_h = saturate(dot(surface.normal, halfway) * inverse_length);
    float n_dot_l = saturate(dot(surface.normal, to_light));
    float n_dot_v = facing(surface.normal, surface.to_eye);
#if ANISOTROPIC_LOBE
    float lobe = anisotropic_lobe(surface, halfway * inverse_length, to_light, n_dot_l, n_dot_v);
#elif PAINTED_LOBE && !LENT_LOBES
    float lobe = 0.0;
#else
    float lobe = ggx_terms(dot(surface.normal, halfway), length2, n_dot_l, n_dot_v, surface.alpha2);
#endif
#if PAINTED_LOBE
    if (IS_PAINTED) {
        lobe = mix(lobe, painted_distribution(n_dot_h, surface.alpha2) * smith_visibility(n_dot_l, n_dot_v, surface.alpha2), PAINTED_AMOUNT);
    }
#endif
    // Between unit vectors, v·h is half the length of their sum.
    float weight = schlick_weight(saturate(0.5 * sqrt(length2)));
#if RETRO || WRAPS
    diffuse_term = surface.diffuse * diffuse_cosine(surface, to_light, n_dot_v, 0.5 * length2) * (1.0 / PI);
    vec3 sum = diffuse_term + mix(surface.f0, vec3(surface.f90), weight) * (lobe * n_dot_l);
#else
    diffuse_term = surface.diffuse * (n_dot_l / PI);
    vec3 sum = (surface.diffuse * (1.0 / PI) + mix(surface.f0, vec3(surface.f90), weight) * lobe) * n_dot_l;
#endif
#if HAIR
    // A strand's scales are tilted, so the light that comes back out makes a second, wider highlight beside the first.
    Surface inner = surface;
    inner.normal = safe_normalize(surface.normal + cross(surface.normal, surface.tangent) * surface.hair_shift);
    inner.alpha2 = min(4.0 * surface.alpha2, 1.0);
    inner.tangent_alpha = max(surface.tangent_alpha, sqrt(inner.alpha2));
    float inner_n_dot_l = saturate(dot(inner.normal, to_light));
    float inner_lobe = anisotropic_lobe(inner, halfway * inverse_length, to_light, inner_n_dot_l, facing(inner.normal, surface.to_eye));
    sum += surface.hair * (inner_lobe * min(inner_n_dot_l, 4.0 * n_dot_l));
#endif
#if CLEARCOAT
    sum += surface.coat * mix(0.04, 1.0, weight) * ggx_lobe(surface.coat_normal, surface.to_eye, to_light, surface.coat_alpha2);
#endif
#if SHEEN_LOBE
    sum += surface.sheen * (sheen_lobe(n_dot_l, n_dot_v, n_dot_h, surface.sheen_alpha) * n_dot_l);
#endif
#if TRANSMISSION
    // A thin wall passes light as it would reflect that light's mirror image.
    sum += surface.transmitted * ggx_lobe(surface.normal, surface.to_eye, reflect(to_light, surface.normal), surface.transmitted_alpha2);
#endif
#if TRANSLUCENT
    sum += surface.diffused_through * (saturate(-dot(surface.normal, to_light)) / PI);
#endif
    return sum;
}

// How much the specular layer's further bounces multiply its first (Fdez-Agüera 2019).
// `albedo` is the BRDF table's pair: one bounce reflects `f0 * albedo.x + albedo.y`.
vec3 multiple_scattering(vec3 f0, vec2 albedo) {
    vec3 mean_fresnel = f0 + (1.0 - f0) / 21.0;
    return 1.0 / (1.0 - mean_fresnel * (1.0 - albedo.x - albedo.y));
}

#endif

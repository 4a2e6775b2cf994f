// The reflectance of a thin film over another material (Belcour and Barla 2017).

#include "lib/brdf.glsl"

// The eye's response to interference after a difference in path, from Gaussians fitted to the Fourier transforms of the CIE's
// curves. Lengths are in micrometres. The last lobe is the second hump of X.
vec3 interference(float path_um, vec3 shift) {
    const vec4 WAVENUMBERS = vec4(1.6810, 1.7953, 2.2084, 2.2399);
    const vec4 VARIANCES = vec4(4.3278e-3, 9.3046e-3, 6.6121e-3, 4.5282e-3);
    const vec4 AREAS = vec4(0.8466, 1.0002, 1.0011, 0.1539);
    const mat3 REC709_FROM_XYZ = mat3(3.24045, -0.96927, 0.05564, -1.53714, 1.87601, -0.20403, -0.49853, 0.04156, 1.05723);
    float phase = 2.0 * PI * path_um;
    vec4 lobes = AREAS * cos(WAVENUMBERS * phase + shift.xyzx) * exp(-VARIANCES * phase * phase);
    return REC709_FROM_XYZ * vec3(lobes.x + lobes.w, lobes.yz);
}

vec3 thin_film(float cosine, float film_ior, float thickness_nm, vec3 base_f0) {
    float inner_cosine = sqrt(saturate(1.0 - (1.0 - cosine * cosine) / square(film_ior)));
    vec3 root = sqrt(min(base_f0, 0.9999));
    vec3 base_ior = (1.0 + root) / (1.0 - root);
    vec3 contrast = (base_ior - film_ior) / (base_ior + film_ior);
    float top = mix(square((film_ior - 1.0) / (film_ior + 1.0)), 1.0, schlick_weight(cosine));
    vec3 bottom = mix(contrast * contrast, vec3(1.0), schlick_weight(inner_cosine));

    vec3 round_trip = clamp(top * bottom, 1e-5, 0.9999);
    vec3 escaping = square(1.0 - top) * bottom / (1.0 - round_trip);
    // A reflection off a thinner medium turns the phase round, and the one under the film's top always is.
    vec3 shift = PI * step(0.0, contrast);
    float path_um = 2e-3 * film_ior * thickness_nm * inner_cosine;
    vec3 amplitude = 2.0 * (escaping - (1.0 - top)) * sqrt(round_trip);
    vec3 fringes = interference(path_um, shift) + sqrt(round_trip) * interference(2.0 * path_um, 2.0 * shift);
    return saturate(top + escaping + amplitude * fringes);
}

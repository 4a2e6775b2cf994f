// The reflected ray of a texel, which the screen and the world both follow.

#include "lib/sampling.glsl"

// Each of 4 x 4 texels takes its own part of the lobe, and the filter's width averages them all. The third number is for a march.
vec3 pattern(uvec2 texel, SpecularLobe lobe) {
    texel = lobe.roughness > MIRROR_ROUGHNESS ? texel : uvec2(0u);
    uint index = (texel.x + 2u * texel.y) % 4u * 4u + (texel.y + texel.x / 2u) % 4u;
    vec3 own = vec3(hammersley(index, 16u), float(index * 7u % 16u) / 16.0);
    return fract(own + vec3(0.819173, 0.671044, 0.549700) * float(params.turn & 1023u));
}

vec3 reflected_ray(SpecularLobe lobe, vec3 to_eye, vec2 random) {
    // The lobe's long tail would only add noise.
    vec3 facet = sample_ggx(random * vec2(0.7, 1.0), square(square(lobe.roughness)));
    vec3 side = normalize(cross(lobe.normal, abs(lobe.normal.x) < 0.7 ? vec3(1.0, 0.0, 0.0) : vec3(0.0, 1.0, 0.0)));
    vec3 ray = reflect(-to_eye, mat3(side, cross(lobe.normal, side), lobe.normal) * facet);
    return ray - 2.0 * min(dot(ray, lobe.normal), 0.0) * lobe.normal;
}

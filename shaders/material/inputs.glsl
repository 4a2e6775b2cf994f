// The material of one point, on its way to the light. Meshes, terrain, grass and the G-buffer all come to this.
#ifndef INPUTS_GLSL
#define INPUTS_GLSL

#include "lib/features.glsl"
#include "lib/math.glsl"

// Custom materials rely on these names.
struct Inputs {
    // The linear colour, and alpha.
    vec4 base;
    vec3 normal;
    float metallic;
    float roughness;
    float occlusion;
    // In nits, beside what a mesh's material has of its own.
    vec3 emission;
    float fuzz;
    float translucency;
    float wetness;
    // Below 0, it follows from the rest.
    float porosity;
    // Of a non-metal that faces the eye.
    float reflectance;
};

const float DRY_REFLECTANCE = 0.04;
const float WET_REFLECTANCE = 0.02;

Inputs plain_inputs(vec4 base, vec3 normal, float metallic, float roughness, float occlusion) {
    return Inputs(base, normal, metallic, roughness, occlusion, vec3(0.0), 0.0, 0.0, 0.0, -1.0, DRY_REFLECTANCE);
}

// Iridescence for what has no row of lobes. The colour of a metal's reflection is its base colour, so the ramp takes that over.
#define TINT_BY_RAMP(inputs, offset, ramp, steps, amount) { \
    float tint_at = (1.0 - saturate(dot(inputs.normal, to_eye_from(offset)))) * (float(steps) - 1.001); \
    inputs.base.rgb = mix(inputs.base.rgb, mix(ramp[uint(tint_at)], ramp[uint(tint_at) + 1u], fract(tint_at)), amount); \
    inputs.metallic = mix(inputs.metallic, 1.0, amount); \
}

vec3 unpack_normal(vec3 texel, float scale) {
    texel = texel * 2.0 - 1.0;
    // A map of two channels reads as 0 in blue, which no normal has.
    return vec3(texel.xy * scale, texel.z > -1.0 ? texel.z : sqrt(saturate(1.0 - dot(texel.xy, texel.xy))));
}

// Metals and smooth things are sealed.
float porosity_of(float given, float metallic, float roughness) {
    return given < 0.0 ? roughness * (1.0 - metallic) : given;
}

#endif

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

// Metals and smooth things are sealed.
float porosity_of(float given, float metallic, float roughness) {
    return given < 0.0 ? roughness * (1.0 - metallic) : given;
}

#endif

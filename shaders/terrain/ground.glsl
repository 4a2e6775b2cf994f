#ifndef GROUND_GLSL
#define GROUND_GLSL

// The material of one point of the terrain.
struct Ground {
    vec3 albedo;
    vec3 normal;
    float roughness;
    float occlusion;
};

#endif

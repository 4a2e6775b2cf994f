// What a custom material's function is given, on a mesh, a decal or a particle.
#ifndef FRAGMENT_GLSL
#define FRAGMENT_GLSL

#include "lib/noise.glsl"
#include "material/inputs.glsl"

// Custom materials rely on these names.
struct Fragment {
    vec3 position;
    vec3 normal;
    vec3 to_eye;
    vec2 uv;
    float time_s;
    vec4 values[2];
    vec4 instance[2];
    vec2 screen_uv;
};

#endif

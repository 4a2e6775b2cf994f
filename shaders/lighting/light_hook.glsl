// Runs the custom shader of a light.
#ifndef LIGHT_HOOK_GLSL
#define LIGHT_HOOK_GLSL

#include "lib/math.glsl"
#include "lib/noise.glsl"

// Custom lights rely on these names.
struct LitPoint {
    vec3 position;
    vec3 local;
    float time_s;
    vec4 values;
};

#include "lighting/hooks.glsl"

// What multiplies the light there.
vec3 run_light_hook(uint hook, vec4 values, vec3 position, vec3 local) {
#define CALL_LIGHT(number, function) if (hook == number) { \
        return max(function(LitPoint(position, local, params.light.styling.time_s, values)), 0.0); \
    }
    FOR_HOOKS(CALL_LIGHT)
    return vec3(1.0);
}

#endif

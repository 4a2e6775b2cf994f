// The filtered environment, in its own unit. A frame may have probes or fog and no environment, which is one of black.
#ifndef SKY_LIGHT_GLSL
#define SKY_LIGHT_GLSL

#include "lib/environment.glsl"
#include "lib/images.glsl"

#define AMBIENT params.light.ambient

vec3 sky_specular(vec3 direction, float mip) {
    return AMBIENT.has_directions != 0u ? textureLod(sampled_cube[AMBIENT.specular], direction, mip).rgb : AMBIENT.color;
}

vec3 sky_diffuse(vec3 normal) {
    return AMBIENT.has_directions != 0u ? textureLod(sampled_cube[AMBIENT.diffuse], normal, 0.0).rgb : AMBIENT.color;
}

#endif

// The filtered environment, in its own unit. A frame may have probes or fog, and no environment.
#ifndef SKY_LIGHT_GLSL
#define SKY_LIGHT_GLSL

#include "lib/environment.glsl"
#include "lib/images.glsl"

vec3 sky_specular(vec3 direction, float mip) {
    return params.light.ambient.last_mip > 0.0 ? textureLod(sampled_cube[params.light.ambient.specular], direction, mip).rgb : vec3(0.0);
}

vec3 sky_diffuse(vec3 normal) {
    return params.light.ambient.last_mip > 0.0 ? textureLod(sampled_cube[params.light.ambient.diffuse], normal, 0.0).rgb : vec3(0.0);
}

#endif

// Global attenuation: the fraction of ambient light that direct light lets a point have. Neither shadows nor normals have a say.
#ifndef ATTENUATION_GLSL
#define ATTENUATION_GLSL

#include "lighting/local_lights.glsl"

float ambient_fraction(float local_lux) {
    float fraction = saturate((local_lux + luminance(params.light.sun.lux)) * params.light.attenuation.per_lux);
    return mix(params.light.attenuation.least, 1.0, fraction);
}

float lux_of(uint index, vec3 offset) {
    Ray ray = ray_to(index, offset);
    return ray.fade > 0.0 ? luminance(lux_along(index, ray, LIGHT_RADIUS_M)) : 0.0;
}

#endif

// How far the smooth surface that a triangle stands for lies above it. A bulge is the root of that height's fraction of its limit.
#ifndef SHADOW_BULGE_GLSL
#define SHADOW_BULGE_GLSL

#include "lib/math.glsl"

// As a fraction of the distance. A wall whose normals were smoothed by mistake would rise by metres.
const float MAX_BULGE = 0.04;

// From the mean height of the corners' tangent planes, and the normal, both as they are interpolated.
float bulge_of(float height_m, vec3 normal, vec3 offset, bool is_front) {
    float bulge_m = (height_m - dot(normal, offset)) * (is_front ? 1.0 : -1.0);
    return sqrt(saturate(bulge_m * inversesqrt(dot(offset, offset)) / MAX_BULGE));
}

#endif

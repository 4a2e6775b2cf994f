// What lies on every kind of surface: decals, and then water.
#ifndef DECALS_AND_WETNESS_GLSL
#define DECALS_AND_WETNESS_GLSL

#include "material/decals.glsl"
#include "material/wetness.glsl"

void add_decals_and_wetness(inout Inputs inputs, vec3 offset, inout vec3 smooth_normal, bool holds_water) {
#if DECALS
    paint_decals(inputs, offset, smooth_normal);
#endif
#if WEATHER
    inputs.wetness = max(inputs.wetness, rain_on(offset, smooth_normal, inputs.occlusion, holds_water));
#endif
#if WET || WEATHER
    soak(inputs, smooth_normal);
#endif
}

#endif

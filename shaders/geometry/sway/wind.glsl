// The wind, for all that it moves.
#ifndef SWAY_WIND_GLSL
#define SWAY_WIND_GLSL

#include "lib/math.glsl"

// The cycles since the clock began.
float cycles(float clock, float hz) {
    return round(hz * SWAY_PERIOD_S) * clock;
}

float phase(float clock, float hz, float lead) {
    return 2.0 * PI * fract(cycles(clock, hz) + lead);
}

// It is level, and at most 1 long.
vec3 wind_at(WindConstants wind_constants, vec2 place) {
    vec3 waves = sin(vec3(place, 1.0) * mat3(wind_constants.gust_waves[0], wind_constants.gust_waves[1], wind_constants.gust_waves[2]));
    vec2 wind = wind_constants.wind * (1.0 + wind_constants.gusts * dot(waves, vec3(0.45, 0.35, 0.2)));
    return vec3(wind.x, 0.0, wind.y) * inversesqrt(max(dot(wind, wind), 1.0));
}

#endif

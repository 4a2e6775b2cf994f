// One function from damp to a puddle (Brinck and Maximov 2016), and the weather that drives it.

#include "lib/noise.glsl"
#include "material/inputs.glsl"
#include "material/roofs.glsl"

float fraction_between(float from, float to, float value) {
    return saturate((value - from) / (to - from));
}

// Walls get half of the rain, and what faces down none. Puddles lie only on what is level, and fill its cracks first.
float rain_on(vec3 offset, vec3 smooth_normal, float occlusion, bool holds_water) {
    Rain rain = params.light.styling.rain;
    float wetness = rain.wetness * saturate(0.5 + 0.7 * smooth_normal.y);
    if (holds_water && rain.puddles > 0.0 && smooth_normal.y > 0.9) {
        vec2 place = (offset.xz + params.view.eye.xz) * rain.puddles_per_m;
        float hollow = value_noise(place, 1u) + 0.35 * value_noise(mat2(2.4, 1.8, -1.8, 2.4) * place, 2u);
        // The noise's own spread, so that `puddles` is about the fraction under water.
        float depth = hollow + 0.85 * (rain.puddles - 0.5) + 0.3 * (1.0 - occlusion) - 8.0 * max(0.99 - smooth_normal.y, 0.0);
        wetness = max(wetness, saturate(1.0 + 5.0 * depth) * saturate(10.0 * rain.puddles));
    }
    return wetness > 0.0 ? wetness * open_sky_over(offset, smooth_normal) : 0.0;
}

void soak(inout Inputs inputs, inout vec3 smooth_normal) {
    float wetness = inputs.wetness;
    float darkening = fraction_between(0.0, 0.35, wetness) * porosity_of(inputs.porosity, inputs.metallic, inputs.roughness);
    inputs.base.rgb *= mix(vec3(1.0), inputs.base.rgb, darkening);
    inputs.roughness = mix(inputs.roughness, min(inputs.roughness, 0.1), fraction_between(0.2, 1.0, wetness));
    float film = fraction_between(0.25, 0.5, wetness);
    inputs.reflectance = mix(inputs.reflectance, WET_REFLECTANCE, film);
    inputs.fuzz *= 1.0 - film;
    // Water lies level only where it could stay.
    float level = fraction_between(0.98, 1.0, wetness) * fraction_between(0.7, 0.9, smooth_normal.y);
#if RESOLVED
    normal_spread *= square(1.0 - level);
#endif
    smooth_normal = safe_normalize(mix(smooth_normal, vec3(0.0, 1.0, 0.0), level));
    float filled = fraction_between(0.45, 0.95, wetness);
    inputs.occlusion = mix(inputs.occlusion, 1.0, filled);
    inputs.normal = safe_normalize(mix(inputs.normal, smooth_normal, filled));
}

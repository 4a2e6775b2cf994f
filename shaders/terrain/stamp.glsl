#include "lib/noise.glsl"

#define PAINT params.stack.paints.at[stroke.paint]

// How much of a stamp lies on a place, before its opacity.
float stamp_coverage(Stroke stroke, vec2 place, float footprint_m) {
    float nearest2 = 1e30;
    for (uint i = 0u; i < stroke.segment_count; i++) {
        vec4 ends = params.stack.segments.at[stroke.first_segment + i];
        vec2 along = ends.zw - ends.xy;
        vec2 beside = place - ends.xy;
        beside -= along * saturate(dot(beside, along) / max(dot(along, along), 1e-12));
        vec2 turned = abs(vec2(dot(beside, along), beside.x * along.y - beside.y * along.x));
        nearest2 = min(nearest2, PAINT.is_box != 0u ? square(max(turned.x, turned.y)) / dot(along, along) : dot(beside, beside));
    }
    float fade = PAINT.fade_m;
    float inside = PAINT.half_width_m - sqrt(nearest2);
    float width = max(fade, footprint_m);
    if (abs(inside) < 0.5 * width + fade) {
        float lost;
        inside += fade * 2.0 * fractal_noise(place * 0.5 / fade, footprint_m * 0.5 / fade, 0u, lost);
    }
    // A stamp that is narrower than the sample covers only part of it.
    return smoothstep(-0.5, 0.5, inside / width) * min(2.0 * PAINT.half_width_m / footprint_m, 1.0);
}

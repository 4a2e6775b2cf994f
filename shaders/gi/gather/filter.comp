// One step of an à-trous filter (Dammertz and others 2010). It keeps to a surface, and blurs only as far as noise is left.
//
// No weight depends on a texel's own light, as those of SVGF do, since that would lose the few bright rays that light a room.

#include "gi/gather/texel.glsl"

// Noise, as a fraction of the light, at which it starts to blur and at which it does so fully.
const vec2 NOISE = vec2(0.01, 0.05);

void main() {
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy);
    if (!is_in_grid(texel)) {
        return;
    }
    vec4 guide = fetch(params.guide, texel);
    vec4 light = fetch(params.source_light, texel);
    vec4 lean = fetch(params.source_lean, texel);
    if (guide.w >= 0.0) {
        vec3 normal = normal_in(guide);
        vec4 light_sum = light;
        vec4 lean_sum = lean;
        // Of the weights, and of their squares.
        vec2 total = vec2(1.0);
        FOR(int tap = 0, tap < 9, tap += 1 + int(tap == 3),
            ivec2 way = ivec2(tap % 3, tap / 3) - 1;
            ivec2 other = clamp(texel + way * params.step, ivec2(0), GATHER.size - 1);
            vec4 other_guide = fetch(params.guide, other);
            float apart = plane_distance(guide, vec2(other - texel), other_guide.x) / (0.4 + 0.2 * float(params.step));
            float alike = square(square(saturate(dot(normal, normal_in(other_guide)))));
            float weight = other_guide.w < 0.0 ? 0.0 : falloff(apart) * alike * (way.x * way.y == 0 ? 0.75 : 0.5);
            light_sum += fetch(params.source_light, other) * weight;
            lean_sum += fetch(params.source_lean, other) * weight;
            total += vec2(weight, weight * weight))
        light_sum /= total.x;
        lean_sum /= total.x;
        float sky = fetch(params.state, texel).y;
        float amount = smoothstep(NOISE.x, NOISE.y, sqrt(lean_sum.w) / (luminance(light_sum.rgb) + light_sum.a * sky + 1e-20));
        light = mix(light, light_sum, amount);
        lean = vec4(lean_sum.xyz, lean_sum.w * mix(1.0, total.y / square(total.x), amount));
        if (params.is_last != 0u) {
            lean.xyz /= luminance(light_sum.rgb) + light_sum.a * sky + 1e-20;
        }
    }
    imageStore(stored_2d[params.light], texel, light);
    imageStore(stored_2d[params.lean], texel, lean);
}

// Shades the terrain: from its pages, or with `DIRECT` from its layers.

#include "shading/forward/shading.glsl"

layout(early_fragment_tests) in;
layout(location = 0) in vec3 v_offset;

#if DIRECT

#include "terrain/stack.glsl"

layout(location = 1) flat in uvec2 v_strokes;

TerrainSurface terrain_surface_here(vec2 dx, vec2 dy) {
    // Rules take one sample, as wide as the two texels that a filter reads.
    float footprint_m = 2.0 * footprint_width(dx, dy, params.pages.anisotropy) + 1e-6;
#if SOFTWARE_DRIVER
    // lavapipe has no anisotropy for explicit gradients, and would blur by the footprint's length.
    dx = vec2(footprint_m, 0.0);
    dy = dx.yx;
#endif
    return resolve_stack(params.mesh.heightfield, v_strokes, v_offset.xz + params.view.eye.xz, dx, dy, footprint_m);
}

#else

#include "terrain/virtual.glsl"

TerrainSurface terrain_surface_here(vec2 dx, vec2 dy) {
    Lookup found = look_up(v_offset, dx, dy);
    TerrainSurface ground = read_pages(found);
#if SHOW_PAGES
    bool is_edge = min_of(vec4(found.within, 1.0 - found.within)) < 2.0 / float(PAGE_TEXELS);
    ground.albedo = is_edge ? vec3(0.9) : found.level > uint(found.wanted_level) ? vec3(0.6, 0.02, 0.02) : ground.albedo;
#elif SHOW_MIPS
    // Round the colour wheel in six levels, from red at the finest.
    vec3 hue = saturate(abs(mod(float(found.level) + vec3(0.0, 4.0, 2.0), 6.0) - 3.0) - 1.0);
    ground.albedo = hue * (0.15 + luminance(ground.albedo));
#endif
    return ground;
}

#endif

// The shadow map has the patch's flat triangles, so it is their normal that lifts a point clear of them.
vec3 facet_normal() {
    return safe_normalize(cross(dFdy(v_offset), dFdx(v_offset)));
}

#if PRESSED
#include "particles/influence/map.glsl"

// The mesh is far too coarse for a footprint, so that is relief alone: a step of parallax, a slope and some shade.
void press_in(inout Inputs inputs) {
    vec2 place = v_offset.xz + params.view.eye.xz;
    vec3 to_eye = to_eye_from(v_offset);
    float depth_m = influence_at(params.influence, place).z * TERRAIN_PRESS_M;
    float step_m = 0.75 / (params.influence.per_m * float(textureSize(sampled_2d[params.influence.image], 0).x));
    place -= to_eye.xz * min(0.5 * depth_m / max(to_eye.y, 0.3), step_m);
    vec4 around = vec4(0.0);
    [[dont_unroll]] for (int tap = 0; tap < 4; tap++) {
        vec2 way = vec2(tap % 2, tap / 2) * 2.0 - 1.0;
        around += vec4(way.x, 0.0, way.y, 1.0) * influence_at(params.influence, place + way * (0.7 * step_m)).z;
    }
    around *= 0.25 * TERRAIN_PRESS_M;
    inputs.normal = normalize(inputs.normal + around.xyz / (0.7 * step_m));
    float shade = around.w / (around.w + 0.04);
    inputs.occlusion *= 1.0 - 0.4 * shade;
    inputs.base.rgb *= 1.0 - 0.35 * shade;
}
#endif

Inputs ground_inputs(out vec3 smooth_normal) {
    vec2 dx = dFdx(v_offset.xz) * params.view.detail_px;
    vec2 dy = dFdy(v_offset.xz) * params.view.detail_px;
    TerrainSurface ground = terrain_surface_here(dx, dy);
    vec4 extras = bool(EXTRAS) ? ground.extras : vec4(0.0);
    Inputs inputs = plain_inputs(vec4(ground.albedo, 1.0), ground.normal, extras.x, ground.roughness, ground.occlusion);
    inputs.fuzz = max(extras.y, 0.0);
    if (extras.y < 0.0) {
        TINT_BY_RAMP(inputs, v_offset, params.tints.at, TERRAIN_TINTS, -extras.y)
    }
    inputs.translucency = extras.z;
    inputs.emission = ground.albedo * extras.w;
    inputs.wetness = ground.wetness;
#if LOBE_WEIGHTS
    // The one that covers most, less the next, so that where two meet each has faded out.
    vec4 weights = ground.lobe_weights;
    float most = max(max(weights.x, weights.y), max(weights.z, weights.w));
    uint row = params.lenders[weights.x == most ? 0 : weights.y == most ? 1 : weights.z == most ? 2 : 3];
    lender = Lender(row, saturate(2.0 * most - dot(weights, vec4(1.0))), v_offset.xz + params.view.eye.xz, dx, dy, vec3(1.0, 0.0, 0.0));
#endif
#if PRESSED
    press_in(inputs);
#endif
    smooth_normal = shape_at(params.mesh.heightfield, v_offset.xz + params.view.eye.xz, dx, dy).xyz;
    add_decals_and_wetness(inputs, v_offset, smooth_normal, true);
    return inputs;
}

vec4 shade() {
    float sunlight = sunlight_on(v_offset, facet_normal());
    vec3 smooth_normal;
    Inputs inputs = ground_inputs(smooth_normal);
    return opaque_color(shade_inputs(inputs, v_offset, smooth_normal, micro_shadowed(sunlight, inputs)));
}

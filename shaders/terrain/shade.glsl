// Shades the terrain: from its pages, or with `DIRECT` from its layers.

#include "forward/shading.glsl"

layout(early_fragment_tests) in;
layout(location = 0) in vec3 v_offset;

#if DIRECT

#include "terrain/stack.glsl"

layout(location = 1) flat in uvec2 v_strokes;

Ground ground_here(vec2 dx, vec2 dy) {
    // Rules take one sample, as wide as the two texels that a filter reads.
    float footprint_m = 2.0 * footprint_width(dx, dy, params.pages.anisotropy) + 1e-6;
#if SOFTWARE_DRIVER
    // lavapipe has no anisotropy for explicit gradients, and would blur by the footprint's length.
    dx = vec2(footprint_m, 0.0);
    dy = dx.yx;
#endif
    return resolve_stack(params.mesh.land, v_strokes, v_offset.xz + params.view.eye.xz, dx, dy, footprint_m);
}

#else

#include "terrain/virtual.glsl"

Ground ground_here(vec2 dx, vec2 dy) {
    Lookup found = look_up(v_offset, dx, dy);
    Ground ground = read_pages(found);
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

Inputs ground_inputs(out vec3 smooth_normal) {
    vec2 dx = dFdx(v_offset.xz);
    vec2 dy = dFdy(v_offset.xz);
    Ground ground = ground_here(dx, dy);
    vec4 extras = bool(EXTRAS) ? ground.extras : vec4(0.0);
    Inputs inputs = plain_inputs(vec4(ground.albedo, 1.0), ground.normal, extras.x, ground.roughness, ground.occlusion);
    inputs.fuzz = extras.y;
    inputs.translucency = extras.z;
    inputs.emission = ground.albedo * extras.w;
    inputs.wetness = ground.wetness;
    smooth_normal = shape_at(params.mesh.land, v_offset.xz + params.view.eye.xz, dx, dy).xyz;
    add_coats(inputs, v_offset, smooth_normal, true);
    return inputs;
}

vec4 shade() {
    float sunlight = sunlight_on(v_offset, facet_normal());
    vec3 smooth_normal;
    Inputs inputs = ground_inputs(smooth_normal);
    return opaque_color(shade_inputs(inputs, v_offset, smooth_normal, micro_shadowed(sunlight, inputs)));
}

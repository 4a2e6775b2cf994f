// The light on a blade. It takes the normal of its tuft, since its card's would show the card.

#include "shading/forward/shading.glsl"

vec4 shade_blade(uint card, vec2 uv, float mip, vec3 offset) {
    uvec2 look = unpackUint2x32(params.cards.all.at[card].words[3]);
    vec3 normal = normalize(unpackSnorm4x8(look.y).xyz);
    float sunlight = sunlight_on(offset, normal);
    vec3 root_of_color = unpackUnorm4x8(look.x).rgb;
    // Blades shade each other toward their roots.
    float tip = 1.0 - fract(uv.y * float(params.cards.atlas_grid.y));
    vec3 albedo = root_of_color * root_of_color * textureLod(TEXTURE(params.cards.atlas), uv, mip).rgb * (0.7 + 0.9 * tip);
    Inputs inputs = plain_inputs(vec4(min(albedo, 1.0), 1.0), normal, 0.0, GRASS_ROUGHNESS, 0.7 + 0.3 * tip);
#if EXTRAS
#define BLADE params.blades.at[look.x >> 24]
    inputs.base.rgb *= BLADE.tint;
    inputs.metallic = BLADE.metallic;
    inputs.roughness = BLADE.roughness;
    inputs.fuzz = BLADE.traits.fuzz;
    inputs.translucency = BLADE.traits.translucency;
    inputs.wetness = BLADE.traits.wetness;
    inputs.porosity = BLADE.traits.porosity;
    inputs.emission = inputs.base.rgb * BLADE.traits.glow_nits;
    if (BLADE.traits.tint > 0.0) {
        TINT_BY_RAMP(inputs, offset, BLADE.ramp, RAMP_STEPS, BLADE.traits.tint)
    }
    if (BLADE.lender != NO_MAP) {
        // Its maps span one picture of the atlas.
        vec2 grid = vec2(params.cards.atlas_grid);
        vec2 texel = exp2(mip) * grid / vec2(textureSize(TEXTURE(params.cards.atlas), 0));
        lender = Lender(BLADE.lender, 1.0, fract(uv * grid), vec2(texel.x, 0.0), vec2(0.0, texel.y), vec3(1.0, 0.0, 0.0));
    }
#endif
    add_decals_and_wetness(inputs, offset, normal, false);
    return opaque_color(shade_inputs(inputs, offset, normal, sunlight));
}

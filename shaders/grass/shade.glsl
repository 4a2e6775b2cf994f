// The light on a blade. It takes the normal of its tuft, since its card's would show the card.

#include "forward/shading.glsl"

vec4 shade_blade(uint card, vec2 uv, float mip, vec3 offset) {
    uvec2 look = unpackUint2x32(params.cards.all.at[card].words[3]);
    vec3 normal = normalize(unpackSnorm4x8(look.y).xyz);
    float sunlight = sunlight_at(offset, normal);
    vec3 root_of_color = unpackUnorm4x8(look.x).rgb;
    // Blades shade each other toward their roots.
    float tip = 1.0 - fract(uv.y * float(params.cards.atlas_grid.y));
    vec3 albedo = root_of_color * root_of_color * textureLod(TEXTURE(params.cards.atlas), uv, mip).rgb * (0.7 + 0.9 * tip);
    return shade_dielectric(offset, normal, min(albedo, 1.0), 0.9, 0.7 + 0.3 * tip, sunlight);
}

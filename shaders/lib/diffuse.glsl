// Diffuse lobes other than Lambert's. Each moves light about and keeps its sum over the sphere, so their differences can be added.

// The table of skin ends where light spreads by this fraction of the radius.
const float WIDEST_SKIN = 0.5;

#if RETRO
// The albedo of Burley's lobe, integrated in closed form. As he gives it, it reaches 1.5 at a grazing view.
float retro_albedo(float n_dot_v, float roughness) {
    float rim = schlick_weight(n_dot_v);
    float linear = mix(1.0 / 21.0 + n_dot_v / 84.0, 1.0 + n_dot_v * (2.0 / 3.0), rim);
    float quadratic = rim * (35.0 + 12.0 * n_dot_v - 9.0 * n_dot_v * n_dot_v) / 504.0;
    return (41.0 / 42.0) * (1.0 - 0.5 * rim) + roughness * (linear + roughness * quadratic);
}
#endif

#if LIGHT_WRAP
// A line from 1 at the normal, with this slope. Its sum over the sphere is π over the slope.
vec3 wrapped(float cosine, vec3 slope) {
    return saturate(1.0 + slope * (cosine - 1.0)) * slope;
}
#endif

#if SKIN
#include "lib/images.glsl"

// What scattering under a curved surface adds to the cosine (Penner 2011). The profile only scales, so one table serves every skin.
float skin_gain(float cosine, float spread) {
    vec2 uv = vec2(0.5 + 0.5 * cosine, (0.5 + sqrt(saturate(spread / WIDEST_SKIN)) * (TABLE_SIZE_TEXELS - 1.0)) / TABLE_SIZE_TEXELS);
    return textureLod(sampled_2d[params.light.ambient.brdf_table], uv, 0.0).a;
}
#endif

// What takes the place of n·l. `alignment` is 1 + l·v.
vec3 diffuse_cosine(Surface surface, vec3 to_light, float n_dot_v, float alignment) {
    float cosine = dot(surface.normal, to_light);
    vec3 sum = vec3(saturate(cosine));
#if LIGHT_WRAP
    // The tint's own colours go further round and ignore the normal map, and the others fall short (Brinck and Maximov 2016).
    vec3 reach = 0.1 * surface.wrap;
    float all = 1.0 - max_of(reach);
    sum = mix(wrapped(cosine, all * (1.0 + reach)), wrapped(dot(surface.smooth_normal, to_light), all * (1.0 - reach)), surface.wrap);
#endif
#if SKIN
    sum += vec3(skin_gain(cosine, surface.spread.r), skin_gain(cosine, surface.spread.g), skin_gain(cosine, surface.spread.b));
#endif
#if RETRO
    vec2 rims = vec2(schlick_weight(saturate(cosine)), schlick_weight(n_dot_v));
    vec2 factors = 1.0 + (sqrt(sqrt(surface.alpha2)) * alignment - 0.5) * rims;
    sum += saturate(cosine) * (LOBES.retro_reflection * LOBE_AMOUNT) * (factors.x * factors.y * surface.retro_gain - 1.0);
#endif
    return max(sum, 0.0);
}

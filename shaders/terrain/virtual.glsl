// Reads the virtual texture.

#include "terrain/surface.glsl"
#include "terrain/heights.glsl"

#define PAGES params.pages

struct Lookup {
    // In the physical textures.
    vec2 uv;
    vec2 dx;
    vec2 dy;
    // From 0 to 1 across the page.
    vec2 within;
    float wanted_level;
    uint level;
};

// `offset` is from the eye, and `dx` and `dy` are its change to the next pixel.
Lookup look_up(vec3 offset, vec2 dx, vec2 dy) {
    // No finer than `stream/demand.rs` asks for.
    float width_m = max(footprint_width(dx, dy, PAGES.anisotropy), dot(PAGES.pixel_m, vec2(1.0, length(offset))));

    Lookup found;
    found.wanted_level = clamp(log2(width_m * PAGES.texels_per_m), 0.0, PAGES.top_level);
    vec2 from_eye = offset.xz * PAGES.texels_per_m + PAGES.eye_fraction;
    ivec2 unclamped = PAGES.eye_texel + ivec2(floor(from_eye));
    uvec2 texel = uvec2(clamp(unclamped, ivec2(0), PAGES.last_texel));

    // The top level is always there.
    uint entry;
    for (found.level = uint(found.wanted_level);; found.level++) {
        uvec2 page = texel / PAGE_TEXELS >> found.level;
        entry = PAGES.table.at[(found.level * TABLE_SIZE + page.y % TABLE_SIZE) * TABLE_SIZE + page.x % TABLE_SIZE];
        entry ^= (1u << 18 | page.y / TABLE_SIZE << 9 | page.x / TABLE_SIZE) << SLOT_BITS;
        if (entry >> SLOT_BITS == 0u || found.level >= uint(PAGES.top_level)) {
            break;
        }
    }

    float scale = exp2(-float(found.level));
    uvec2 in_page = texel & ((PAGE_TEXELS << found.level) - 1u);
    found.within = (vec2(in_page) + saturate(fract(from_eye) + vec2(unclamped - ivec2(texel)))) * scale / float(PAGE_TEXELS);
    float row = floor((float(entry) + 0.5) / float(PAGES.slots_across));
    vec2 slot = vec2(float(entry) - row * float(PAGES.slots_across), row);
    float slot_texels = float(PAGE_TEXELS + 2u * PAGE_BORDER);
    float uv_per_texel = 1.0 / (slot_texels * float(PAGES.slots_across));
    found.uv = (slot * slot_texels + float(PAGE_BORDER) + found.within * float(PAGE_TEXELS)) * uv_per_texel;

    // At the top level a footprint may outgrow the border, and is shrunk to fit it.
    float texels_per_m = min(PAGES.texels_per_m * scale, 2.0 / width_m);
    found.dx = dx * texels_per_m * uv_per_texel;
    found.dy = dy * texels_per_m * uv_per_texel;
    return found;
}

TerrainSurface read_pages(Lookup found) {
    vec4 albedo = textureGrad(sampled_2d[PAGES.albedo], found.uv, found.dx, found.dy);
    vec4 surface = textureGrad(sampled_2d[PAGES.surface], found.uv, found.dx, found.dy);
    vec4 extras = bool(EXTRAS) ? decode_extras(textureGrad(sampled_2d[PAGES.extras], found.uv, found.dx, found.dy)) : vec4(0.0);
    vec4 lobe_weights = bool(LOBE_WEIGHTS) ? textureGrad(sampled_2d[PAGES.lobe_weights], found.uv, found.dx, found.dy) : vec4(0.0);
    return TerrainSurface(albedo.rgb * albedo.rgb, normal_from_xz(surface.xy), surface.z, surface.w, albedo.a, extras, lobe_weights);
}

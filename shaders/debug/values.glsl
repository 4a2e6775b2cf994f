// What a surface writes for a validation view: a colour, or a value for `debug/paint.frag` to sort into the legend's bands.

#include "lib/color.glsl"

uint inspected_lod = 0u;
vec2 inspected_pivots = vec2(0.0, 1.0);

// The second number keeps shapes readable.
vec3 banded(float value, vec3 offset, vec3 normal) {
    return vec3(min(value, MAX_HALF), facing(normal, to_eye_from(offset)), 0.0);
}

// The band of the legend. In sRGB, charcoal is at about 30 and fresh snow at 240, and no metal is under 180.
float legality(Inputs inputs) {
    if (inputs.metallic > 0.9) {
        return max_of(inputs.base.rgb) < 0.456 ? 3.0 : 0.0;
    }
    return inputs.metallic > 0.1 ? 4.0 : luminance(inputs.base.rgb) < 0.013 ? 1.0 : max_of(inputs.base.rgb) > 0.871 ? 2.0 : 0.0;
}

float lights_in_bin() {
    int count = 0;
    for (uint word = 0u; word < BINS.size.words; word++) {
        count += bitCount(BINS.masks.at[BIN_OF(BINS, THIS_TILE) + BINS.size.summaries + word]);
    }
    return float(count);
}

float decals_over(vec3 offset, vec3 normal) {
    float count = 0.0;
#if DECALS
    FOR_BINNED(DECAL_BINS, ALL_ROWS, count += float(decal_weight(index, in_box(index, offset), normal) > 0.0))
#endif
    return count;
}

vec3 inspected(Inputs inputs, vec3 offset, vec3 normal) {
    float value = 0.0;
    switch (params.light.styling.inspection) {
    case SHOW_ALBEDO: return inputs.base.rgb;
    case SHOW_NORMAL: return decode_srgb(saturate(inputs.normal * 0.5 + 0.5));
    case SHOW_METALNESS: return decode_srgb(vec3(inputs.metallic));
    case SHOW_ROUGHNESS: return decode_srgb(vec3(inputs.roughness));
    case SHOW_OCCLUSION: return decode_srgb(vec3(inputs.occlusion));
    case SHOW_FUZZ: return decode_srgb(vec3(inputs.fuzz));
    case SHOW_TRANSLUCENCY: return decode_srgb(vec3(inputs.translucency));
    case SHOW_IRIDESCENCE:
#if IRIDESCENCE || TINT_RAMP
        value = max(LOBES.iridescence, LOBES.tint) * lobe_map(IRIDESCENCE_SLOT).r;
#endif
        return decode_srgb(vec3(value));
    case SHOW_WETNESS: value = inputs.wetness; break;
    case SHOW_EMISSION: value = max_of(OWN_EMISSION + inputs.emission + (bool(DECALS) ? decal_light(offset, normal).rgb : vec3(0.0))); break;
    case SHOW_LEGALITY: value = legality(inputs); break;
    case SHOW_SMOOTHNESS: value = 1.0 - inputs.roughness; break;
    case SHOW_DECAL_OVERDRAW: value = decals_over(offset, normal); break;
    case SHOW_LIGHTS: value = lights_in_bin(); break;
    case SHOW_PIVOTS: return vec3(inspected_pivots.x, mix(-0.7, 1.0, sqrt(inspected_pivots.y)), 0.0);
    case SHOW_LOD: value = float(inspected_lod); break;
    }
    return banded(value, offset, normal);
}

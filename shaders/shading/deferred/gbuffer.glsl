// The 96 bits of a pixel. An sRGB image holds the albedo and occlusion, and two words the rest:
//
// | normal 12 + 12 | fuzz 4 | translucency 4 |
// | roughness 9 | metalness 6 | smooth normal 5 + 5 | wet film 3 | takes decals 1 | bulge 3 |
//
// A wet film of 7 says that the pixel is skin or anisotropic. Fuzz, translucency and the lowest two bits of each half of the normal then
// hold its lobe: a profile and a thickness of 6 bits each, or an angle of 7 and a strength of 5. The lowest bit of the roughness says which,
// and that of the metalness whether it is wet.
//
// The second is 0 only where there is no surface, since no normal leans all the way along both axes.
#ifndef GBUFFER_GLSL
#define GBUFFER_GLSL

#include "lib/packing.glsl"
#include "material/inputs.glsl"

// An even number of steps, so that a half is exact.
float steps_of(int bits) {
    return float((1 << bits) - 2);
}

uint to_field(float fraction, int first, int bits) {
    return uint(saturate(fraction) * steps_of(bits) + 0.5) << first;
}

float from_field(uint word, int first, int bits) {
    return float(bitfieldExtract(word, first, bits)) / steps_of(bits);
}

const uint CORE_PIXEL = 0u, ANISOTROPIC_PIXEL = 1u, SKIN_PIXEL = 2u;
const uint LOBE_BITS_OF_NORMAL = 0x003003u;

uint kind_of_pixel(uvec2 words) {
    return bitfieldExtract(words.y, 25, 3) == 7u ? 1u + (words.y & 1u) : CORE_PIXEL;
}

// The pass's own kind, so that nothing branches on it.
#define HAS_PACKED_LOBE (ANISOTROPY || SKIN)

vec3 stored_normal(uint word) {
#if HAS_PACKED_LOBE
    word &= ~LOBE_BITS_OF_NORMAL;
#endif
    return normalize(from_octahedral(vec2(from_field(word, 0, 12), from_field(word, 12, 12)) * 2.0 - 1.0));
}

// Shadows need the smooth normal. It is stored as a lean from the mapped one, most finely where the two are close.
uvec2 pack_inputs(Inputs inputs, vec3 smooth_normal, bool takes_decals, float bulge) {
    vec2 normal = to_octahedral(inputs.normal) * 0.5 + 0.5;
    uint first = to_field(normal.x, 0, 12) | to_field(normal.y, 12, 12);
    vec2 lean = smooth_normal * mat2x3(axes_around(stored_normal(first)));
    lean = 0.5 + 0.5 * sign(lean) * sqrt(abs(lean));
    float film = (DRY_REFLECTANCE - inputs.reflectance) / (DRY_REFLECTANCE - WET_REFLECTANCE);
    return uvec2(
        first | to_field(inputs.fuzz, 24, 4) | to_field(inputs.translucency, 28, 4),
        to_field(inputs.roughness, 0, 9) | to_field(inputs.metallic, 9, 6) | to_field(lean.x, 15, 5) | to_field(lean.y, 20, 5)
            | to_field(film, 25, 3) | uint(takes_decals) << 28 | uint(7.0 * bulge + 0.9) << 29);
}

uvec2 with_lobe(uvec2 words, uint kind, uint lobe) {
    uint is_wet = uint(bitfieldExtract(words.y, 25, 3) > 3u);
    words.x = words.x & 0xFFFFFFu & ~LOBE_BITS_OF_NORMAL | lobe & 3u | (lobe & 12u) << 10 | lobe >> 4 << 24;
    return uvec2(words.x, words.y & ~0x201u | kind - 1u | is_wet << 9 | 7u << 25);
}

uint stored_lobe(uvec2 words) {
    return words.x & 3u | words.x >> 10 & 12u | words.x >> 24 << 4;
}

// A stretched lobe is the same after half a turn.
uint pack_anisotropy(uvec2 words, vec4 anisotropy) {
    vec2 way = anisotropy.xyz * mat2x3(axes_around(stored_normal(words.x)));
    return uint(round(atan(way.y, way.x + 1e-9) * (128.0 / PI)) + 256.0) & 127u | uint(saturate(anisotropy.w) * 31.0 + 0.5) << 7;
}

vec4 unpack_anisotropy(uint lobe, vec3 normal) {
    float angle = float(lobe & 127u) * (PI / 128.0);
    return vec4(mat2x3(axes_around(normal)) * vec2(cos(angle), sin(angle)), float(lobe >> 7) / 31.0);
}

uint pack_skin(uint profile, float thickness) {
    return profile | uint(sqrt(saturate(thickness)) * 63.0 + 0.5) << 6;
}

Inputs unpack_inputs(uvec2 words, vec4 albedo) {
#if HAS_PACKED_LOBE
    bool is_wet = (words.y & 0x200u) != 0u;
    words = uvec2(words.x & 0xFFFFFFu, words.y & ~0xE000201u | (is_wet ? 6u << 25 : 0u));
#endif
    Inputs inputs = plain_inputs(vec4(albedo.rgb, 1.0), stored_normal(words.x), from_field(words.y, 9, 6), from_field(words.y, 0, 9), albedo.a);
    inputs.fuzz = from_field(words.x, 24, 4);
    inputs.translucency = from_field(words.x, 28, 4);
    inputs.reflectance = mix(DRY_REFLECTANCE, WET_REFLECTANCE, from_field(words.y, 25, 3));
    return inputs;
}

vec3 unpack_smooth_normal(uvec2 words) {
    vec3 normal = stored_normal(words.x);
    vec2 lean = vec2(from_field(words.y, 15, 5), from_field(words.y, 20, 5)) * 2.0 - 1.0;
    lean *= abs(lean);
    return normalize(axes_around(normal) * vec3(lean, sqrt(saturate(1.0 - dot(lean, lean)))));
}

bool takes_decals(uvec2 words) {
    return (words.y >> 28 & 1u) != 0u;
}

// See `shadows/bulge.glsl`. It was rounded up, as too little would leave a step.
float unpack_bulge(uvec2 words) {
    return float(words.y >> 29) / 7.0;
}

#endif

// The glossiest lobe of a pixel, in four words. All zeros is no lobe.
#ifndef SPECULAR_GBUFFER_GLSL
#define SPECULAR_GBUFFER_GLSL

#include "lib/math.glsl"
#include "lib/packing.glsl"

struct SpecularLobe {
    vec3 normal;
    float roughness;
    // The fraction of light that it reflects.
    vec3 weight;
    // What the environment has given it, which a hit takes back.
    vec3 ambient;
};

uint pack_lobe_normal(vec3 normal) {
    return packSnorm2x16(to_octahedral(normal));
}

// `sky_share` is what global attenuation leaves of the sky.
uvec4 pack_lobe(SpecularLobe lobe, float exposure, float sky_share) {
    vec3 ambient = min(lobe.ambient * exposure, MAX_HALF);
    uvec2 rest = uvec2(packHalf2x16(ambient.rg), packHalf2x16(vec2(ambient.b, lobe.roughness)));
    return uvec4(pack_lobe_normal(lobe.normal), packUnorm4x8(vec4(sqrt(saturate(lobe.weight)), 1.0 - sky_share)), rest);
}

float sky_share_of(uvec4 words) {
    return 1.0 - unpackUnorm4x8(words.y).a;
}

SpecularLobe unpack_lobe(uvec4 words) {
    vec3 root = unpackUnorm4x8(words.y).rgb;
    vec4 rest = vec4(unpackHalf2x16(words.z), unpackHalf2x16(words.w));
    return SpecularLobe(normalize(from_octahedral(unpackSnorm2x16(words.x))), rest.w, root * root, rest.rgb);
}

#endif

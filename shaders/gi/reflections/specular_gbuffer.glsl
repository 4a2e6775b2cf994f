// The glossiest lobe of a pixel, in four words. All zeros is no lobe.
#ifndef MIRROR_GLSL
#define MIRROR_GLSL

#include "lib/math.glsl"
#include "lib/packing.glsl"

struct Mirror {
    vec3 normal;
    float roughness;
    // The share of light that it reflects.
    vec3 weight;
    // What the environment has given it, which a hit takes back.
    vec3 ambient;
};

uvec4 pack_mirror(Mirror mirror, float exposure) {
    vec3 ambient = min(mirror.ambient * exposure, MAX_HALF);
    uvec2 rest = uvec2(packHalf2x16(ambient.rg), packHalf2x16(vec2(ambient.b, mirror.roughness)));
    return uvec4(packSnorm2x16(to_octahedral(mirror.normal)), packUnorm4x8(vec4(sqrt(saturate(mirror.weight)), 0.0)), rest);
}

Mirror unpack_mirror(uvec4 words) {
    vec3 root = unpackUnorm4x8(words.y).rgb;
    vec4 rest = vec4(unpackHalf2x16(words.z), unpackHalf2x16(words.w));
    return Mirror(normalize(from_octahedral(unpackSnorm2x16(words.x))), rest.w, root * root, rest.rgb);
}

#endif

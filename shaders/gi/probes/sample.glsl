// What a probe keeps of a surface, so that it can light it again. All zeros is the sky.

#include "lib/math.glsl"
#include "lib/packing.glsl"

uvec4 pack_sample(vec3 albedo, vec3 normal, vec3 emission_nits, float distance) {
    float stops = clamp(ceil(4.0 * log2(max(max_of(emission_nits), 1e-9))), -127.0, 128.0);
    uint emission = packUnorm4x8(vec4(emission_nits * exp2(-0.25 * stops), (stops + 127.0) / 255.0));
    return uvec4(packUnorm4x8(vec4(sqrt(saturate(albedo)), 1.0)), packSnorm2x16(to_octahedral(normal)), emission, floatBitsToUint(distance));
}

vec3 sample_albedo(uvec4 words) {
    vec3 root = unpackUnorm4x8(words.x).rgb;
    return root * root;
}

vec3 sample_normal(uvec4 words) {
    return normalize(from_octahedral(unpackSnorm2x16(words.y)));
}

vec3 sample_emission(uvec4 words) {
    vec4 shares = unpackUnorm4x8(words.z);
    return shares.rgb * exp2(0.25 * (shares.a * 255.0 - 127.0));
}

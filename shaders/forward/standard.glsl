// Shades glTF's material.

#include "lib/material.glsl"
#if PROBE_LIT
layout(location = 7) flat in uint v_probe;
#endif
#include "forward/shading.glsl"

layout(early_fragment_tests) in;

#if UNLIT
vec4 shade() {
    return base_color();
}
#else

layout(location = 4) in vec3 v_normal;
#if HAS_VOLUME
layout(location = 6) flat in float v_scale;
#endif

#if HAS_TANGENT
layout(location = 5) in vec4 v_tangent;

// MikkTSpace's own reconstruction, from vectors that are not normalised again.
vec3 from_tangent_space(vec3 v) {
    vec3 turned = v.x * v_tangent.xyz + v.y * v_tangent.w * cross(v_normal, v_tangent.xyz) + v.z * v_normal;
    return gl_FrontFacing ? turned : -turned;
}

vec3 mapped_normal(vec3 texel, float scale) {
    texel = texel * 2.0 - 1.0;
    // A map of two channels reads as 0 in blue, which no normal has.
    texel.z = texel.z > -1.0 ? texel.z : sqrt(saturate(1.0 - dot(texel.xy, texel.xy)));
    return safe_normalize(from_tangent_space(vec3(texel.xy * scale, texel.z)));
}
#endif

// A roughness, with the normal's spread over a pixel (Tokuyoshi and Kaplanyan 2019).
// Taking it from the normal instead of the half vector lets one value serve every light.
float widened(float roughness, vec3 normal) {
#if SPECULAR_AA
    const float MOST = 0.18;
    vec3 dx = dFdx(normal);
    vec3 dy = dFdy(normal);
    roughness = sqrt(sqrt(min(square(square(roughness)) + min(0.5 * (dot(dx, dx) + dot(dy, dy)), MOST), 1.0)));
#endif
    return roughness;
}

vec3 emission() {
#if EMISSIVE_MAP
    return unpack_rgb(MATERIAL.emissive_nits) * sample_map(EMISSIVE).rgb;
#else
    return unpack_rgb(MATERIAL.emissive_nits);
#endif
}

// The core material at this pixel.
struct Inputs {
    vec4 base;
    vec3 normal;
    float metallic;
    float roughness;
    float occlusion;
};

Inputs core_material(vec3 normal) {
    vec2 metallic_roughness = unpackUnorm2x16(MATERIAL.metallic_roughness);
#if METALLIC_ROUGHNESS_MAP
    metallic_roughness *= sample_map(METALLIC_ROUGHNESS).bg;
#endif
    float roughness = widened(metallic_roughness.y, normal);
#if NORMAL_MAP
    normal = mapped_normal(sample_map(NORMAL).xyz, MATERIAL.normal_scale);
#endif
    Inputs inputs = Inputs(base_color(), normal, metallic_roughness.x, roughness, 1.0);
#if OCCLUSION_MAP
    inputs.occlusion = mix(1.0, sample_map(OCCLUSION).r, MATERIAL.occlusion_strength);
#endif
    return inputs;
}

#if HAS_LOBES
#include "forward/lobes.glsl"
#endif

vec4 shade() {
    vec3 offset = offset_at(gl_FragCoord.xyz);
#if FACETED
    vec3 normal = safe_normalize(cross(safe_normalize(dFdy(offset)), safe_normalize(dFdx(offset))));
#else
    vec3 normal = safe_normalize(gl_FrontFacing ? v_normal : -v_normal);
#endif
#if HAS_VOLUME
    float sunlight = sunlight_at(offset, faceforward(normal, -params.light.sun.to_light, normal));
#else
    float sunlight = sunlight_at(offset, normal);
#endif

    Inputs inputs = core_material(normal);
    Surface surface;
#if HAS_LOBES
    vec3 color = layered_light(surface, offset, normal, inputs);
#else
    vec3 color = ambient_light(surface, offset, inputs.normal, inputs.base.rgb, inputs.metallic, inputs.roughness, inputs.occlusion);
    color += bool(INLINE_ATTENUATION) ? vec3(0.0) : emission();
#endif
    add_direct_light(color, surface, offset, sunlight);
#if INLINE_ATTENUATION && !HAS_LOBES
    color += emission();
#endif
    return vec4(color, inputs.base.a);
}
#endif

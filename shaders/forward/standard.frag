// Shades glTF's material.

#include "forward/shading.glsl"
#include "lib/material.glsl"

layout(early_fragment_tests) in;
layout(location = 0) out vec4 out_color;

#if UNLIT
vec4 shade() {
    return base_color();
}
#else

layout(location = 4) in vec3 v_normal;
#if NORMAL_MAP
layout(location = 5) in vec4 v_tangent;
#endif

vec3 mapped_normal(vec3 normal) {
#if NORMAL_MAP
    vec3 texel = sample_map(NORMAL).xyz * 2.0 - 1.0;
    // A map of two channels reads as 0 in blue, which no normal has.
    texel.z = texel.z > -1.0 ? texel.z : sqrt(saturate(1.0 - dot(texel.xy, texel.xy)));
    texel.xy *= MATERIAL.normal_scale;
    // MikkTSpace's own reconstruction, from vectors that are not normalised again.
    vec3 mapped = texel.x * v_tangent.xyz + texel.y * v_tangent.w * cross(v_normal, v_tangent.xyz) + texel.z * v_normal;
    return safe_normalize(gl_FrontFacing ? mapped : -mapped);
#else
    return normal;
#endif
}

// How much the normal's spread over a pixel widens the lobe (Tokuyoshi and Kaplanyan 2019).
// Taking it from the normal instead of the half vector lets one value serve every light.
float curvature_alpha2(vec3 normal) {
    const float MOST = 0.18;
    vec3 dx = dFdx(normal);
    vec3 dy = dFdy(normal);
    return min(0.5 * (dot(dx, dx) + dot(dy, dy)), MOST);
}

vec4 shade() {
    vec3 normal = safe_normalize(gl_FrontFacing ? v_normal : -v_normal);
    vec3 offset = offset_at(gl_FragCoord.xyz);
    float sunlight = sunlight_at(offset, normal);

    vec2 metallic_roughness = unpackUnorm2x16(MATERIAL.metallic_roughness);
#if METALLIC_ROUGHNESS_MAP
    metallic_roughness *= sample_map(METALLIC_ROUGHNESS).bg;
#endif
    float roughness = metallic_roughness.y;
#if SPECULAR_AA
    roughness = sqrt(sqrt(min(square(square(roughness)) + curvature_alpha2(normal), 1.0)));
#endif
    normal = mapped_normal(normal);
    vec4 base = base_color();

    Surface surface;
    vec3 color = ambient_light(surface, offset, normal, base.rgb, metallic_roughness.x, roughness);
#if OCCLUSION_MAP
    color *= mix(1.0, sample_map(OCCLUSION).r, MATERIAL.occlusion_strength);
#endif
#if EMISSIVE_MAP
    color += unpack_rgb(MATERIAL.emissive_nits) * sample_map(EMISSIVE).rgb;
#else
    color += unpack_rgb(MATERIAL.emissive_nits);
#endif

    add_direct_light(color, surface, offset, sunlight);
    return vec4(color, base.a);
}
#endif

void main() {
    vec4 shaded = shade();
    float alpha = bool(ALPHA_BLEND) ? shaded.a : 1.0;
    out_color = vec4(exposed(shaded.rgb) * alpha, alpha);
}

// Shades glTF's material. Blocks are ordered so that few values outlive them: first the shadow, which
// shrinks to one number; then the maps and the environment; and last the lights, which need only `Surface`.

#include "forward/lights.glsl"
#include "forward/sun_shadow.glsl"
#include "lib/environment.glsl"
#include "lib/material.glsl"
#include "lib/view.glsl"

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

// `single` is the share that the specular layer reflects at its first bounce, and `rest` all other
// reflected light, which has lost its direction.
vec3 environment_light(Surface surface, float roughness, vec3 single, vec3 rest) {
    // A rough lobe leans from the mirror direction toward the normal.
    vec3 lobe = mix(reflect(-surface.to_eye, surface.normal), surface.normal, surface.alpha2);
    float mip = level_of_roughness(roughness) * params.ambient.last_mip;
    vec3 light = single * textureLod(sampled_cube[params.ambient.specular], lobe, mip).rgb;
    light += rest * textureLod(sampled_cube[params.ambient.diffuse], surface.normal, 0.0).rgb;
    return light * params.ambient.unit_nits;
}

vec4 shade() {
    vec3 normal = safe_normalize(gl_FrontFacing ? v_normal : -v_normal);
    vec3 offset = offset_at(gl_FragCoord.xyz);
    float sun = 1.0;
#if SUN_SHADOW
    if (params.shadow.texel_uv > 0.0) {
        sun = sun_visibility(offset, normal);
    }
#endif

    vec2 metallic_roughness = unpackUnorm2x16(MATERIAL.metallic_roughness);
#if METALLIC_ROUGHNESS_MAP
    metallic_roughness *= sample_map(METALLIC_ROUGHNESS).bg;
#endif
    float roughness = metallic_roughness.y;
#if SPECULAR_AA
    roughness = sqrt(sqrt(min(square(square(roughness)) + curvature_alpha2(normal), 1.0)));
#endif
    Surface surface;
    surface.alpha2 = square(square(max(roughness, MIN_ROUGHNESS)));
    surface.normal = mapped_normal(normal);
    surface.to_eye = to_eye_from(offset);

    vec4 base = base_color();
    vec3 f0 = mix(vec3(0.04), base.rgb, metallic_roughness.x);
    vec2 albedo = textureLod(sampled_2d[params.ambient.brdf_table], vec2(facing(surface.normal, surface.to_eye), roughness), 0.0).rg;
    vec3 single = f0 * albedo.x + albedo.y;
    vec3 gain = multiple_scattering(f0, albedo);
    surface.diffuse = base.rgb * (1.0 - metallic_roughness.x) * (1.0 - single * gain);
    // Punctual lights get the further bounces as a gain on the first. One f90 saves two registers.
    surface.f0 = f0 * gain;
    surface.f90 = gain.g;

    vec3 color = vec3(0.0);
    if (params.ambient.unit_nits > 0.0) {
        color = environment_light(surface, roughness, single, single * (gain - 1.0) + surface.diffuse);
    }
#if OCCLUSION_MAP
    color *= mix(1.0, sample_map(OCCLUSION).r, MATERIAL.occlusion_strength);
#endif
#if EMISSIVE_MAP
    color += unpack_rgb(MATERIAL.emissive_nits) * sample_map(EMISSIVE).rgb;
#else
    color += unpack_rgb(MATERIAL.emissive_nits);
#endif

    color += reflected(surface, params.sun.to_light) * params.sun.lux * sun;
    add_binned_lights(color, surface, offset);
    return vec4(color, base.a);
}
#endif

void main() {
    vec4 shaded = shade();
    float alpha = bool(ALPHA_BLEND) ? shaded.a : 1.0;
    out_color = vec4(clamp(shaded.rgb * params.view.exposure, 0.0, MAX_HALF) * alpha, alpha);
}

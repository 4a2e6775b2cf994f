// From a mesh's material to the inputs of shading.

#define MESH_MATERIAL 1
#include "lib/material.glsl"
#include "lib/view.glsl"
#include "material/decals_and_wetness.glsl"

#if !UNLIT || FADES
SMOOTH(4) vec3 v_normal;
#endif
#if HAS_VOLUME
layout(location = 6) flat in float v_scale;
#endif
#if READABLE
layout(location = 8) in float v_height_m;
#endif

#if HAS_LOBE_ROW
#define LOBES params.lobes.at[v_material]

bool has_map(uint slot) {
    return (LOBES.present >> slot & 1u) != 0u;
}

vec4 lobe_map(uint slot) {
    return has_map(slot) ? SAMPLE_MAP(LOBES, slot) : vec4(1.0);
}
#endif

#if PARALLAX
#include "material/parallax.glsl"
#endif

#if TRANSMISSION
#include "material/waves.glsl"
#endif

#if CUSTOM
#include "material/fragment_hook.glsl"
#endif

#if HAS_TANGENT
SMOOTH(5) vec4 v_tangent;

// MikkTSpace's own reconstruction, from vectors that are not normalised again.
vec3 from_tangent_space(vec3 v) {
    vec3 turned = v.x * v_tangent.xyz + v.y * v_tangent.w * cross(v_normal, v_tangent.xyz) + v.z * v_normal;
    return gl_FrontFacing ? turned : -turned;
}
#endif

// The normal before any map.
vec3 smooth_normal_at(vec3 offset) {
#if FACETED || UNLIT
    return safe_normalize(cross(safe_normalize(dFdy(offset)), safe_normalize(dFdx(offset))));
#else
    return safe_normalize(gl_FrontFacing ? v_normal : -v_normal);
#endif
}

// A roughness, with the normal's spread over a pixel (Tokuyoshi and Kaplanyan 2019).
// Taking it from the normal instead of the half vector lets one value serve every light.
float widened(float roughness, vec3 normal) {
#if SPECULAR_AA
    const float MOST = 0.18;
#if !RESOLVED
    vec3 dx = dFdx(normal);
    vec3 dy = dFdy(normal);
    float normal_spread = dot(dx, dx) + dot(dy, dy);
#endif
    roughness = sqrt(sqrt(min(square(square(roughness)) + min(0.5 * normal_spread, MOST), 1.0)));
#endif
    return roughness;
}

// It is apart from the inputs, so that it can be read when registers are free.
#define OWN_EMISSION own_emission()
vec3 own_emission() {
    vec3 nits = unpack_rgb(MATERIAL.emissive_nits);
#if EMISSIVE_MAP
    nits *= sample_map(EMISSIVE).rgb;
#endif
#if GEAR
    nits *= gear().emission;
#endif
#if READABLE
    nits *= pow(max(params.view.exposure, 1e-30), LOBES.exposure_power);
#endif
    return nits;
}

Inputs core_material(vec3 normal) {
    vec2 factors = unpackUnorm2x16(MATERIAL.metallic_roughness);
    Inputs inputs = plain_inputs(base_color(), normal, factors.x, factors.y, 1.0);
#if GEAR
    Gear masks = gear();
    vec4 dye = mix(LOBES.dye[0], LOBES.dye[1], masks.wear * LOBES.wear);
    inputs.base.rgb *= masks.is_dyed ? dye.rgb : vec3(1.0);
    inputs.metallic = masks.is_dyed ? dye.a : masks.metalness;
    inputs.roughness *= (1.0 - masks.smoothness) * (masks.is_dyed ? mix(LOBES.dye_roughness.x, LOBES.dye_roughness.y, masks.wear * LOBES.wear) : 1.0);
    inputs.occlusion = masks.occlusion;
#elif METALLIC_ROUGHNESS_MAP
    vec2 texel = sample_map(METALLIC_ROUGHNESS).bg;
    inputs.metallic *= texel.x;
    inputs.roughness *= texel.y;
#endif
#if NORMAL_MAP
    inputs.normal = safe_normalize(from_tangent_space(unpack_normal(sample_map(NORMAL).xyz, MATERIAL.normal_scale)));
#endif
#if OCCLUSION_MAP
    inputs.occlusion *= mix(1.0, sample_map(OCCLUSION).r, MATERIAL.occlusion_strength);
#endif
    return inputs;
}

void add_traits(inout Inputs inputs, vec3 offset) {
    inputs.fuzz = MATERIAL.traits.fuzz;
    inputs.translucency = MATERIAL.traits.translucency;
    inputs.wetness = MATERIAL.traits.wetness;
    inputs.porosity = MATERIAL.traits.porosity;
#if MASKS
    vec2 softness = lobe_map(SOFTNESS_SLOT).rg;
    inputs.fuzz *= softness.r;
    inputs.translucency *= softness.g;
    vec2 water = lobe_map(WETNESS_SLOT).rg;
    inputs.wetness *= water.r;
    inputs.porosity *= inputs.porosity > 0.0 ? water.g : 1.0;
#endif
#if GLOW || UNLIT
    vec3 tinted = inputs.base.rgb * MATERIAL.gain;
#if UNLIT
    inputs.base.rgb = tinted;
#else
    inputs.base.rgb = min(tinted, 1.0);
#endif
    // What a tint takes past white shows at any exposure.
    inputs.emission = tinted * MATERIAL.traits.glow_nits + (tinted - inputs.base.rgb) / max(params.view.exposure, 1e-30);
#endif
#if READABLE
    float exposure = max(params.view.exposure, 1e-30);
    inputs.emission *= pow(exposure, LOBES.exposure_power);
    // Dark figures glow a little more for their colour. Feet do not, or the figure would seem to float.
    float fraction = smoothstep(0.5, 1.0, length(offset) / LOBES.character_light_m) * smoothstep(0.0, 0.8, v_height_m);
    inputs.emission += inputs.base.rgb * inversesqrt(max(luminance(inputs.base.rgb), 0.01)) * (fraction * LOBES.character_light / exposure);
#endif
}

// A map may turn a normal so far that its reflected ray would hit the surface itself. It is turned back just enough (Keller and others 2017).
vec3 above_horizon(vec3 normal, vec3 smooth_normal, vec3 to_eye) {
    vec3 mirrored = reflect(-to_eye, normal);
    float lack = min(0.01, dot(to_eye, smooth_normal)) - dot(mirrored, smooth_normal);
    return lack > 0.0 ? safe_normalize(to_eye + safe_normalize(mirrored + smooth_normal * lack)) : normal;
}

// A puddle changes `smooth_normal` too.
Inputs material_at(vec3 offset, inout vec3 smooth_normal) {
    Inputs inputs = core_material(smooth_normal);
    add_traits(inputs, offset);
#if TRANSMISSION
    if (LOBES.wave_slope > 0.0) {
        inputs.normal = under_waves(inputs.normal, offset);
    }
#endif
#if CUSTOM
    run_custom_material(inputs, offset, params.view.eye, params.view.clip_from_offset, smooth_normal, to_eye_from(offset), params.light.styling.time_s);
    inputs.normal = safe_normalize(inputs.normal);
#endif
#if NORMAL_MAP
    if (params.light.styling.traces_reflections != 0u) {
        inputs.normal = above_horizon(inputs.normal, smooth_normal, to_eye_from(offset));
    }
#endif
#if OCCLUSION_MAP && !(SKIN || HAIR || GEAR || READABLE)
    // From the side, bumps hide the cracks between them. A character's map holds its own parts' shade, which stays.
    inputs.occlusion = mix(inputs.occlusion, 1.0, params.light.styling.ao_fresnel * (1.0 - saturate(dot(smooth_normal, to_eye_from(offset)))));
#endif
    add_decals_and_wetness(inputs, offset, smooth_normal, true);
    inputs.roughness = widened(inputs.roughness, smooth_normal);
    return inputs;
}

// All the light on a surface, for every kind of surface. The order lets few values outlive each step: first the shadow,
// which shrinks to one number; then the material; then the environment; and last the lights.

#include "lib/features.glsl"
#if HAS_LOBES && !MESH_MATERIAL && !DEFERRED
#define LENT_LOBES 1
#endif
#if LENT_LOBES
#include "shading/forward/lent_lobes.glsl"
#else
// How much of its lobes a pixel has.
#define LOBE_AMOUNT 1.0
#define FROM_LOBE_SPACE(v, normal) from_tangent_space(v)
#endif
#include "shading/forward/ambient.glsl"
#include "shading/forward/lights.glsl"
#include "lib/view.glsl"
#include "common/harmonics.glsl"
#include "material/decals_and_wetness.glsl"

#ifndef OWN_EMISSION
#define OWN_EMISSION vec3(0.0)
#endif

// Diffuse light is found by dividing by the albedo, so that must not be 0.
const float MIN_ALBEDO = 1.0 / 4096.0;

// Attenuation is then summed in the light loop, which keeps the environment's light in registers until that ends. With lobes
// that would dim what shines through too, so it takes a loop of its own.
#define ATTENUATES_LATE (INLINE_ATTENUATION && !HAS_LAYERS && !PROBE_LIT && !SPLIT)

// The environment's unit, less what global attenuation takes.
float ambient_nits(vec3 offset) {
    ambient_offset = offset;
    float fraction = 1.0;
#if PROBE_LIT
    fraction = params.harmonics.at[9u * v_instance.x].w;
#elif INLINE_ATTENUATION && !ATTENUATES_LATE
    float lux = 0.0;
    FOR_BINNED(BINS, ALL_ROWS, lux += lux_of(index, offset))
    fraction = ambient_fraction(lux);
#elif ATTENUATION && !INLINE_ATTENUATION
    fraction = square(texelFetch(sampled_2d[params.light.attenuation.roots], THIS_PIXEL, 0).r);
#endif
    sky_share = fraction;
    return params.light.ambient.unit_nits * fraction;
}

// Fills in the layer that every surface has, with a diffuse albedo that is yet to be tinted. `f0` and `f90` are a non-metal's. Returns
// the fraction that the specular layer reflects at its first bounce, and in `scattered` at the others.
vec3 base_layer(inout Surface surface, vec3 base, float metallic, float roughness, vec3 f0, float f90, out vec3 scattered) {
    vec2 albedo = lobe_albedos(facing(surface.normal, surface.to_eye), roughness).xy;
    float own_gain = multiple_scattering(vec3(max_of(f0)), albedo).x;
    vec3 metal_gain = multiple_scattering(base, albedo) * metallic;
    surface.alpha2 = square(square(max(roughness, MIN_ROUGHNESS)));
    surface.diffuse = vec3((1.0 - metallic) * (1.0 - (max_of(f0) * albedo.x + f90 * albedo.y) * own_gain));

    // The further bounces are a gain on the first. A part metal is a mix of both results, and not of their inputs.
    own_gain *= 1.0 - metallic;
    surface.f0 = f0 * own_gain + base * metal_gain;
    // One f90 saves two registers.
    surface.f90 = f90 * own_gain + metal_gain.g;
    vec3 single = mix(f0, base, metallic) * albedo.x + mix(f90, 1.0, metallic) * albedo.y;
    scattered = surface.f0 * albedo.x + (f90 * own_gain + metal_gain) * albedo.y - single;
    return single;
}

// Returns the environment's light, and fills in `surface`.
vec3 ambient_light(out Surface surface, vec3 offset, Inputs inputs) {
    vec3 normal = surface.normal = inputs.normal;
    float roughness = inputs.roughness;
    float occlusion = inputs.occlusion;
    surface.to_eye = to_eye_from(offset);
    vec2 open = vec2(1.0);
    // In a branch of its own, this is down to two numbers before the rest begins.
    if (bool(SSAO) && params.light.ambient.unit_nits > 0.0) {
        open = openness(normal, lobe_axis(normal, surface.to_eye, square(square(roughness))), roughness, occlusion);
    }
#if HAS_LOCAL_AMBIENT
    // Its lookups need many registers, so they come while there are few other values, and those wait in pairs.
    uvec4 pairs = uvec4(packUnorm2x16(inputs.base.rg), packUnorm2x16(vec2(inputs.base.b, inputs.metallic)), packUnorm2x16(open),
        packUnorm2x16(vec2(occlusion, inputs.reflectance)));
    ambient_offset = offset;
    vec3 mirrored = filtered_radiance(lobe_axis(normal, surface.to_eye, square(square(roughness))), roughness);
    vec3 around = diffuse_radiance(normal);
    float unit_nits = ambient_nits(offset);
    inputs.base.rgb = vec3(unpackUnorm2x16(pairs.x), unpackUnorm2x16(pairs.y).x);
    inputs.metallic = unpackUnorm2x16(pairs.y).y;
    open = unpackUnorm2x16(pairs.z);
    occlusion = unpackUnorm2x16(pairs.w).x;
    inputs.reflectance = unpackUnorm2x16(pairs.w).y;
#endif
    vec3 rest;
    vec3 single = base_layer(surface, inputs.base.rgb, inputs.metallic, roughness, vec3(inputs.reflectance), 1.0, rest);
    surface.diffuse *= inputs.base.rgb;
    glossy_lobe = SpecularLobe(normal, roughness, single * occlusion, vec3(0.0));
    if (params.light.ambient.unit_nits > 0.0) {
        rest += surface.diffuse;
        vec3 diffuse_fraction = surface.diffuse / max(rest, 1e-9);
        vec3 bounced = occlude(single, rest, open, occlusion);
#if !HAS_LOCAL_AMBIENT
        float unit_nits = ambient_nits(offset);
        vec3 mirrored = filtered_radiance(lobe_axis(normal, surface.to_eye, surface.alpha2), roughness);
        vec3 around = diffuse_radiance(normal);
#endif
        glossy_lobe.ambient = single * mirrored * unit_nits;
        vec3 scattered = bounced + rest * around * unit_nits;
        diffuse_part += scattered * diffuse_fraction;
        return scattered + glossy_lobe.ambient;
    }
    return vec3(0.0);
}

#if HAS_LAYERS
#include "shading/forward/lobes.glsl"
#endif
#if INSPECT
#include "debug/values.glsl"
#endif

void add_direct_light(inout vec3 color, Surface surface, vec3 offset, float sunlight) {
#if PROBE_LIT
    float[9] basis = harmonics(surface.normal);
    vec3 lux = vec3(0.0);
    [[unroll]] for (uint term = 0u; term < 9u; term++) {
        lux += params.harmonics.at[9u * v_instance.x + term].rgb * basis[term];
    }
    color += surface.diffuse * max(lux, 0.0) / PI;
#elif ATTENUATES_LATE
    vec3 direct = lit_by(reflected(surface, params.light.sun.to_light), params.light.sun.lux * sunlight);
    float fraction = ambient_fraction(add_local_lights(direct, surface, offset));
    color = color * fraction + direct;
    glossy_lobe.ambient *= fraction;
    sky_share = fraction;
#else
    color += lit_by(reflected(surface, params.light.sun.to_light), params.light.sun.lux * sunlight);
    add_local_lights(color, surface, offset);
#endif
}

vec3 exposed(vec3 radiance) {
    return clamp(radiance * params.view.exposure, 0.0, MAX_HALF);
}

// A thin thing is lit from either side.
float sunlight_on(vec3 offset, vec3 normal) {
#if TRANSMISSION || TRANSLUCENT
    normal = faceforward(normal, -params.light.sun.to_light, normal);
#endif
    return sunlight_at(offset, normal);
}

// Occlusion is taken for an open cone around the normal, outside which the sun does not reach (Brinck and Maximov 2016).
float micro_shadowed(float sunlight, Inputs inputs) {
    float open = abs(dot(inputs.normal, params.light.sun.to_light)) + 2.0 * square(inputs.occlusion) - 1.0;
    return inputs.occlusion < 1.0 ? sunlight * mix(1.0, saturate(open), params.light.styling.micro_shadows) : sunlight;
}

// Packed, it takes fewer registers through the light loop. Strands and cloth are no mirrors.
void keep_glossy_lobe() {
#if SPECULAR_GBUFFER && !HAIR && !(SHEEN && LIGHT_WRAP)
    lobe_words = pack_lobe(glossy_lobe, params.view.exposure, sky_share);
#endif
}

// The radiance, in nits, or with `INSPECT` the view's value.
vec3 shade_inputs(Inputs inputs, vec3 offset, vec3 smooth_normal, float sunlight) {
#if INSPECT
    if (params.light.styling.inspection != SHOW_NAN) {
        return inspected(inputs, offset, smooth_normal);
    }
#endif
    Surface surface;
#if HAS_LAYERS
    vec3 color = layered_light(surface, offset, smooth_normal, inputs);
#else
    vec3 color = ambient_light(surface, offset, inputs);
#if !ATTENUATES_LATE
    color += OWN_EMISSION + inputs.emission;
#endif
#endif
#if !ATTENUATES_LATE
    keep_glossy_lobe();
#endif
    add_direct_light(color, surface, offset, sunlight);
#if SPECULAR_GBUFFER && !HAS_LAYERS && !ATTENUATES_LATE
    // The light loop has kept the normal anyway.
    lobe_words.x = pack_lobe_normal(surface.normal);
#endif
#if ATTENUATES_LATE
    keep_glossy_lobe();
    color += OWN_EMISSION + inputs.emission;
#endif
#if DECALS && !DEFERRED
    vec4 decals = decal_light(offset + zero_after(color.g), surface.normal);
    color = color * decals.a + decals.rgb;
    diffuse_part *= decals.a;
#endif
#if INSPECT
    return banded(float(any(isnan(color)) || any(isinf(color))), offset, smooth_normal);
#else
    return color;
#endif
}

// For a colour target.
vec4 opaque_color(vec3 shaded) {
    return vec4(bool(INSPECT) ? shaded : exposed(shaded), 1.0);
}

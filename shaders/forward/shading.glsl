// All the light on a surface, for every kind of surface. A shader calls these in order, so that few values
// outlive each step: first the shadow, which shrinks to one number; then the environment; and last the lights.

#include "forward/ambient.glsl"
#include "forward/lights.glsl"
#include "lib/view.glsl"
#include "light/harmonics.glsl"

// Attenuation is then summed in the light loop, which keeps the environment's light in registers until that ends. With lobes
// that would dim what shines through too, so it takes a loop of its own.
#define ATTENUATES_LATE (INLINE_ATTENUATION && !HAS_LOBES && !PROBE_LIT)

// The environment's unit, less what global attenuation takes.
float ambient_nits(vec3 offset) {
    ambient_offset = offset;
    float share = 1.0;
#if PROBE_LIT
    share = params.harmonics.at[9u * v_probe].w;
#elif INLINE_ATTENUATION && !ATTENUATES_LATE
    float lux = 0.0;
    FOR_BINNED_LIGHTS(ALL_LIGHTS, lux += lux_of(index, offset))
    share = ambient_share(lux);
#elif ATTENUATION && !INLINE_ATTENUATION
    share = square(texelFetch(sampled_2d[params.light.attenuation.roots], ivec2(gl_FragCoord.xy), 0).r);
#endif
    return params.light.ambient.unit_nits * share;
}

// Fills in the layer that every surface has, with a diffuse albedo that is yet to be tinted. `f0` and `f90` are a non-metal's. Returns
// the share that the specular layer reflects at its first bounce, and in `scattered` at the others.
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
vec3 ambient_light(out Surface surface, vec3 offset, vec3 normal, vec3 base, float metallic, float roughness, float occlusion) {
    surface.normal = normal;
    surface.to_eye = to_eye_from(offset);
    vec2 open = vec2(1.0);
    // In a branch of its own, this is down to two numbers before the rest begins.
    if (bool(SSAO) && params.light.ambient.unit_nits > 0.0) {
        open = openness(normal, lobe_axis(normal, surface.to_eye, square(square(roughness))), roughness, occlusion);
    }
#if PROBES
    // Their loops need many registers, so they come while there are few other values.
    float unit_nits = ambient_nits(offset);
    vec3 mirrored = filtered_radiance(lobe_axis(normal, surface.to_eye, square(square(roughness))), roughness);
    vec3 around = diffuse_radiance(normal);
#endif
    vec3 rest;
    vec3 single = base_layer(surface, base, metallic, roughness, vec3(0.04), 1.0, rest);
    surface.diffuse *= base;
    mirror = Mirror(normal, roughness, single * occlusion, vec3(0.0));
    if (params.light.ambient.unit_nits > 0.0) {
        rest += surface.diffuse;
        vec3 bounced = occlude(single, rest, open, occlusion);
#if !PROBES
        float unit_nits = ambient_nits(offset);
        vec3 mirrored = filtered_radiance(lobe_axis(normal, surface.to_eye, surface.alpha2), roughness);
        vec3 around = diffuse_radiance(normal);
#endif
        mirror.ambient = single * mirrored * unit_nits;
        return bounced + mirror.ambient + rest * around * unit_nits;
    }
    return vec3(0.0);
}

void add_direct_light(inout vec3 color, Surface surface, vec3 offset, float sunlight) {
#if PROBE_LIT
    float[9] basis = harmonics(surface.normal);
    vec3 lux = vec3(0.0);
    [[unroll]] for (uint term = 0u; term < 9u; term++) {
        lux += params.harmonics.at[9u * v_probe + term].rgb * basis[term];
    }
    color += surface.diffuse * max(lux, 0.0) / PI;
#elif ATTENUATES_LATE
    vec3 direct = reflected(surface, params.light.sun.to_light) * params.light.sun.lux * sunlight;
    float share = ambient_share(add_lamps(direct, surface, offset));
    color = color * share + direct;
    mirror.ambient *= share;
#else
    color += reflected(surface, params.light.sun.to_light) * params.light.sun.lux * sunlight;
    add_lamps(color, surface, offset);
#endif
}

vec3 exposed(vec3 radiance) {
    return clamp(radiance * params.view.exposure, 0.0, MAX_HALF);
}

// The whole of it, for an opaque non-metal.
vec4 shade_dielectric(vec3 offset, vec3 normal, vec3 base, float roughness, float occlusion, float sunlight) {
    Surface surface;
    vec3 color = ambient_light(surface, offset, normal, base, 0.0, roughness, occlusion);
    add_direct_light(color, surface, offset, sunlight);
    return vec4(exposed(color), 1.0);
}

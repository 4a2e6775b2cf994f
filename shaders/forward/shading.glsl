// All the light on a surface, for every kind of surface. A shader calls these in order, so that few values
// outlive each step: first the shadow, which shrinks to one number; then the environment; and last the lights.

#include "forward/lights.glsl"
#include "forward/sun_shadow.glsl"
#include "lib/environment.glsl"
#include "lib/view.glsl"

float sunlight_at(vec3 offset, vec3 normal) {
#if SUN_SHADOW
    if (params.light.shadow.texel_uv > 0.0) {
        return sun_visibility(offset, normal);
    }
#endif
    return 1.0;
}

// `single` is the share that the specular layer reflects at its first bounce, and `rest` all other
// reflected light, which has lost its direction.
vec3 environment_light(Surface surface, float roughness, vec3 single, vec3 rest) {
    // A rough lobe leans from the mirror direction toward the normal.
    vec3 lobe = mix(reflect(-surface.to_eye, surface.normal), surface.normal, surface.alpha2);
    float mip = level_of_roughness(roughness) * params.light.ambient.last_mip;
    vec3 light = single * textureLod(sampled_cube[params.light.ambient.specular], lobe, mip).rgb;
    light += rest * textureLod(sampled_cube[params.light.ambient.diffuse], surface.normal, 0.0).rgb;
    return light * params.light.ambient.unit_nits;
}

// Returns the environment's light, and fills in `surface`.
vec3 ambient_light(out Surface surface, vec3 offset, vec3 normal, vec3 base, float metallic, float roughness) {
    surface.alpha2 = square(square(max(roughness, MIN_ROUGHNESS)));
    surface.normal = normal;
    surface.to_eye = to_eye_from(offset);

    vec3 f0 = mix(vec3(0.04), base, metallic);
    vec2 albedo = textureLod(sampled_2d[params.light.ambient.brdf_table], vec2(facing(normal, surface.to_eye), roughness), 0.0).rg;
    vec3 single = f0 * albedo.x + albedo.y;
    vec3 gain = multiple_scattering(f0, albedo);
    surface.diffuse = base * (1.0 - metallic) * (1.0 - single * gain);
    // Punctual lights get the further bounces as a gain on the first. One f90 saves two registers.
    surface.f0 = f0 * gain;
    surface.f90 = gain.g;

    if (params.light.ambient.unit_nits > 0.0) {
        return environment_light(surface, roughness, single, single * (gain - 1.0) + surface.diffuse);
    }
    return vec3(0.0);
}

void add_direct_light(inout vec3 color, Surface surface, vec3 offset, float sunlight) {
    color += reflected(surface, params.light.sun.to_light) * params.light.sun.lux * sunlight;
    add_binned_lights(color, surface, offset);
}

vec3 exposed(vec3 radiance) {
    return clamp(radiance * params.view.exposure, 0.0, MAX_HALF);
}

// The whole of it, for an opaque non-metal.
vec4 shade_dielectric(vec3 offset, vec3 normal, vec3 base, float roughness, float occlusion, float sunlight) {
    Surface surface;
    vec3 color = ambient_light(surface, offset, normal, base, 0.0, roughness) * occlusion;
    add_direct_light(color, surface, offset, sunlight);
    return vec4(exposed(color), 1.0);
}

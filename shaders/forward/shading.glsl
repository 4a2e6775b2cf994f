// All the light on a surface, for every kind of surface. A shader calls these in order, so that few values
// outlive each step: first the shadow, which shrinks to one number; then the environment; and last the lights.

#include "forward/ambient.glsl"
#include "forward/lights.glsl"
#include "forward/sun_shadow.glsl"
#include "lib/view.glsl"

float sunlight_at(vec3 offset, vec3 normal) {
#if SUN_SHADOW
    if (params.light.shadow.texel_uv > 0.0) {
        return sun_visibility(offset, normal);
    }
#endif
    return 1.0;
}

// Fills in the layer that every surface has, with a diffuse albedo that is yet to be tinted. `f0` and `f90` are a non-metal's. Returns
// the share that the specular layer reflects at its first bounce, and in `scattered` at the others.
vec3 base_layer(inout Surface surface, vec3 base, float metallic, float roughness, vec3 f0, float f90, out vec3 scattered) {
    vec2 albedo = lobe_albedos(facing(surface.normal, surface.to_eye), roughness).xy;
    float brightest = max_of(f0);
    float passed = 1.0 - (brightest * albedo.x + f90 * albedo.y) * multiple_scattering(vec3(brightest), albedo).x;
    surface.alpha2 = square(square(max(roughness, MIN_ROUGHNESS)));
    surface.diffuse = vec3((1.0 - metallic) * passed);

    f0 = mix(f0, base, metallic);
    f90 = mix(f90, 1.0, metallic);
    vec3 single = f0 * albedo.x + f90 * albedo.y;
    vec3 gain = multiple_scattering(f0, albedo);
    // Punctual lights get the further bounces as a gain on the first. One f90 saves two registers.
    surface.f0 = f0 * gain;
    surface.f90 = f90 * gain.g;
    scattered = single * (gain - 1.0);
    return single;
}

// Returns the environment's light, and fills in `surface`.
vec3 ambient_light(out Surface surface, vec3 offset, vec3 normal, vec3 base, float metallic, float roughness, float occlusion) {
    surface.normal = normal;
    surface.to_eye = to_eye_from(offset);
    vec3 scattered;
    vec3 single = base_layer(surface, base, metallic, roughness, vec3(0.04), 1.0, scattered);
    surface.diffuse *= base;
    if (params.light.ambient.unit_nits > 0.0) {
        vec3 axis = lobe_axis(normal, surface.to_eye, surface.alpha2);
        vec3 mirrored = filtered_radiance(axis, roughness);
        return environment_light(normal, axis, roughness, mirrored, single, scattered + surface.diffuse, occlusion) * params.light.ambient.unit_nits;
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
    vec3 color = ambient_light(surface, offset, normal, base, 0.0, roughness, occlusion);
    add_direct_light(color, surface, offset, sunlight);
    return vec4(exposed(color), 1.0);
}

// The lobes beyond the core material's. Layers go on from the inside out, and each dims those under it by its own albedo.

#include "lib/thin_film.glsl"
#if !DEFERRED
#include "material/lobe_inputs.glsl"
#endif
#if TRANSMISSION
#include "shading/forward/refraction.glsl"
#endif

// What shows through glass has been fogged already, so fog must know of it.
vec3 seen_through = vec3(0.0);
vec3 fraction_through = vec3(0.0);

// Smoother fibres make a rim that is too thin to sample.
const float MIN_SHEEN_ROUGHNESS = 0.07;
const float FUZZ_ROUGHNESS = 0.5;

#if LENT_LOBES
#define by_amount(without, with) mix(without, with, LOBE_AMOUNT)
#else
#define by_amount(without, with) (with)
#endif

#if IRIDESCENCE
// Changes a reflectance at normal incidence so that Schlick's curve meets the film's at the eye's angle.
vec3 under_film(vec3 f0, float n_dot_v, float amount, float thickness_nm) {
    float weight = min(schlick_weight(n_dot_v), 0.99);
    return mix(f0, saturate((thin_film(n_dot_v, by_amount(1.3, LOBES.iridescence_ior), thickness_nm, f0) - weight) / (1.0 - weight)), amount);
}
#endif

// Reads an array of a row of lobes as a curve from 0 to 1.
#define ALONG(steps, fraction) mix(steps[min(uint((fraction) * float(steps.length() - 1)), steps.length() - 2)], \
    steps[min(uint((fraction) * float(steps.length() - 1)), steps.length() - 2) + 1u], fract(min(fraction, 0.9999) * float(steps.length() - 1)))

#if ANISOTROPIC_LOBE
void stretch(inout Surface surface) {
    vec4 anisotropy = anisotropy_at(surface.normal);
    surface.tangent = anisotropy.xyz;
    surface.tangent_alpha = mix(sqrt(surface.alpha2), 1.0, square(anisotropy.w));
}

// A stretched lobe is a row of round ones, from facets that lean along the tangent. They are spaced as GGX's slopes are.
vec3 anisotropic_radiance(Surface surface, float roughness) {
    const uint TAPS = 10u;
    float extra = sqrt(max(square(surface.tangent_alpha) - surface.alpha2, 0.0));
    // Wide enough to meet its neighbours.
    float tap_roughness = sqrt(max(square(roughness), extra * (2.5 / float(TAPS))));
    vec4 sum = vec4(0.0, 0.0, 0.0, 1e-6);
    [[dont_unroll]] for (uint tap = 0u; tap < TAPS; tap++) {
        float quantile = (float(tap) + 0.5) * (2.0 / float(TAPS)) - 1.0;
        vec3 facet = surface.normal + surface.tangent * (extra * quantile * inversesqrt(1.0 - square(quantile)));
        vec3 axis = lobe_axis(normalize(facet), surface.to_eye, surface.alpha2);
        // By how much of the facet the eye sees, and whether its reflection clears the surface.
        float weight = abs(dot(facet, surface.to_eye)) * saturate(0.05 + 3.0 * dot(axis, surface.normal));
        sum += vec4(filtered_radiance(axis, tap_roughness), 1.0) * weight;
    }
    return sum.rgb / sum.w;
}
#endif

void dim(inout Surface surface, float fraction) {
    surface.diffuse *= fraction;
    surface.f0 *= fraction;
    surface.f90 *= fraction;
#if HAIR
    surface.hair *= fraction;
#endif
#if SHEEN_LOBE
    surface.sheen *= fraction;
#endif
#if TRANSMISSION
    surface.transmitted *= fraction;
#endif
#if TRANSLUCENT
    surface.diffused_through *= fraction;
#endif
}

// The lobes that only local lights and suns can tell from Lambert's and from GGX.
void shape_direct_lobes(inout Surface surface, vec3 smooth_normal, float roughness) {
#if HAIR
    surface.hair = surface.diffuse * (LOBES.hair * LOBE_AMOUNT);
    surface.diffuse -= surface.hair;
    surface.hair_shift = LOBES.hair_shift * (has_map(HEIGHT_SLOT) ? 2.0 * lobe_map(HEIGHT_SLOT).r : 1.0);
#endif
#if PAINTED_LOBE
    float gain = mix(1.0, ALONG(LOBES.painted_gains, roughness), PAINTED_AMOUNT);
    surface.f0 *= gain;
    surface.f90 *= gain;
#endif
#if RETRO
    surface.retro_gain = 1.0 / retro_albedo(facing(surface.normal, surface.to_eye), max(roughness, MIN_ROUGHNESS));
#endif
#if LIGHT_WRAP
    surface.smooth_normal = smooth_normal;
    surface.wrap = LOBES.light_wrap * LOBE_AMOUNT;
#endif
#if SKIN
    surface.spread = LOBES.scatter_m * (2.0 * LOBE_AMOUNT) / max(LOBES.skin_thickness_m * skin_thickness(), 1e-6);
#endif
}

// The environment as each lobe sees it, in nits.
struct Surroundings {
    vec3 mirrored;
    vec3 in_coat;
    vec3 around;
    vec3 behind;
};

// The probes' loops need many registers, so this comes when the lobes have their directions, and before they have their colours.
Surroundings surroundings_of(Surface surface, vec3 offset, float roughness, float coat_roughness) {
    Surroundings seen = Surroundings(vec3(0.0), vec3(0.0), vec3(0.0), vec3(0.0));
    if (params.light.ambient.unit_nits > 0.0) {
#if ANISOTROPIC_LOBE
        seen.mirrored = anisotropic_radiance(surface, roughness);
#else
        seen.mirrored = filtered_radiance(lobe_axis(surface.normal, surface.to_eye, surface.alpha2), roughness);
#endif
#if CLEARCOAT
        seen.in_coat = filtered_radiance(lobe_axis(surface.coat_normal, surface.to_eye, surface.coat_alpha2), coat_roughness);
#endif
        seen.around = diffuse_radiance(surface.normal);
#if TRANSLUCENT
        seen.behind = diffuse_radiance(-surface.normal);
#endif
        float unit_nits = ambient_nits(offset);
        seen = Surroundings(seen.mirrored * unit_nits, seen.in_coat * unit_nits, seen.around * unit_nits, seen.behind * unit_nits);
    }
    return seen;
}

// As `ambient_light`, but with emission, which a coat dims. `smooth_normal` has no map.
vec3 layered_light(out Surface surface, vec3 offset, vec3 smooth_normal, Inputs inputs) {
    surface.normal = inputs.normal;
    surface.to_eye = to_eye_from(offset);
    ambient_offset = offset;
#if SPECULAR
    inputs.roughness = 1.0 - (1.0 - inputs.roughness) * by_amount(1.0, lobe_map(GLOSSINESS_SLOT).a);
#endif
    surface.alpha2 = square(square(max(inputs.roughness, MIN_ROUGHNESS)));
#if HAS_VOLUME
    float thickness_m = LOBES.thickness * lobe_map(THICKNESS_SLOT).g * v_scale;
#endif
#if TRANSMISSION
    // A facet turns a ray by the index less one, on the way in and out, where it would turn a reflection by two.
    float bend = saturate((LOBES.ior - 1.0) * (LOBES.thickness > 0.0 ? sqrt(0.5) : 2.0));
    surface.transmitted_alpha2 = square(square(inputs.roughness) * bend);
    thickness_m = path_m(offset, surface, thickness_m);
    seen_through = refracted_radiance(offset, surface, smooth_normal, thickness_m, LOBES.ior, LOBES.ior_spread);
#endif
#if ANISOTROPIC_LOBE
    stretch(surface);
#endif
    float coat_roughness = 0.0;
#if CLEARCOAT
    coat_roughness = widened(LOBES.clearcoat_roughness * lobe_map(CLEARCOAT_ROUGHNESS_SLOT).g, smooth_normal);
    surface.coat_alpha2 = square(square(max(coat_roughness, MIN_ROUGHNESS)));
    surface.coat_normal = smooth_normal;
    vec3 coat_texel = lobe_map(CLEARCOAT_NORMAL_SLOT).xyz;
    if (has_map(CLEARCOAT_NORMAL_SLOT)) {
        surface.coat_normal = safe_normalize(FROM_LOBE_SPACE(unpack_normal(coat_texel, LOBES.clearcoat_normal_scale), smooth_normal));
    }
#endif
    Surroundings seen = surroundings_of(surface, offset, inputs.roughness, coat_roughness);

    float n_dot_v = facing(surface.normal, surface.to_eye);
    vec3 f0 = vec3(inputs.reflectance);
    float f90 = 1.0;
    vec3 metal = inputs.base.rgb;
#if SPECULAR
    f90 = LOBES.specular * lobe_map(SPECULAR_SLOT).a;
    f0 = by_amount(f0, min(LOBES.reflectance * lobe_map(SPECULAR_COLOR_SLOT).rgb, 1.0) * f90);
    f90 = by_amount(1.0, f90);
#endif
#if IRIDESCENCE
    float film_nm = mix(LOBES.film_nm.x, LOBES.film_nm.y, lobe_map(IRIDESCENCE_THICKNESS_SLOT).g);
    float film = LOBES.iridescence * lobe_map(IRIDESCENCE_SLOT).r * saturate(film_nm * 0.1) * LOBE_AMOUNT;
    metal = f0 = under_film(mix(f0, metal, inputs.metallic), n_dot_v, film, film_nm);
    f90 = mix(f90, 1.0, film);
#endif
#if TINT_RAMP
    metal = f0 = mix(mix(f0, metal, inputs.metallic), ALONG(LOBES.tints, 1.0 - n_dot_v), LOBES.tint * lobe_map(IRIDESCENCE_SLOT).r * LOBE_AMOUNT);
#endif
    vec3 scattered;
    vec3 single = base_layer(surface, metal, inputs.metallic, inputs.roughness, f0, f90, scattered);

    vec3 color = vec3(0.0);
#if HAS_VOLUME
    vec3 unabsorbed = exp2(-LOBES.absorption * thickness_m);
#endif
#if TRANSMISSION
    float transmission = LOBES.transmission * lobe_map(TRANSMISSION_SLOT).r;
    surface.transmitted = surface.diffuse * inputs.base.rgb * unabsorbed * transmission;
    surface.diffuse *= 1.0 - transmission;
    seen_through *= surface.transmitted;
    fraction_through = surface.transmitted;
    color += seen_through;
    surface.transmitted_alpha2 = max(surface.transmitted_alpha2, square(square(MIN_ROUGHNESS)));
#endif
#if TRANSLUCENT
    surface.diffused_through = vec3(0.0);
#if DIFFUSE_TRANSMISSION
    float through = LOBES.diffuse_transmission * lobe_map(DIFFUSE_TRANSMISSION_SLOT).a * LOBE_AMOUNT;
    vec3 tint = LOBES.diffuse_transmission_color * lobe_map(DIFFUSE_TRANSMISSION_COLOR_SLOT).rgb;
    surface.diffused_through = surface.diffuse * tint * unabsorbed * through;
    surface.diffuse *= 1.0 - through;
#endif
#if SOFT
    surface.diffused_through += surface.diffuse * inputs.base.rgb * (0.5 * inputs.translucency);
    surface.diffuse *= 1.0 - 0.5 * inputs.translucency;
#endif
    color += surface.diffused_through * seen.behind * inputs.occlusion;
#endif
    surface.diffuse *= inputs.base.rgb;

    vec3 rest = scattered + surface.diffuse;
    vec3 diffuse = surface.diffuse;
    shape_direct_lobes(surface, smooth_normal, inputs.roughness);
#if SHEEN_LOBE
#if SHEEN
    vec3 sheen = LOBES.sheen_color * lobe_map(SHEEN_COLOR_SLOT).rgb * LOBE_AMOUNT;
    float sheen_roughness = max(LOBES.sheen_roughness * lobe_map(SHEEN_ROUGHNESS_SLOT).a, MIN_SHEEN_ROUGHNESS);
#if LENT_LOBES
    sheen_roughness = max_of(sheen) > 0.0 ? sheen_roughness : FUZZ_ROUGHNESS;
#endif
#else
    vec3 sheen = vec3(0.0);
    float sheen_roughness = FUZZ_ROUGHNESS;
#endif
#if SOFT
    // Tips are paler than what they grow from.
    sheen = min(sheen + sqrt(inputs.base.rgb) * inputs.fuzz, 1.0);
#endif
    vec3 sheen_albedo = sheen * min(lobe_albedos(n_dot_v, sheen_roughness).z, 1.0);
    float under_sheen = 1.0 - max_of(sheen_albedo);
    dim(surface, under_sheen);
    surface.sheen = sheen;
    surface.sheen_alpha = square(sheen_roughness);
    color *= under_sheen;
    single *= under_sheen;
    diffuse *= under_sheen;
    // Fibres scatter so widely that they see the environment much as the diffuse lobe does.
    rest = rest * under_sheen + sheen_albedo;
#endif
    glossy_lobe = SpecularLobe(surface.normal, inputs.roughness, single * inputs.occlusion, vec3(0.0));
    if (params.light.ambient.unit_nits > 0.0) {
        vec3 axis = lobe_axis(surface.normal, surface.to_eye, surface.alpha2);
        vec3 diffuse_fraction = diffuse / max(rest, 1e-9);
#if LIGHT_WRAP
        // Light that the cracks have bounced is of their own hue. At most, that gives back all that occlusion took.
        vec3 hue = inputs.base.rgb / max(max_of(inputs.base.rgb), 1e-6);
        rest /= 1.0 - hue * (0.75 * LOBES.occlusion_saturation * LOBE_AMOUNT * (1.0 - inputs.occlusion));
#endif
        vec3 bounced = occlude(single, rest, openness(surface.normal, axis, inputs.roughness, inputs.occlusion), inputs.occlusion);
        glossy_lobe.ambient = single * seen.mirrored;
        bounced += rest * seen.around;
        diffuse_part += bounced * diffuse_fraction;
        color += glossy_lobe.ambient + bounced;
    }
    color += OWN_EMISSION + inputs.emission;

#if CLEARCOAT
    surface.coat = LOBES.clearcoat * lobe_map(CLEARCOAT_SLOT).r * LOBE_AMOUNT;
    float coat_albedo = surface.coat * dot(vec2(0.04, 1.0), lobe_albedos(facing(surface.coat_normal, surface.to_eye), coat_roughness).xy);
    dim(surface, 1.0 - coat_albedo);
    color *= 1.0 - coat_albedo;
    diffuse_part *= 1.0 - coat_albedo;
    SpecularLobe coat = SpecularLobe(surface.coat_normal, coat_roughness, vec3(coat_albedo * inputs.occlusion), vec3(0.0));
    if (params.light.ambient.unit_nits > 0.0) {
        vec3 axis = lobe_axis(surface.coat_normal, surface.to_eye, surface.coat_alpha2);
        float open = openness(surface.coat_normal, axis, coat_roughness, inputs.occlusion).y * inputs.occlusion;
        coat.ambient = seen.in_coat * (coat_albedo * open);
        color += coat.ambient;
    }
    glossy_lobe.weight *= 1.0 - coat_albedo;
    glossy_lobe.ambient *= 1.0 - coat_albedo;
    // Polished metal outshines its coat.
    if (coat_albedo > 0.0 && (inputs.roughness > 0.2 || coat_albedo > max_of(glossy_lobe.weight))) {
        glossy_lobe = coat;
    }
#endif
    return color;
}

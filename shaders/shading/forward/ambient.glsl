// The environment's light, and what stands in its way.

#include "lib/brdf.glsl"
#include "lib/environment.glsl"
#include "lib/images.glsl"
#include "lighting/sky_light.glsl"
#include "gi/probes/lookup.glsl"
#include "gi/reflections/specular_gbuffer.glsl"

#define HAS_LOCAL_AMBIENT (PROBES || INDIRECT || INDIRECT_VOLUME)

// For reflections. Only a shader that writes the specular G-buffer reads these, so they cost the others nothing.
float sky_share = 1.0;
uvec4 lobe_words = uvec4(0u);
SpecularLobe glossy_lobe = SpecularLobe(vec3(0.0), 0.0, vec3(0.0), vec3(0.0));

// See `lighting/environment/brdf_table.comp`.
vec3 lobe_albedos(float n_dot_v, float roughness) {
    return textureLod(sampled_2d[params.light.ambient.brdf_table], vec2(n_dot_v, roughness), 0.0).rgb;
}

// Where the probes are read.
vec3 ambient_offset = vec3(0.0);

// These two are in the environment's own unit.
vec3 filtered_radiance(vec3 direction, float roughness) {
    float mip = level_of_roughness(roughness) * params.light.ambient.last_mip;
    // Between the mirror and the first blur, it is alpha that counts, or a sun would haze over a polished surface.
    mip *= min(mip, 1.0);
#if HAS_LOCAL_AMBIENT
    vec4 local = bool(PROBES) ? specular_probes(ambient_offset, direction, roughness) : indirect_light(ambient_offset, direction);
    return local.rgb / params.light.ambient.unit_nits + local.a * sky_specular(direction, mip);
#else
    return sky_specular(direction, mip);
#endif
}

vec3 diffuse_radiance(vec3 normal) {
#if HAS_LOCAL_AMBIENT
    vec4 local = bool(PROBES) ? diffuse_probes(ambient_offset, normal) : indirect_light(ambient_offset, normal);
    return local.rgb / params.light.ambient.unit_nits + local.a * sky_diffuse(normal);
#else
    return sky_diffuse(normal);
#endif
}

// A rough lobe leans from the mirror direction toward the normal.
vec3 lobe_axis(vec3 normal, vec3 to_eye, float alpha2) {
    return mix(reflect(-to_eye, normal), normal, alpha2);
}

// The shares of the diffuse and of a specular lobe that the depth buffer leaves open, beyond what the material's own `occlusion`
// takes. The two see many of the same creases, so the darker counts.
vec2 openness(vec3 normal, vec3 axis, float roughness, float occlusion) {
#if SSAO
    vec4 ssao = texelFetch(sampled_2d[params.light.ssao.blocked], THIS_PIXEL, 0);
    // An open hemisphere's directions have a cosine-weighted mean of two thirds of its normal.
    vec3 bent = safe_normalize(normal * (2.0 / 3.0) - ssao.xyz);
    // How much of the lobe is in the open cone around the bent normal, and how much would be in the whole hemisphere.
    vec2 inside = vec2(dot(bent, axis) - sqrt(saturate(1.0 - ssao.w)), dot(normal, axis));
    vec2 shares = saturate(0.5 + inside / (0.5 + 2.0 * roughness));
    float specular = mix(saturate(shares.x / max(shares.y, 0.01)), ssao.w, roughness * roughness);
    return min(vec2(ssao.w, specular) / max(occlusion, 1e-3), 1.0);
#else
    return vec2(1.0);
#endif
}

// `single` is the fraction of light that is reflected at the specular lobe's first bounce, and `rest` that of all other light, which
// has lost its direction. They become the weights of the lobe's radiance and of the diffuse radiance. Returns the light from what
// is in the way, in nits, if that is known.
vec3 occlude(inout vec3 single, inout vec3 rest, vec2 open, float occlusion) {
    vec3 bounced = vec3(0.0);
#if SSAO
    if (params.light.ssao.bounce_nits > 0.0) {
        vec4 bounce = texelFetch(sampled_2d[params.light.ssao.bounce], THIS_PIXEL, 0);
        bounced = (rest + single * (1.0 - open.y) / max(bounce.a, 0.02)) * bounce.rgb * (params.light.ssao.bounce_nits * occlusion);
        rest *= open.x;
        // The blocked part of the lobe has its light already.
        glossy_lobe.weight *= open.y;
    } else {
        // What is in the way is taken to be of the same stuff, and as well lit. So white stays white in a furnace.
        vec3 albedo = saturate(single + rest);
        rest = (rest + single * albedo * (1.0 - open.y)) * open.x / max(1.0 - albedo * (1.0 - open.x), 1e-3);
    }
    single *= open.y;
#endif
#if INDIRECT && !LIGHT_WRAP
    // Light bounces in the creases of a map too, which rays do not see. Wrapped cloth has a setting of its own for that.
    rest /= max(1.0 - saturate(single + rest) * (1.0 - occlusion), 1e-3);
#endif
    single *= occlusion;
    rest *= occlusion;
    return bounced;
}

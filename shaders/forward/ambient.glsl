// The environment's light, and what stands in its way.

#include "lib/brdf.glsl"
#include "lib/environment.glsl"
#include "lib/images.glsl"

// See `environment/brdf_table.comp`.
vec3 lobe_albedos(float n_dot_v, float roughness) {
    return textureLod(sampled_2d[params.light.ambient.brdf_table], vec2(n_dot_v, roughness), 0.0).rgb;
}

// These two are in the environment's own unit.
vec3 filtered_radiance(vec3 direction, float roughness) {
    float mip = level_of_roughness(roughness) * params.light.ambient.last_mip;
    return textureLod(sampled_cube[params.light.ambient.specular], direction, mip).rgb;
}

vec3 diffuse_radiance(vec3 normal) {
    return textureLod(sampled_cube[params.light.ambient.diffuse], normal, 0.0).rgb;
}

// A rough lobe leans from the mirror direction toward the normal.
vec3 lobe_axis(vec3 normal, vec3 to_eye, float alpha2) {
    return mix(reflect(-to_eye, normal), normal, alpha2);
}

// The share of a specular lobe that lies in the cone of open directions around the bent normal, beside the share that an open
// hemisphere would hold.
float open_share(vec4 ssao, vec3 normal, vec3 axis, float roughness) {
    // An open hemisphere's directions have a cosine-weighted mean of two thirds of its normal.
    vec3 bent = safe_normalize(normal * (2.0 / 3.0) - ssao.xyz);
    vec2 inside = vec2(dot(bent, axis) - sqrt(max(1.0 - ssao.w, length(ssao.xyz))) * 0.8, dot(normal, axis));
    vec2 shares = saturate(0.5 + inside / (0.5 + 2.0 * roughness));
    return mix(saturate(shares.x / max(shares.y, 0.01)), ssao.w, roughness * roughness);
}

// `mirrored` is the radiance along the specular lobe, of which `single` is reflected at the first bounce. `rest` is the share of all
// other reflected light, which has lost its direction. `occlusion` is the material's own.
vec3 environment_light(vec3 normal, vec3 axis, float roughness, vec3 mirrored, vec3 single, vec3 rest, float occlusion) {
    vec3 diffuse = diffuse_radiance(normal);
#if SSAO
    // A map and the depth buffer see many of the same creases, so the darker of the two counts.
    vec4 ssao = texelFetch(sampled_2d[params.light.ssao], ivec2(gl_FragCoord.xy), 0);
    float open = min(ssao.w / max(occlusion, 1e-3), 1.0);
    // What is in the way is taken to be of the same stuff, and as well lit. So white stays white in a furnace.
    vec3 albedo = saturate(single + rest);
    diffuse *= open / max(1.0 - albedo * (1.0 - open), 1e-3);
    mirrored = mix(diffuse * albedo, mirrored, min(open_share(ssao, normal, axis, roughness) / max(occlusion, 1e-3), 1.0));
#endif
    return (single * mirrored + rest * diffuse) * occlusion;
}

// Lights one captured texel: directly, or with `BOUNCE` by the probes as they were, on top of that.

#include "lighting/in_scattering.glsl"
#include "lighting/sky_light.glsl"
#include "gi/probes/lookup.glsl"
#include "gi/probes/sample.glsl"
#include "gi/probes/texels.glsl"

vec3 direct_lux(vec3 offset, vec3 normal, float footprint_m) {
    vec3 lux = params.light.sun.lux * (saturate(dot(normal, params.light.sun.to_light)) * sunlight_at(offset, normal));
    [[dont_unroll]] for (uint index = 0u; index < BINS.count; index++) {
        Ray ray = ray_to(index, offset);
        float cosine = dot(normal, ray.to_light);
        if (ray.fade > 0.0 && cosine > 0.0) {
            // A texel stands for all of its footprint, and must not take the hot spot under a local light for that.
            lux += lux_along(index, ray, 0.5 * footprint_m) * (cosine * local_visibility(index, offset, ray.to_light, 1.0 / ray.inverse_distance, normal));
        }
    }
    return lux;
}

void main() {
    uint texel = gl_GlobalInvocationID.x;
    uint probe = gl_GlobalInvocationID.y;
    uint extent = BATCH.face_texels;
    uint tile = BATCH.first_tile + BATCH.first + probe;
    uvec2 place = uvec2(tile % BATCH.tiles_across * 6u + texel / (extent * extent), tile / BATCH.tiles_across) * extent;
    uvec4 words = texelFetch(sampled_uint[params.samples], ivec2(place + uvec2(texel, texel / extent) % extent), 0);

    uint slot = probe * texels_per_probe() + texel;
    vec4 light = vec4(0.0, 0.0, 0.0, 1.0);
    if (words.x != 0u) {
        float distance = uintBitsToFloat(words.w);
        vec3 offset = (BATCH.offset_from_cell * vec4(vec3(cell_of(probe)) + 0.5, 1.0)).xyz + normalize(way_to(texel)) * distance;
        vec3 normal = sample_normal(words);
#if BOUNCE
        vec4 around = diffuse_probes(offset, normal);
        vec3 nits = around.rgb + around.a * sky_diffuse(normal) * params.light.ambient.unit_nits;
        light = unpack_light(params.direct.at[slot]) + vec4(sample_albedo(words) * nits / PROBE_NITS, 0.0);
#else
        vec3 nits = sample_emission(words) + sample_albedo(words) * direct_lux(offset, normal, 2.0 * distance / float(extent)) / PI;
        light = vec4(nits / PROBE_NITS, 0.0);
#endif
    }
    params.target.at[slot] = pack_light(light);
}

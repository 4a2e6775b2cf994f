// Makes pages, each with its border and its second mip. A workgroup's z is its page. With `EXTRAS` or `WEIGHTS` it makes that texture alone.

#include "terrain/stack.glsl"

shared vec4 albedos[8][8];
shared vec4 surfaces[8][8];

// The square root spends 8 bits about as well as sRGB, which cannot be stored to.
void store(uint mip, ivec2 texel, vec4 albedo, vec4 surface) {
    if (!bool(EXTRAS + WEIGHTS)) {
        imageStore(stored_2d[params.albedo[mip]], texel, vec4(sqrt(albedo.rgb), albedo.a));
    }
    imageStore(stored_2d[params.surface[mip]], texel, bool(EXTRAS) ? encode_extras(surface) : surface);
}

#define MEAN(values, at) ((values[at.y][at.x] + values[at.y][at.x + 1u] + values[at.y + 1u][at.x] + values[at.y + 1u][at.x + 1u]) * 0.25)

void main() {
    PageJob job = params.jobs.at[gl_WorkGroupID.z];
    vec2 place = job.corner + (vec2(gl_GlobalInvocationID.xy) + 0.5) * job.texel_m;
    TerrainSurface ground = resolve_stack(params.heightfield, job.strokes, place, vec2(job.texel_m, 0.0), vec2(0.0, job.texel_m), job.texel_m);
    vec4 albedo = vec4(ground.albedo, ground.wetness);
    vec4 surface = bool(EXTRAS) ? ground.extras : bool(WEIGHTS) ? ground.lobe_weights : vec4((ground.normal.xz * 127.0 + 128.0) / 255.0, ground.roughness, ground.occlusion);

    uvec2 thread = gl_LocalInvocationID.xy;
    ivec2 texel = ivec2(job.slot_texel + gl_GlobalInvocationID.xy);
    store(0u, texel, albedo, surface);
    albedos[thread.y][thread.x] = albedo;
    surfaces[thread.y][thread.x] = surface;
    barrier();
    if (((thread.x | thread.y) & 1u) == 0u) {
        store(1u, texel / 2, MEAN(albedos, thread), MEAN(surfaces, thread));
    }
}

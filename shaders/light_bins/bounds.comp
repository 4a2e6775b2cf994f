// The range of depths in each tile. A thread gathers two by two pixels.

#include "lib/images.glsl"
#include "lib/math.glsl"

// Depths are positive, so their bits sort as they do.
shared uint nearest, farthest, farthest_surface;

void main() {
    if (gl_LocalInvocationIndex == 0u) {
        nearest = 0u;
        farthest = farthest_surface = floatBitsToUint(1.0);
    }
    barrier();
    vec4 depths = textureGather(sampled_2d[params.depth], vec2(gl_GlobalInvocationID.xy * 2u + 1u) * params.texel);
    vec4 surfaces = mix(depths, vec4(1.0), equal(depths, vec4(0.0)));
    uvec3 found = floatBitsToUint(vec3(subgroupMax(max_of(depths)), subgroupMin(vec2(min_of(depths), min_of(surfaces)))));
    if (subgroupElect()) {
        atomicMax(nearest, found.x);
        atomicMin(farthest, found.y);
        atomicMin(farthest_surface, found.z);
    }
    barrier();
    if (gl_LocalInvocationIndex == 0u) {
        uint tile = gl_WorkGroupID.y * gl_NumWorkGroups.x + gl_WorkGroupID.x;
        params.bounds.at[tile] = uintBitsToFloat(uvec3(nearest, farthest_surface, farthest));
    }
}

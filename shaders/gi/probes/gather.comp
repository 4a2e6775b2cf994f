// One side of a diffuse probe's ambient cube: the cosine-weighted mean of its texels.

#include "lib/math.glsl"
#include "gi/probes/texels.glsl"

void main() {
    uint probe = gl_GlobalInvocationID.x / 6u;
    uint side = gl_GlobalInvocationID.x % 6u;
    if (probe >= BATCH.count) {
        return;
    }
    vec3 normal = out_of_face(side, vec3(0.0, 0.0, 1.0));
    vec4 sum = vec4(0.0);
    float total = 0.0;
    [[dont_unroll]] for (uint texel = 0u; texel < texels_per_probe(); texel++) {
        vec3 way = way_to(texel);
        // The cosine, times a solid angle that falls with the cube of the distance.
        float weight = max(dot(normal, way), 0.0) / square(dot(way, way));
        sum += unpack_light(params.light.at[probe * texels_per_probe() + texel]) * weight;
        total += weight;
    }
    uvec3 cell = cell_of(probe);
    uvec3 cells = uvec3(BATCH.cells);
    imageStore(stored_2d[params.target], ivec2(params.corner + uvec2(cell.y * cells.x + cell.x, side * cells.z + cell.z)), sum / total);
}

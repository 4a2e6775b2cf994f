// Reads the volumes of probes. A result is their own light in nits, and in alpha the fraction of the sky that shows. Beyond them is
// the light that rays have gathered, or else the open sky.
#ifndef PROBE_LOOKUP_GLSL
#define PROBE_LOOKUP_GLSL

#include "lib/environment.glsl"
#include "lib/packing.glsl"
#include "lib/volume.glsl"
#include "gi/indirect.glsl"

#define VOLUMES params.light.probes
#define VOLUME VOLUMES.rows.at[index]

// From -1 to 1 across the box.
vec3 within_volume(uint index, vec4 v) {
    return vec3(dot(VOLUME.box_from_offset[0], v), dot(VOLUME.box_from_offset[1], v), dot(VOLUME.box_from_offset[2], v));
}

// 1 in the box, and less beyond each face.
float volume_weight(uint index, vec3 place) {
    vec3 beyond = max((place - 1.0) * VOLUME.fade_high, (-place - 1.0) * VOLUME.fade_low);
    return smoothstep(0.0, 1.0, 1.0 - max_of(beyond));
}

// The mean radiance that a diffuse surface sees. Each probe is an ambient cube.
vec4 diffuse_probes(vec3 offset, vec3 normal) {
    vec4 sum = vec4(0.0);
    float rest = 1.0;
    [[dont_unroll]] for (uint index = 0u; index < VOLUMES.diffuse_count; index++) {
        vec3 place = within_volume(index, vec4(offset, 1.0));
        float fraction = rest * volume_weight(index, place);
        if (fraction > 0.0) {
            rest -= fraction;
            place = (place * 0.5 + 0.5) * VOLUME.cells;
            vec3 way = normal;
            [[dont_unroll]] for (int axis = 0; axis < 3; axis++, way = way.yzx) {
                vec2 corner = VOLUME.corner + vec2(0.0, float(2 * axis + int(way.x < 0.0)) * VOLUME.cells.z);
                sum += sample_volume(VOLUMES.diffuse, corner, VOLUME.cells, place) * (fraction * way.x * way.x);
            }
        }
    }
    return vec4(sum.rgb * PROBE_NITS, sum.a) + indirect_light(offset, normal) * rest;
}

// With +Y in the centre, where an octahedron has no seam.
vec2 octahedral_place(vec3 direction) {
    return to_octahedral(direction.xzy) * 0.5 + 0.5;
}

vec4 specular_probes(vec3 offset, vec3 direction, float roughness) {
    vec4 sum = vec4(0.0);
    float rest = 1.0;
    [[dont_unroll]] for (uint index = VOLUMES.diffuse_count; index < VOLUMES.count; index++) {
        vec3 place = within_volume(index, vec4(offset, 1.0));
        float fraction = rest * volume_weight(index, place);
        if (fraction > 0.0) {
            rest -= fraction;
            // Where the ray leaves the box, or the ellipsoid in it.
            vec3 way = within_volume(index, vec4(direction, 0.0));
            float to_box = -max_of(-(1.0 - sign(way) * place) / max(abs(way), 1e-12));
            float center = -dot(place, way) / dot(way, way);
            float to_ball = center + sqrt(max(square(center) + (1.0 - dot(place, place)) / dot(way, way), 0.0));
            vec3 seen = offset + direction * max(mix(to_box, to_ball, VOLUME.roundness), 0.0) - VOLUME.center;
            // A wide lobe has no one point that it sees.
            seen = mix(safe_normalize(seen), direction, roughness * roughness);
            float mip = level_of_roughness(roughness) * float(CUBE_MIPS - 1u);
            float inset = 0.52 * exp2(ceil(mip));
            vec2 texel = VOLUME.corner + clamp(octahedral_place(seen) * float(CUBE_TEXELS), inset, float(CUBE_TEXELS) - inset);
            sum += textureLod(sampled_2d[VOLUMES.specular], texel / vec2(textureSize(sampled_2d[VOLUMES.specular], 0)), mip) * fraction;
        }
    }
    sum.rgb *= PROBE_NITS;
    // Without a cube map, the diffuse probes still keep the sky's reflection out of a room.
    return rest > 0.0 ? sum + diffuse_probes(offset, safe_normalize(direction)) * rest : sum;
}

#endif

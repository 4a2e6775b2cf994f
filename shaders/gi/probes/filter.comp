// One mip of a cube map's octahedron: from its lit texels, or with `BLUR` from the mip before, by the roughness that it lacks.

#include "lib/environment.glsl"
#include "lib/sampling.glsl"
#include "gi/probes/texels.glsl"

const uint TAPS = 48u;

vec4 lit_texel(vec3 way) {
    uint extent = BATCH.face_texels;
    uint face = face_of(way);
    way = in_face(face, way);
    uvec2 texel = min(uvec2((way.xy / way.z * 0.5 + 0.5) * float(extent)), extent - 1u);
    return unpack_light(params.light.at[(face * extent + texel.y) * extent + texel.x]);
}

vec3 way_at(vec2 within_texel) {
    return normalize(from_octahedral((vec2(gl_GlobalInvocationID.xy) + within_texel) * (2.0 / float(params.extent)) - 1.0).xzy);
}

void main() {
    vec4 sum = vec4(0.0);
    float total = 0.0;
#if BLUR
    vec3 normal = way_at(vec2(0.5));
    vec3 tangent = normalize(cross(normal, abs(normal.y) < 0.9 ? vec3(0.0, 1.0, 0.0) : vec3(1.0, 0.0, 0.0)));
    float alpha2 = square(square(roughness_of_level(params.levels.y))) - square(square(roughness_of_level(params.levels.x)));
    float extent = 2.0 * float(params.extent);
    [[dont_unroll]] for (uint tap = 0u; tap < TAPS; tap++) {
        vec3 way = reflect(vec3(0.0, 0.0, -1.0), sample_ggx(hammersley(tap, TAPS) * vec2(0.95, 1.0), alpha2));
        float weight = max(way.z, 0.0);
        way = mat3(tangent, cross(normal, tangent), normal) * way;
        vec2 texel = 2.0 * vec2(params.corner) + clamp((to_octahedral(way.xzy) * 0.5 + 0.5) * extent, 0.52, extent - 0.52);
        sum += textureLod(sampled_2d[params.source], texel / vec2(textureSize(sampled_2d[params.source], 0)), 0.0) * weight;
        total += weight;
    }
#else
    [[dont_unroll]] for (; total < 4.0; total++) {
        sum += lit_texel(way_at(vec2(mod(total, 2.0), floor(total / 2.0)) * 0.5 + 0.25));
    }
#endif
    imageStore(stored_2d[params.target], ivec2(params.corner + gl_GlobalInvocationID.xy), sum / total);
}

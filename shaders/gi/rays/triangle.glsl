// The triangles of an instance, as both back ends test them. They lie in their mesh's grid: see `asset/mesh/bvh.rs`.

#include "lib/images.glsl"
#include "lib/noise.glsl"
#include "lib/packing.glsl"

#define RAYS params.rays
#define INSTANCE RAYS.instances.at[instance]
#define HIT_MATERIAL RAYS.materials.at[INSTANCE.material]

layout(buffer_reference, scalar, buffer_reference_align = 4) readonly buffer Corners { vec3 at[]; };
layout(buffer_reference, scalar, buffer_reference_align = 4) readonly buffer VertexNumbers { uvec3 at[]; };
// Attributes and extras both end in their texture coordinates.
layout(buffer_reference, scalar, buffer_reference_align = 16) readonly buffer VertexWords { uint64_t at[][2]; };

struct Hit {
    float distance;
    // Or one of the two below.
    uint instance;
    uint triangle;
};
const uint NO_HIT = ~0u;
const uint TERRAIN_HIT = ~1u;

// Neighbours overlap by this fraction, so that no ray slips between them.
const float SEAM = 1e-4;
// The width over which alpha is filtered, as a fraction of the triangle's.
const float ALPHA_FOOTPRINT = 1.0 / 64.0;

mat3 corner_and_edges(Corners corners, uint triangle) {
    vec3 first = corners.at[3u * triangle];
    return mat3(first, corners.at[3u * triangle + 1u] - first, corners.at[3u * triangle + 2u] - first);
}

// The weights of the second and third corner, the distance, and a number that is positive on the front (Möller and Trumbore 1997).
vec4 intersect(mat3 triangle, vec3 from, vec3 way) {
    vec3 normal = cross(triangle[1], triangle[2]);
    vec3 turn = cross(from - triangle[0], way);
    float facing = -dot(way, normal);
    return vec4(vec3(dot(triangle[2], turn), -dot(triangle[1], turn), dot(from - triangle[0], normal)) / facing, facing);
}

vec2 uv_of(VertexWords stream, uint vertex) {
    return unpack_pair(stream.at[vertex][1]);
}

// `footprint` is a fraction of the triangle's width.
vec4 map_at(uint instance, uint triangle, vec2 weights, uint channel, float footprint) {
    if ((HIT_MATERIAL.present >> channel & 1u) == 0u) {
        return vec4(1.0);
    }
    vec2 uv = vec2(0.5);
    float width = 1.0;
    if ((INSTANCE.traits & IS_PROXY) == 0u) {
        bool is_second = (HIT_MATERIAL.second_uvs >> channel & 1u) != 0u && (INSTANCE.traits & HAS_EXTRAS) != 0u;
        VertexWords stream = VertexWords(is_second ? INSTANCE.extras : INSTANCE.attributes);
        uvec3 vertices = VertexNumbers(INSTANCE.vertices).at[triangle];
        uv = uv_of(stream, vertices.x);
        mat2 edges = mat2(uv_of(stream, vertices.y) - uv, uv_of(stream, vertices.z) - uv);
        uv += edges * weights;
        width = determinant(edges);
        mat2x3 uv_from_mesh = mat2x3(HIT_MATERIAL.uv_from_mesh[2u * channel], HIT_MATERIAL.uv_from_mesh[2u * channel + 1u]);
        uv = vec3(uv, 1.0) * uv_from_mesh;
        width = footprint * sqrt(abs(width * determinant(mat2(uv_from_mesh))));
    }
    return textureGrad(DIVERGENT_TEXTURE(HIT_MATERIAL.maps[channel]), uv, vec2(width, 0.0), vec2(0.0, width));
}

vec4 color_of(VertexWords extras, uint vertex) {
    return unpack_unorms(extras.at[vertex][0]);
}

vec4 base_color_at(uint instance, uint triangle, vec2 weights, float footprint) {
    vec4 color = map_at(instance, triangle, weights, BASE_COLOR, footprint) * unpack_unorms(HIT_MATERIAL.base_color);
    if ((INSTANCE.traits & HAS_EXTRAS) != 0u) {
        VertexWords extras = VertexWords(INSTANCE.extras);
        uvec3 vertices = VertexNumbers(INSTANCE.vertices).at[triangle];
        color *= color_of(extras, vertices.x) * (1.0 - weights.x - weights.y) + color_of(extras, vertices.y) * weights.x
            + color_of(extras, vertices.z) * weights.y;
    }
    return color;
}

// Whether a triangle that a ray has met stops it. A shadow ray runs toward its light, so it is a face's back that the light sees.
bool stops(uint instance, uint triangle, vec4 met, vec3 direction, bool is_shadow) {
    if ((INSTANCE.traits & IS_ONE_SIDED) != 0u && met.w > 0.0 == is_shadow) {
        return false;
    }
    if ((INSTANCE.traits & HAS_ALPHA) == 0u) {
        return true;
    }
    float alpha = base_color_at(instance, triangle, met.xy, ALPHA_FOOTPRINT).a;
    float opacity = HIT_MATERIAL.shadow_opacity;
    uint state = floatBitsToUint(direction.x) ^ scramble(instance + VertexNumbers(INSTANCE.vertices).at[triangle].x);
    return random(state) < (opacity < 0.0 ? -opacity * alpha : alpha >= HIT_MATERIAL.alpha_cutoff ? opacity : 0.0);
}

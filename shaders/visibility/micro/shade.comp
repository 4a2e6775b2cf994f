// Shades the listed pixels. For each, it works out what the hardware would hand to a fragment shader, and then is that shader.

#define RESOLVED 1
#define INSPECT 0
#define gl_FragCoord resolved_coord
#define THIS_PIXEL resolved_pixel
#define gl_FrontFacing resolved_is_front

ivec2 resolved_pixel;
vec3 resolved_coord;
bool resolved_is_front;
// How the first and second coordinates change toward the next pixel to the right, and the next below.
mat2 uv_steps[2];
// The sum of the squares of the normal's changes.
float normal_spread;

#include "shading/forward/standard.glsl"
#include "visibility/micro/mesh.glsl"
#include "visibility/micro/work_queue.glsl"

layout(buffer_reference, scalar, buffer_reference_align = 16) readonly buffer VertexWords { uint64_t at[][2]; };

// The weights of a triangle's corners at this pixel, and their changes to the right and downward. It also finds the depth and the side.
mat3 weights_in(uint row, uvec3 corners, mat3x4 rows, uint traits) {
    Positions positions = Positions(OWN.streams[0]);
    vec2 pixel_clip = 2.0 / vec2(params.tiles.size);
    vec3 x, y, z, w;
    [[unroll]] for (int corner = 0; corner < 3; corner++) {
        vec4 clip = params.view.clip_from_offset * vec4(vec4(positions.at[corners[corner]], 1.0) * rows, 1.0);
        vec2 from_pixel = clip.xy - (gl_FragCoord.xy * pixel_clip - 1.0) * clip.w;
        x[corner] = from_pixel.x;
        y[corner] = from_pixel.y;
        z[corner] = clip.z;
        w[corner] = clip.w;
    }
    vec3 areas = cross(x, y);
    float area = areas.x + areas.y + areas.z;
    resolved_is_front = (traits & DOUBLE_SIDED) == 0u || faces_eye(dot(areas, w) < 0.0, traits);
    area = 1.0 / (abs(area) > 1e-30 ? area : 1e-30);
    // Snapping can give a sliver a pixel that is outside it.
    vec3 weights = clamp(areas * area, 1e-9, 1.0);
    weights /= weights.x + weights.y + weights.z;
    resolved_coord.z = dot(weights, z) / dot(weights, w);
    vec3 right = cross(y, w) * (pixel_clip.x * area);
    vec3 down = cross(w, x) * (pixel_clip.y * area);
    return mat3(weights, right - weights * (right.x + right.y + right.z), down - weights * (down.x + down.y + down.z));
}

void resolve(uint row, uint triangle) {
    uvec2 first_index_and_material = unpackUint2x32(OWN.first_index_and_material);
    uint traits = uint(OWN.traits_and_triangles);
    uvec3 corners = corners_at(Indices(OWN.indices), first_index_and_material.x + 3u * triangle, traits);
    mat3x4 rows = offset_from_mesh(row);
    mat3 weights = weights_in(row, corners, rows, traits);
    v_material = first_index_and_material.y;

    // Each vertex has its normal and tangent in one word, and its coordinates in another.
    VertexWords attributes = VertexWords(OWN.streams[1]);
    mat3 normals, tangents;
    vec3 sides;
    [[unroll]] for (int corner = 0; corner < 3; corner++) {
        uvec2 frame = unpackUint2x32(attributes.at[corners[corner]][0]);
        normals[corner] = safe_normalize(from_octahedral(unpackSnorm2x16(frame.x)));
        tangents[corner] = safe_normalize(unpack_tangent(unpackSnorm2x16(frame.y)));
        sides[corner] = sign(unpackSnorm2x16(frame.y).y);
    }
    mat3 linear = of_unit_size(mat3(rows));
    float handedness = (traits & MIRRORED) != 0u ? -1.0 : 1.0;
#if HAS_TANGENT
    v_tangent = vec4(safe_normalize(tangents * weights[0] * linear) * length(tangents * weights[0]), dot(sides, weights[0]) * handedness);
#endif
    mat3 turned = transpose(cofactors(linear)) * (normals * weights);
    // Interpolation shortens a normal, and a normal map's frame relies on that.
    float length_before = length(normals * weights[0]);
    v_normal = safe_normalize(turned[0]) * (handedness * length_before);
    vec3 right = safe_normalize(turned[0] + turned[1]) - safe_normalize(turned[0]);
    vec3 down = safe_normalize(turned[0] + turned[2]) - safe_normalize(turned[0]);
    normal_spread = dot(right, right) + dot(down, down);
#if LIFTS_SHADOWS
    v_lift = vec2(0.0, float((traits & COARSE) != 0u));
#endif

#define COORDINATES(words) (mat3x2(unpack_pair(words.at[corners[0]][1]), unpack_pair(words.at[corners[1]][1]), unpack_pair(words.at[corners[2]][1])) * weights)
#if HAS_MAPS
    mat3x2 uv = COORDINATES(attributes);
    v_uv = uv[0];
    uv_steps[0] = mat2(uv[1], uv[2]);
#endif
#if VERTEX_EXTRAS
    VertexWords extras = VertexWords(OWN.streams[2]);
    v_color = vec4(0.0);
    [[unroll]] for (int corner = 0; corner < 3; corner++) {
        v_color += unpack_unorms(extras.at[corners[corner]][0]) * weights[0][corner];
    }
#endif
#if HAS_SECOND_UV
    mat3x2 second_uv = COORDINATES(extras);
    v_second_uv = second_uv[0];
    uv_steps[1] = mat2(second_uv[1], second_uv[2]);
#endif
}

void shade_slot(uint slot) {
    uvec2 pixel_and_id = unpackUint2x32(params.pixels.at[slot]);
    resolved_pixel = ivec2(pixel_and_id.x & 0xFFFFu, pixel_and_id.x >> 16);
    resolved_coord.xy = vec2(resolved_pixel) + 0.5;
    resolve(pixel_and_id.y >> params.tiles.triangle_bits, pixel_and_id.y & (1u << params.tiles.triangle_bits) - 1u);
    vec4 color = opaque_color(shade().rgb);
    imageStore(stored_2d[params.color], resolved_pixel, color);
}

const uint TILE_PIXELS = LIST_TILE_PX * LIST_TILE_PX;
const uint TILE_WORK_ITEMS = TILE_PIXELS / WORK_ITEM_PIXELS;

void shade_fraction(WorkItem work_item) {
    uint tile = work_item.number / TILE_WORK_ITEMS;
    uint run = params.runs.at[tile * params.tiles.classes + params.class_index];
    uint first = tile * TILE_PIXELS + (run & 0xFFFFu) + work_item.number % TILE_WORK_ITEMS * WORK_ITEM_PIXELS;
    uint end = min(first + WORK_ITEM_PIXELS, tile * TILE_PIXELS + (run >> 16));
    FOR(uint slot = first + work_item.lane, slot < end, slot += work_item.lanes, shade_slot(slot))
}

void main() {
    FOR(WorkItem work_item = take_work_item(params.class_index), work_item.number < params.work_item_count, work_item = take_work_item(params.class_index), shade_fraction(work_item))
}

// Rasterises triangles, one for each thread. Corners snap to 1/256 of a pixel and edges follow the top-left rule, as in hardware.

#extension GL_EXT_shader_atomic_int64 : enable

#include "lib/math.glsl"
#include "visibility/micro/mesh.glsl"
#include "visibility/micro/work_queue.glsl"
#include "visibility/micro/words.glsl"

layout(buffer_reference, scalar, buffer_reference_align = 8) buffer Pixels { uint64_t at[]; };

const int SUBPIXEL_BITS = 8;
const int SUBPIXELS = 1 << SUBPIXEL_BITS;

// In subpixels from the centre of the first pixel. Triangles that share a corner must agree on it to the bit.
ivec2 project(mat4 clip_from_mesh, vec3 position, out float depth) {
    precise vec4 clip = fma(clip_from_mesh[0], position.xxxx, fma(clip_from_mesh[1], position.yyyy, fma(clip_from_mesh[2], position.zzzz, clip_from_mesh[3])));
    precise vec3 place = bool(SHADOW) ? clip.xyz : clip.xyz * (1.0 / clip.w);
    vec2 center = vec2(params.size) * float(SUBPIXELS / 2);
    precise vec2 subpixel = fma(place.xy, center, center - float(SUBPIXELS / 2));
    depth = place.z;
    subpixel = clamp(subpixel, -2e6, 6e6);
    return ivec2(rounded(subpixel.x), rounded(subpixel.y));
}

void plot(uint pixel, float depth, uint id) {
#if SHADOW
    atomicMax(params.words.at[pixel], floatBitsToUint(clamp(depth, 1e-30, 1.0)));
#else
    atomicMax(Pixels(params.words).at[pixel], packUint2x32(depth > 0.0 ? uvec2(id, floatBitsToUint(depth)) : uvec2(0u)));
#endif
}

// `x` and `y` are the three corners'.
void fill(ivec3 x, ivec3 y, vec3 depths, uint traits, uint id) {
    ivec2 low = max(ivec2(min(x[0], min(x[1], x[2])), min(y[0], min(y[1], y[2]))) + SUBPIXELS - 1 >> SUBPIXEL_BITS, 0);
    ivec2 high = min(ivec2(max(x[0], max(x[1], x[2])), max(y[0], max(y[1], y[2]))) >> SUBPIXEL_BITS, ivec2(params.size) - 1);
    ivec2 size = max(high - low + 1, 0);
    // Each edge's function is the weight of the corner across from it, times `area`.
    ivec3 along_x = y.yzx - y.zxy;
    ivec3 along_y = x.zxy - x.yzx;
    int area = along_x[1] * along_y[2] - along_y[1] * along_x[2];
    bool shows = area != 0 && ((traits & DOUBLE_SIDED) != 0u || faces_eye(area < 0, traits));
    int count = shows ? size.x * size.y : 0;
    if (count == 0) {
        return;
    }
    along_x *= sign(area);
    along_y *= sign(area);
    ivec3 edges = along_x * (low.x * SUBPIXELS - x.yzx) + along_y * (low.y * SUBPIXELS - y.yzx);
    // A point on an edge belongs to the triangle that is right of it, or below it.
    edges -= ivec3(lessThan(2 * sign(along_x) + sign(along_y), ivec3(0)));
    along_x *= SUBPIXELS;
    along_y *= SUBPIXELS;

    vec2 slopes = (depths.yz - depths.x) / float(abs(area));
    vec3 plane = vec3(dot(slopes, vec2(along_x.yz)), dot(slopes, vec2(along_y.yz)), depths.x + dot(slopes, vec2(edges.yz)));
#if SHADOW
    // The bias of `Depth::Shadow`.
    plane.z -= 2.0 / 65535.0 + 1.5 * max(abs(plane.x), abs(plane.y));
#else
    // A layer that the hardware draws on the same vertices must win, however either has rounded.
    plane.z -= 1e-6 * depths.x + (abs(plane.x) + abs(plane.y)) / 64.0;
#endif
    // Coverage comes first, for 32 pixels of the box at a time, so that the atomics after it have fuller waves.
    ivec3 to_next_row = along_y - (size.x - 1) * along_x;
    float rows_per_pixel = 1.0 / float(size.x);
    int column = 0;
    FOR(int first = 0, first < count, first += 32,
        uint covered = 0u;
        FOR(int bit = 0, bit < min(count - first, 32), bit++,
            covered |= uint((edges.x | edges.y | edges.z) >= 0) << bit;
            bool wraps = ++column == size.x;
            edges += wraps ? to_next_row : along_x;
            column = wraps ? 0 : column)
        FOR_BITS(place, first, covered,
            int row = rounded((float(place) + 0.5) * rows_per_pixel - 0.5);
            ivec2 within = ivec2(int(place) - row * size.x, row);
            plot(word_of(uvec2(low + within), params.size), dot(plane, vec3(within, 1.0)), id)))
}

void draw(uint part, WorkItem work_item) {
    uvec2 row_and_first = unpackUint2x32(params.parts.at[part]);
    uint row = row_and_first.x;
    mat4 clip_from_mesh = params.clip_from_offset * mat4(transpose(offset_from_mesh(row)));
    Indices indices = Indices(OWN.indices);
    Positions positions = Positions(OWN.streams[0]);
    uint first_index = uint(OWN.first_index_and_material);
    uvec2 traits_and_triangles = unpackUint2x32(OWN.traits_and_triangles);
    uint end = min(row_and_first.y + PART_TRIANGLES, traits_and_triangles.y);
    FOR(uint triangle = row_and_first.y + work_item.lane, triangle < end, triangle += work_item.lanes,
        uvec3 corners = corners_at(indices, first_index + 3u * triangle, traits_and_triangles.x);
        vec3 depths;
        ivec2 a = project(clip_from_mesh, positions.at[corners[0]], depths[0]);
        ivec2 b = project(clip_from_mesh, positions.at[corners[1]], depths[1]);
        ivec2 c = project(clip_from_mesh, positions.at[corners[2]], depths[2]);
        fill(ivec3(a.x, b.x, c.x), ivec3(a.y, b.y, c.y), depths, traits_and_triangles.x, row << params.triangle_bits | triangle))
}

void main() {
    uint part_count = params.totals.at[0];
    // A ticket is for about as many triangles as a full part has, however small the meshes are.
    uint each = max(rounded(float(part_count * PART_TRIANGLES) / float(max(params.totals.at[1], 1u))), 1);
    FOR(WorkItem work_item = take_work_item(0u), work_item.number * each < part_count, work_item = take_work_item(0u),
        FOR(uint part = work_item.number * each, part < min((work_item.number + 1u) * each, part_count), part++, draw(part, work_item)))
}

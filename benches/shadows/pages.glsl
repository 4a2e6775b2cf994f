// Marks the pages of virtual shadow maps that a pixel would read: one of each lamp in range that it faces.

BUFFER(vec4, lamps);
// The number of lamps, and then two widths of a texel in pixels.
BUFFER(float, options);
BUFFER(uint, pages);

const float FACE_TEXELS = 4096.0;
const uint FACE_PAGES = 32u;
const uint MIPS = 6u;

vec3 point_at(vec2 pixel, float own_depth) {
    return position_at((pixel + 0.5) / vec2(work_size().xy), own_depth);
}

vec3 surface_at(ivec2 pixel) {
    return point_at(vec2(pixel), texelFetch(depth, pixel, 0).r);
}

// `cube` is the first of the lamp's faces, and `texel_m` how wide a texel should be at the point.
void mark(uint cube, vec3 from_lamp, float texel_m) {
    vec3 size = abs(from_lamp);
    uint axis = size.x > max(size.y, size.z) ? 0u : size.y > size.z ? 1u : 2u;
    vec2 uv = vec2(from_lamp[(axis + 1u) % 3u], from_lamp[(axis + 2u) % 3u]) / size[axis] * 0.5 + 0.5;
    uint mip = uint(clamp(round(log2(texel_m * FACE_TEXELS / (2.0 * size[axis]))), 0.0, float(MIPS - 1u)));
    uvec2 page = min(uvec2(uv * float(FACE_PAGES)), FACE_PAGES - 1u) >> mip;
    uint face = cube + 2u * axis + uint(from_lamp[axis] < 0.0);
    atomicOr(pages.at[(face * MIPS + mip) * FACE_PAGES + page.y], 1u << page.x);
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(uvec2(pixel) + 1u, work_size().xy)) || texelFetch(depth, pixel, 0).r == 0.0) {
        return;
    }
    vec3 point = surface_at(pixel);
    vec3 normal = cross(surface_at(pixel + ivec2(0, 1)) - point, surface_at(pixel + ivec2(1, 0)) - point);
    float pixel_m = distance(point, point_at(vec2(pixel + ivec2(0, 1)), texelFetch(depth, pixel, 0).r));
    uint count = uint(options.at[0]);
    for (uint lamp = 0u; lamp < count; lamp++) {
        vec3 from_lamp = point - lamps.at[lamp].xyz;
        if (length(from_lamp) < lamps.at[lamp].w && dot(from_lamp, normal) < 0.0) {
            mark(6u * lamp, from_lamp, pixel_m * options.at[1]);
            mark(6u * (count + lamp), from_lamp, pixel_m * options.at[2]);
        }
    }
}

// At some points of the picture, the diffuse light of the grid's local lights: as it is, and as the grid would give it.

#include "lib/view.glsl"
#include "lighting/in_scattering.glsl"
#include "lighting/grid.glsl"

#define GRID params.light.grid

float depth_at(ivec2 pixel) {
    return texelFetch(sampled_2d[params.depth], clamp(pixel, ivec2(0), textureSize(sampled_2d[params.depth], 0) - 1), 0).r;
}

// Toward the neighbour whose depth is more alike, as the other may be across an edge.
vec3 slope_along(ivec2 pixel, float depth, ivec2 step) {
    step = abs(depth_at(pixel + step) - depth) < abs(depth_at(pixel - step) - depth) ? step : -step;
    return safe_normalize(offset_at(vec3(vec2(pixel + step) + 0.5, max(depth_at(pixel + step), 1e-12))) - offset_at(vec3(vec2(pixel) + 0.5, depth)));
}

void main() {
    uvec2 point = gl_GlobalInvocationID.xy;
    ivec2 pixel = ivec2((vec2(point) + 0.5) / float(CHECK_SIZE) * vec2(textureSize(sampled_2d[params.depth], 0)));
    float depth = depth_at(pixel);
    vec2 lux = vec2(-1.0);
    if (depth > 0.0) {
        vec3 offset = offset_at(vec3(vec2(pixel) + 0.5, depth));
        vec3 normal = safe_normalize(cross(slope_along(pixel, depth, ivec2(1, 0)), slope_along(pixel, depth, ivec2(0, 1))));
        normal = faceforward(normal, -to_eye_from(offset), normal);
        float exact = 0.0;
        [[dont_unroll]] for (uint index = 0u; index < BINS.count; index++) {
            Ray ray = ray_to(index, offset);
            if (ray.fade > 0.0 && !IS_IN_BIN(GRID.exact, params.bin_size, index)) {
                exact += luminance(lux_along(index, ray, LIGHT_RADIUS_M)) * saturate(dot(ray.to_light, normal));
            }
        }
        vec3 place = place_in_grid(GRID.shape, offset);
        GridSample cell = sample_grid(GRID, place);
        float fraction = cell.focus * saturate(dot(cell.direction, normal)) + unfocused_fraction(cell, normal);
        lux = vec2(exact, mix(exact, luminance(cell.root * cell.root) * GRID.unit_lux * fraction, grid_fraction(GRID.shape, place)));
    }
    params.samples.at[point.y * CHECK_SIZE + point.x] = lux;
}

// Reading the light grid.

#include "lib/volume.glsl"

// Its local lights as one light.
struct GridSample {
    vec3 direction;
    // The root of their light, in the grid's unit.
    vec3 root;
    // 1 if it all comes from one side.
    float focus;
};

// In cells.
vec3 place_in_grid(GridShape shape, vec3 offset) {
    return (offset - shape.corner) / shape.cell_m;
}

// The grid fades out toward its sides.
float grid_fraction(GridShape shape, vec3 place) {
    return saturate(-max_of(max(-place, place - shape.cells)) - 0.5);
}

GridSample sample_grid(GridLight grid, vec3 place) {
    vec3 direction = sample_volume(grid.directions, vec2(0.0), grid.shape.cells, place).xyz;
    vec3 root = sample_volume(grid.radiance, vec2(0.0), grid.shape.cells, place).rgb;
    return GridSample(safe_normalize(direction), root, min(length(direction), 1.0));
}

// Lights on opposite sides cancel in the direction. A surface that is edge on to it still has a quarter of their light.
float unfocused_fraction(GridSample cell, vec3 normal) {
    return (1.0 - cell.focus) * (1.0 - abs(dot(cell.direction, normal))) / 4.0;
}

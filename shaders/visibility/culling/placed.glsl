#include "lib/math.glsl"

// The rows of the matrix from an instance's mesh to offsets from the view's origin.
mat3x4 offset_from_mesh(uint row, uint batch) {
    mat3x4 rows = LOAD_ROWS(params.instances.at[row].world_from_mesh);
    // No level of a plain mesh, such as a floor, is wrong by much.
    float scale = sqrt(max_of(rows[0].xyz * rows[0].xyz + rows[1].xyz * rows[1].xyz + rows[2].xyz * rows[2].xyz));
    float error = min(params.frustum.lod_tolerance.x, params.batches.at[batch].lod_error[params.batches.at[batch].lod_count - 1u] * scale);
    vec3 shift = params.frustum.caster_bias * error - params.frustum.origin;
    for (int axis = 0; axis < 3; axis++) {
        rows[axis].w += shift[axis];
    }
    return rows;
}

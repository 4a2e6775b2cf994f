// Fills rows of the instance table from a game's buffer, and notes where each was in the last picture.

#include "lib/math.glsl"

void main() {
    uint index = gl_GlobalInvocationID.x;
    if (index >= params.count) {
        return;
    }
    uint first = 4u * index;
    mat3x4 rows = transpose(mat4x3(params.places.at[first], params.places.at[first + 1u], params.places.at[first + 2u], params.places.at[first + 3u]));
    bool shows = is_finite(rows[0] + rows[1] + rows[2]) && determinant(mat3(rows)) != 0.0;
    bool was_shown = params.has_earlier != 0u && params.shown_rows.at[3u * index] != vec4(0.0);
    [[unroll]] for (uint axis = 0u; axis < 3u; axis++) {
        params.earlier_rows.at[3u * (params.first_move + index) + axis] = was_shown ? params.shown_rows.at[3u * index + axis] : rows[axis];
        if (params.is_picture != 0u || params.has_earlier == 0u) {
            params.shown_rows.at[3u * index + axis] = shows ? rows[axis] : vec4(0.0);
        }
    }
#define ROW params.instances.at[params.first_row + index]
    STORE_ROWS(ROW.world_from_mesh, rows);
    ROW.batch = params.batch;
    ROW.kind = shows ? MOVING : 0u;
    ROW.moved_in = params.moves_version;
    ROW.motion = 2u * (params.first_move + index);
}

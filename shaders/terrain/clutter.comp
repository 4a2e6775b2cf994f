// Writes one row of the instance table for each cell around the eye. A cell without a piece gets an unused row.

#include "terrain/scatter.glsl"

void main() {
    if (any(greaterThanEqual(gl_GlobalInvocationID.xy, uvec2(params.extent)))) {
        return;
    }
    uint row = params.first_row + gl_GlobalInvocationID.y * params.extent + gl_GlobalInvocationID.x;
    Candidate piece = candidate_in(params.first_cell + ivec2(gl_GlobalInvocationID.xy), params.cell_m, 100u + params.seed);
    vec3 position = vec3(piece.point.place.x, piece.point.height, piece.point.place.y);

    float coverage;
    COVERAGE(coverage, params.rule, params.heightfield, piece.point);
    float size = presence(piece, position - params.eye, params.distance_m);
    // Cubed, so that nothing stands on the shoulder of a road.
    bool is_there = random(piece.state) < coverage * params.density * square(piece.room) * piece.room && size > 0.0;
    params.instances.at[row].kind = is_there ? CLUTTER : 0u;
    if (!is_there) {
        return;
    }

    size *= mix(params.scale[0], params.scale[1], square(random(piece.state)));
    float yaw = random(piece.state) * 2.0 * PI;
    vec3 up = normalize(mix(vec3(0.0, 1.0, 0.0), piece.normal, params.lean));
    vec3 right = normalize(cross(up, vec3(sin(yaw), 0.0, cos(yaw))));
    mat3x4 rows = transpose(mat4x3(right * size, up * size, cross(right, up) * size, position) * params.piece_from_mesh);
    STORE_ROWS(params.instances.at[row].world_from_mesh, rows);
    params.instances.at[row].batch = params.batch;
}

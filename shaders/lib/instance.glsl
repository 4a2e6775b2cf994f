// Places a vertex. The prepass and the forward pass must agree to the bit, so both come through here.

#include "lib/math.glsl"
#include "lib/packing.glsl"

#define ROWS mat3x4(in_row_x, in_row_y, in_row_z)

invariant gl_Position;

#if SWAYS
#include "geometry/sway/vertex.glsl"

// As `vertex_offset` leaves it.
Vertex placed;
#endif

vec3 vertex_offset() {
#if POINTS
    gl_PointSize = 1.0;
#endif
#if SWAYS
    placed = swayed(params.sway.now, ROWS, in_position);
    return placed.place;
#else
    vec4 position = vec4(in_position, 1.0);
    return vec3(dot(in_row_x, position), dot(in_row_y, position), dot(in_row_z, position));
#endif
}

vec4 clip_position(mat4 clip_from_offset) {
    return clip_from_offset * vec4(vertex_offset(), 1.0);
}

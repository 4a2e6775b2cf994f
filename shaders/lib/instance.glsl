// Places a vertex. The prepass and the forward pass must agree to the bit, so both come through here.

#include "lib/math.glsl"
#include "lib/packing.glsl"

#define ROWS mat3x4(in_row_x, in_row_y, in_row_z)

invariant gl_Position;

#if SWAYS
#include "geometry/sway/vertex.glsl"

// As `clip_position` leaves it.
Vertex placed;
#endif

vec4 clip_position(mat4 clip_from_offset) {
#if POINTS
    gl_PointSize = 1.0;
#endif
#if SWAYS
    placed = swayed(params.sway.now, ROWS, in_position);
    return clip_from_offset * vec4(placed.place, 1.0);
#else
    vec4 position = vec4(in_position, 1.0);
    return clip_from_offset * vec4(dot(in_row_x, position), dot(in_row_y, position), dot(in_row_z, position), 1.0);
#endif
}

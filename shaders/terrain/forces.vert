// A square for each force, on the force map.

#include "lib/math.glsl"

layout(location = 0) out vec2 v_outward;
layout(location = 1) flat out vec4 v_sphere;
layout(location = 2) flat out float v_strength;

void main() {
    ForceRow force = params.forces.at[gl_VertexIndex / 6];
    // Grass stands up again between the radius and half as far again.
    v_outward = (vec2(quad_corner(gl_VertexIndex)) * 2.0 - 1.0) * 1.5;
    v_sphere = vec4(force.position, force.radius_m);
    v_strength = force.strength;
    vec2 place = force.position.xz + v_outward * force.radius_m;
    gl_Position = vec4((place - params.map.corner) / params.map.edge_m * 2.0 - 1.0, 0.0, 1.0);
}

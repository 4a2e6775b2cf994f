// A corner of a particle's mark, or with `FORCES` of a force's.

#define TABLES params.all
#include "particles/listed.glsl"

// From its centre, in its own axes and along X and Z. Its edge is at 1.
layout(location = 0) out vec4 v_outward;
layout(location = 1) flat out vec3 v_mark;
layout(location = 2) flat out uint v_map;

void main() {
    vec2 corner = vec2(quad_corner(gl_VertexIndex)) * 2.0 - 1.0;
    gl_Position = vec4(0.0, 0.0, 0.0, 1.0);
#if FORCES
    vec4 force = params.forces.at[gl_VertexIndex / 6];
    // As for grass, it is whole within its radius, and gone at half as far again.
    vec2 center = force.xy, up = vec2(0.0, -1.5 * force.z);
    v_mark = vec3(force.w, 0.0, 0.0);
    v_map = NO_MAP;
#else
    uint since, emitter = listed_emitter(uint(gl_VertexIndex) / 6u, since);
    // The youngest have yet to be stepped.
    Particle particle = born_before(emitter, since);
    uint kind = kind_of(particle);
    if (since < EMITTER.fresh || particle.age == 0.0 || TYPE.mark.x < 0.0) {
        return;
    }
    vec2 center = particle.position.xz;
    vec2 up = unpackSnorm4x8(particle.look).xy * (0.5 * mix(TYPE.size_m.x, TYPE.size_m.y, age_of(particle)) * EMITTER.size);
    v_mark = TYPE.mark * saturate(tint_of(particle).a);
    v_map = map_of(kind);
#endif
    vec2 outward = vec2(-up.y, up.x) * corner.x - up * corner.y;
    v_outward = vec4(corner, outward);
    gl_Position.xy = (center + outward - params.corner) * params.per_m * 2.0 - 1.0;
}

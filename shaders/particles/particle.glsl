// What moving and drawing particles have in common.

#include "lib/images.glsl"
#include "lib/noise.glsl"
#include "lib/packing.glsl"

#ifndef TABLES
#define TABLES params
#endif
#define EMITTER TABLES.emitters.at[emitter]
#define TYPE TABLES.types.at[kind]

// How many of its emitter's particles were born after the one in a slot of its ring.
uint births_since(uint emitter, uint slot) {
    return (EMITTER.newest_slot + EMITTER.slot_count - slot) % EMITTER.slot_count;
}

uint kind_of(Particle particle) {
    return particle.look >> 24;
}

float age_of(Particle particle) {
    return abs(particle.age) - 1.0;
}

// With one over its life.
vec4 velocity_of(Particle particle) {
    return vec4(unpackHalf2x16(particle.motion.x), unpackHalf2x16(particle.motion.y));
}

// Any two axes at right angles to a third (Duff and others 2017).
mat3 axes_around(vec3 z) {
    float side = z.z < 0.0 ? -1.0 : 1.0;
    float a = -1.0 / (side + z.z);
    return mat3(1.0 + side * z.x * z.x * a, side * z.x * z.y * a, -side * z.x, z.x * z.y * a, side + z.y * z.y * a, -z.y, z);
}

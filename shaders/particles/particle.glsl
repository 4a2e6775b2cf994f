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

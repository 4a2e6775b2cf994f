// For a pass that has a card for each slot of some emitters.

#include "particles/particle.glsl"

#define MATERIAL TABLES.materials.at[TYPE.material]

// Also gives how many of its particles were born after this card's. The oldest come first, so that their order stays as the ring turns.
uint listed_emitter(uint card, out uint since) {
    uint listed = 0u;
    for (uint stride = 1u << findMSB(TABLES.count); stride > 0u; stride /= 2u) {
        listed += listed + stride < TABLES.count && TABLES.firsts.at[listed + stride].x <= card ? stride : 0u;
    }
    uint emitter = TABLES.firsts.at[listed].y;
    since = EMITTER.slot_count - 1u - (card - TABLES.firsts.at[listed].x);
    return emitter;
}

// It is dead if there is none.
Particle born_before(uint emitter, uint since) {
    Particle it = TABLES.particles.at[EMITTER.first_slot + births_since(emitter, min(since, EMITTER.slot_count - 1u))];
    it.age = since < EMITTER.born ? it.age : 0.0;
    return it;
}

// With its material's colour.
vec4 tint_of(Particle particle) {
    uint kind = kind_of(particle);
    float key = age_of(particle) * float(TYPE.tint_count - 1u);
    return mix(TYPE.tints[uint(key)], TYPE.tints[min(uint(key) + 1u, TYPE.tint_count - 1u)], fract(key)) * unpack_unorms(MATERIAL.base_color);
}

uint map_of(uint kind) {
    return (MATERIAL.present >> BASE_COLOR & 1u) != 0u ? MATERIAL.maps[BASE_COLOR] : NO_MAP;
}

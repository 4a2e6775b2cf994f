// Gives each slot to the hit with the greatest claim, and frees the cells that nothing has hit for long.

#include "gi/cache/claim.glsl"

void main() {
    uint slot = gl_GlobalInvocationID.x;
#define CELL params.cells.at[slot]
    uint claim = params.claims.greatest.at[slot];
    bool was_alive = params.keys.at[slot] != 0u;
    uint life = max(was_alive ? CELL.life - params.aging : 0u, claim >> CLAIM_BITS);
    if (claim != 0u) {
        CacheHit hit = params.claims.hits.at[hit_of(claim)];
        if (!was_alive) {
            CELL = CacheCell(vec3(0.0), vec3(0.0), 0.0, hit.point, hit.orientation, 0u, life);
        }
        params.keys.at[slot] = hit.key;
        CELL.point = hit.point;
        CELL.orientation = hit.orientation;
    } else if (was_alive && life == 0u) {
        params.keys.at[slot] = 0u;
    }
    if (life > 0u) {
        CELL.life = life;
        atomicAdd(params.live_count.at[0], 1u);
    }
}

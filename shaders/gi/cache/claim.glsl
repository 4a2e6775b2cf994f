// A claim is a hit's wish to be its cell's point: the life that it grants, and then its number. The greatest wins, in whatever order they come.

const uint CLAIM_BITS = 24u;
const uint CLAIM_MASK = (1u << CLAIM_BITS) - 1u;
// Each undoes the other. They shuffle the numbers, so that any hit is as likely to win.
const uvec2 SHUFFLE = uvec2(0x9E3779B1u, 0x0E8B2F51u);

// It is 0, which is no claim, without any life.
uint claim_of(uint life, uint hit) {
    return life == 0u ? 0u : life << CLAIM_BITS | (hit + params.claims.shift) * SHUFFLE.x & CLAIM_MASK;
}

uint hit_of(uint claim) {
    return claim * SHUFFLE.y - params.claims.shift & CLAIM_MASK;
}

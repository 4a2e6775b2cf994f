// Which other material lends a pixel its lobes: a decal's, a terrain's paint's or a blade's.
#ifndef LENT_GLSL
#define LENT_GLSL

struct Lender {
    uint row;
    float weight;
    // For its maps.
    vec2 uv;
    vec2 dx;
    vec2 dy;
    // Where u grows.
    vec3 right;
};

// Only a shader with `LENT_LOBES` reads it, so it costs the others nothing.
Lender lender = Lender(0u, 0.0, vec2(0.0), vec2(0.0), vec2(0.0), vec3(1.0, 0.0, 0.0));

// A pixel has one row of lobes. Where two meet, each fades out toward the middle, so the change has no edge.
void lend(Lender over) {
    float left = lender.weight * (1.0 - over.weight);
    if (over.weight > left) {
        lender = over;
    }
    lender.weight = abs(over.weight - left);
}

#endif

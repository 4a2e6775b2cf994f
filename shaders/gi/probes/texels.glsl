// The texels of the probes that a dispatch works on, numbered by probe, face, row and column.

#include "lib/cube_faces.glsl"
#include "lib/images.glsl"
#include "lib/packing.glsl"

#define BATCH params.batch

uint texels_per_probe() {
    return 6u * BATCH.face_texels * BATCH.face_texels;
}

uvec3 cell_of(uint probe) {
    uvec3 cells = uvec3(BATCH.cells);
    probe += BATCH.first;
    return uvec3(probe, probe / cells.x, probe / (cells.x * cells.y)) % cells;
}

// Toward a texel of a probe, on the cube from -1 to 1.
vec3 way_to(uint texel) {
    uint extent = BATCH.face_texels;
    return out_of_face(texel / (extent * extent), vec3((vec2(texel % extent, texel / extent % extent) + 0.5) * (2.0 / float(extent)) - 1.0, 1.0));
}

uint64_t pack_light(vec4 light) {
    light = min(light, 65000.0);
    return packUint2x32(uvec2(packHalf2x16(light.rg), packHalf2x16(light.ba)));
}

vec4 unpack_light(uint64_t word) {
    uvec2 halves = unpackUint2x32(word);
    return vec4(unpackHalf2x16(halves.x), unpackHalf2x16(halves.y));
}

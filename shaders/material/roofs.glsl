// Whether rain reaches a point.
#ifndef ROOFS_GLSL
#define ROOFS_GLSL

#include "lib/layered_images.glsl"
#include "lib/math.glsl"

#define ROOFS params.light.roofs.cascade

// From 0 under a roof to 1 in the open, as all is beyond the map. `normal` is that of the surface there, or zero in the air.
float open_sky_over(vec3 offset, vec3 normal) {
    if (ROOFS.texel_m == 0.0) {
        return 1.0;
    }
    // The lift keeps all four taps clear of the surface itself.
    vec3 position = vec4(offset + normal * (2.0 * ROOFS.texel_m), 1.0) * LOAD_ROWS(ROOFS.texel_from_offset);
    float covered = 0.0;
    [[dont_unroll]] for (int tap = 0; tap < 4; tap++) {
        vec2 uv = (position.xy + vec2(tap & 1, tap >> 1) - 0.5) * params.light.roofs.image.texel_uv;
        covered += 1.0 - textureLod(sampled_shadow[params.light.roofs.image.compared], vec4(uv, ROOFS.layer, saturate(position.z)), 0.0);
    }
    vec2 room = ROOFS.inner_texels - abs(position.xy - ROOFS.center);
    return 1.0 - 0.25 * covered * saturate(min(room.x, room.y) * (10.0 / ROOFS.inner_texels));
}

#endif

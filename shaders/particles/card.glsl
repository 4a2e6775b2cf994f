// What a card's corner hands on. `VARYING` is `out` or `in`.

// In this picture of its flipbook, and in the next.
layout(location = 0) VARYING vec4 v_uvs;
// The nits of a white texel, but for ambient light, and its alpha.
layout(location = 1) VARYING vec4 v_color;
// What ambient light is multiplied by.
layout(location = 2) VARYING vec3 v_albedo;
layout(location = 3) VARYING vec3 v_normal;
// The next picture's share, and the distance of the depth fade.
layout(location = 4) flat VARYING vec2 v_shares;
// The handle of its map, and its blending.
layout(location = 5) flat VARYING uvec2 v_material;
#if MOTION
// Where it was in the last picture.
layout(location = 6) VARYING vec4 v_before;
#endif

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
// The handle of its map, its blending, whether roofs hide it, and its material if the draw has that one's custom shader.
layout(location = 5) flat VARYING uvec4 v_material;
// From -1 to 1 within what shows of each of the two pictures. Beyond that a packed flipbook has others.
layout(location = 7) VARYING vec4 v_within;
#if CUSTOM
// Its place on the card, its age, and a random number.
layout(location = 8) VARYING vec4 v_hook;
#endif
#if MOTION
// Where it was in the last picture.
layout(location = 6) VARYING vec4 v_before;
#endif

// A texel of velocity. x and y are the pixels that its surface has moved.
//
// z is the reactive mask: how much of the pixel's change that does not explain, from 0 to 1. w is the opacity of a surface that a
// dither fades, and otherwise 1. Blended things are drawn premultiplied, so with a w of 0 they only add to the mask.
#ifndef VELOCITY_TEXEL_GLSL
#define VELOCITY_TEXEL_GLSL

// Below this opacity, what shows through a dither counts for more than the surface, and has the next pixel along a row.
const float FAINT_OPACITY = 0.44;

vec4 velocity_texel(vec2 shift, float reactive) {
    return vec4(shift, reactive, 1.0);
}

#endif

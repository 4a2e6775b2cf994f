// The graph's arrays of layers and its 3D images, indexed by `Sampled` and `Stored` parameters. See `Binding` in Rust.
#ifndef LAYERED_IMAGES_GLSL
#define LAYERED_IMAGES_GLSL

#include "lib/images.glsl"

layout(set = 2, binding = 1) uniform sampler2DArrayShadow sampled_shadow[4];
layout(set = 2, binding = 7) uniform sampler2DArray sampled_layered[4];
layout(set = 2, binding = 8) uniform sampler3D sampled_3d[4];
layout(set = 2, binding = 9) uniform writeonly image3D stored_3d[2];
// A cube map is stored to as six layers.
#define stored_layered stored_cube

#endif

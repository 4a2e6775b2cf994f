// The two ways to reach an image. A handle must be the same throughout a draw or a workgroup.
#ifndef IMAGES_GLSL
#define IMAGES_GLSL

#include "lib/math.glsl"

// The bindless table holds every resident texture. Its handles have a sampler above their low 20 bits.
// The arrays have the lengths of `TABLES` in Rust, since SPIRV-Cross cannot make Metal of an array without one.
layout(set = 0, binding = 0) uniform texture2D textures[40960];
layout(set = 0, binding = 1) uniform sampler samplers[960];

#define TEXTURE(handle) sampler2D(textures[(handle) & 0xFFFFFu], samplers[(handle) >> 20])
// For a handle that may differ from lane to lane.
#define DIVERGENT_TEXTURE(handle) nonuniformEXT(sampler2D(textures[nonuniformEXT((handle) & 0xFFFFFu)], samplers[nonuniformEXT((handle) >> 20)]))

// The images of the graph that the task declared, indexed by its `Sampled` and `Stored` parameters. See `Binding` in Rust.
#if VERTEX_STAGE
// These are apart, so that a vertex shader need not wait for the others.
layout(set = 2, binding = 6) uniform sampler2D early_2d[2];
#else
layout(set = 2, binding = 0) uniform sampler2D sampled_2d[24];
layout(set = 2, binding = 2) uniform usampler2D sampled_uint[4];
layout(set = 2, binding = 3) uniform samplerCube sampled_cube[4];
layout(set = 2, binding = 4) uniform writeonly image2D stored_2d[4];
layout(set = 2, binding = 5) uniform writeonly image2DArray stored_cube[2];
#endif

#endif

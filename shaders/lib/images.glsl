// The two ways to reach an image. A handle must be the same throughout a draw or a workgroup.
#ifndef IMAGES_GLSL
#define IMAGES_GLSL

#include "lib/math.glsl"

// The bindless table holds every resident texture. Its handles have a sampler above their low 20 bits.
layout(set = 0, binding = 0) uniform texture2D textures[];
layout(set = 0, binding = 1) uniform sampler samplers[];

#define TEXTURE(handle) sampler2D(textures[(handle) & 0xFFFFFu], samplers[(handle) >> 20])
// For a handle that may differ from lane to lane.
#define DIVERGENT_TEXTURE(handle) nonuniformEXT(sampler2D(textures[nonuniformEXT((handle) & 0xFFFFFu)], samplers[nonuniformEXT((handle) >> 20)]))

// The images of the graph that the task declared, indexed by its `Sampled` and `Stored` parameters.
layout(set = 2, binding = 0) uniform sampler2D sampled_2d[16];
layout(set = 2, binding = 0) uniform sampler2DShadow sampled_shadow[16];
layout(set = 2, binding = 0) uniform usampler2D sampled_uint[16];
layout(set = 2, binding = 0) uniform samplerCube sampled_cube[16];
layout(set = 2, binding = 1) uniform writeonly image2D stored_2d[4];
layout(set = 2, binding = 1) uniform writeonly image2DArray stored_cube[4];
// Those of a vertex shader are apart, so that it need not wait for the others.
layout(set = 2, binding = 2) uniform sampler2D early_2d[2];

#endif

// The images that a task has declared with `Task::load_and_store`, by their format. See `Binding` in Rust.
#ifndef STORAGE_IMAGES_GLSL
#define STORAGE_IMAGES_GLSL

layout(set = 2, binding = 10, rgba16f) uniform image2D storage_rgba16f[2];
layout(set = 2, binding = 11, r32f) uniform image2D storage_r32f[1];
layout(set = 2, binding = 12, r32ui) uniform uimage2D storage_r32ui[1];

#endif

// What a custom task can call, in any stage. Its file comes last, after a macro for each name that it has declared.

#include "lib/images.glsl"
#include "lib/noise.glsl"
#include "lib/view.glsl"
#if COMPUTE_STAGE
#include "lib/storage_images.glsl"
#endif

// Declares a buffer as `name.at[index]`.
#define BUFFER(Type, name) \
    layout(buffer_reference, scalar, buffer_reference_align = 4) name##_ACCESS buffer name##_Array { Type at[]; }; \
    name##_Array name = name##_Array(params.buffer_slots[name##_SLOT])

float time_s() {
    return params.time_s;
}

float delta_s() {
    return params.delta_s;
}

// The threads that were asked for, or the size of the target.
uvec3 work_size() {
    return params.work_size.xyz;
}

float exposure() {
    return params.view.exposure;
}

vec3 eye() {
    return params.view.eye;
}

vec4 clip_position(vec3 position) {
    return params.view.clip_from_offset * vec4(position - params.view.eye, 1.0);
}

// Where there is no surface, it is very far away.
vec3 position_at(vec2 uv, float depth) {
    return params.view.eye + offset_at(vec3(uv * params.view_size, max(depth, 1e-12)));
}

#if FRAGMENT_STAGE
layout(location = 0) out vec4 out_color;

vec2 target_uv() {
    return gl_FragCoord.xy / vec2(params.work_size.xy);
}
#elif COMPUTE_STAGE
vec2 target_uv() {
    return (vec2(gl_GlobalInvocationID.xy) + 0.5) / vec2(params.work_size.xy);
}
#endif

#include "extension/task.glsl"

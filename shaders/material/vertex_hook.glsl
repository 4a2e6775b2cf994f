// Lets a custom material move a vertex. It is the first step of a sway, and so has that one's bounds, shadows and velocity.

#define HOOK_ROW params.sway.lobes.at[in_material]

// Custom materials rely on these names.
struct MeshVertex {
    vec3 position;
    vec3 normal;
    vec2 uv;
    mat4x3 world_from_mesh;
    float time_s;
    vec4 values[2];
    vec4 instance[2];
};

vec4 custom_map(vec2 uv) {
    return (HOOK_ROW.present >> CUSTOM_SLOT & 1u) != 0u ? textureLod(TEXTURE(HOOK_ROW.maps[CUSTOM_SLOT]), uv, 0.0) : vec4(1.0);
}

#include "material/custom.glsl"

void run_custom_vertex(SwayMoment moment, Instance instance, inout Vertex vertex) {
    uint first = 4u * moment.is_earlier;
    vec4[2] values = vec4[](HOOK_ROW.custom[first], HOOK_ROW.custom[first + 1u]);
    vec4[2] own = vec4[](HOOK_ROW.custom[first + 2u], HOOK_ROW.custom[first + 3u]);
    mat4x3 world_from_mesh = mat4x3(instance.axes[0], instance.axes[1], instance.axes[2], instance.origin);
    MeshVertex hooked = MeshVertex(vertex.place, vertex.normal, in_uv, world_from_mesh, moment.wind_constants.time_s, values, own);
    custom_vertex(hooked);
    vertex.place = hooked.position;
    vertex.normal = hooked.normal;
}

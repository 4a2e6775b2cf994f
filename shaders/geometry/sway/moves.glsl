// The few ways in which a sway changes a vertex. Each takes the normal and the tangent along, by its own derivative.

#include "lib/math.glsl"
#include "lib/packing.glsl"

struct Vertex {
    vec3 place;
    // Neither is of unit length.
    vec3 normal;
    vec3 tangent;
    // What its alpha is multiplied by, and the amount and the phase of its maps' wavering.
    vec3 look;
};

// All that shares a pivot.
struct Part {
    vec3 pivot;
    float seed;
    // The longest of its kind in the mesh, or 0 if the vertex has no such pivot.
    float arm;
};

vec3 rotated(vec4 quaternion, vec3 v) {
    return v + 2.0 * cross(quaternion.xyz, cross(quaternion.xyz, v) + quaternion.w * v);
}

// Of an axis whose length is the angle.
vec4 quaternion_of(vec3 turn) {
    return vec4(safe_normalize(turn) * sin(0.5 * length(turn)), cos(0.5 * length(turn)));
}

// For a shift along `way` that has this gradient.
void shear(inout Vertex vertex, vec3 way, vec3 gradient) {
    vertex.normal = vertex.normal * (1.0 + dot(way, gradient)) - gradient * dot(way, vertex.normal);
    vertex.tangent += way * dot(gradient, vertex.tangent);
}

void turn(inout Vertex vertex, vec3 pivot, vec4 quaternion) {
    vertex.place = pivot + rotated(quaternion, vertex.place - pivot);
    vertex.normal = rotated(quaternion, vertex.normal);
    vertex.tangent = rotated(quaternion, vertex.tangent);
}

// Turns it toward `force`, by as many radians as that is long across its arm, times a fraction. The fraction changes with the distance from
// the pivot, and comes with its slope. Going by the vertex's own arm makes one smooth field, in which what touches stays together.
void curl(inout Vertex vertex, vec3 pivot, vec3 force, vec2 fraction) {
    vec3 way = safe_normalize(vertex.place - pivot);
    vec3 axis = cross(way, force);
    float angle = length(axis) * fraction.x;
    // Neighbours close in on each other, by different amounts along the turn and across it.
    float closing = dot(way, force) * fraction.x;
    vec2 stretch = max(vec2(1.0 - closing, cos(angle) - closing * (1.0 - angle * angle / 6.0)), 0.05);
    vec3 across = safe_normalize(axis);
    vertex.normal = vertex.normal * stretch.y + way * (dot(way, vertex.normal) * (stretch.x - 1.0) * stretch.y)
        + across * (dot(across, vertex.normal) * (stretch.x - stretch.y));
    vertex.tangent = vertex.tangent * stretch.x + way * (dot(way, vertex.tangent) * (1.0 - stretch.x))
        + across * (dot(across, vertex.tangent) * (stretch.y - stretch.x));
    turn(vertex, pivot, quaternion_of(axis * fraction.x));
    vec3 arm = vertex.place - pivot;
    shear(vertex, cross(axis, arm), safe_normalize(arm) * fraction.y);
}

// From 0 at its pivot to 1 at the end of the longest part, and the slope of that.
vec2 along(Part part, vec3 place) {
    float fraction = distance(place, part.pivot) / part.arm;
    return fraction < 1.0 ? vec2(fraction, 1.0 / part.arm) : vec2(1.0, 0.0);
}

vec3 morph_of(uvec2 morph_and_column) {
    return vec3(unpackHalf2x16(morph_and_column.x), unpackHalf2x16(morph_and_column.y).x);
}

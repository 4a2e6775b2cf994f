// The six views from a point, as `Camera::cube_face` has them. They are not those of a cube map.
#ifndef CUBE_FACES_GLSL
#define CUBE_FACES_GLSL

// Returns the face, and turns `v` into its frame: right, down and ahead.
uint into_face(inout vec3 v) {
    vec3 size = abs(v);
    uint axis = size.x >= max(size.y, size.z) ? 0u : size.y >= size.z ? 1u : 2u;
    v = axis == 0u ? v.yzx : axis == 1u ? v.zxy : v;
    bool is_back = v.z < 0.0;
    v.xz = is_back ? -v.xz : v.xz;
    return 2u * axis + uint(is_back);
}

vec3 out_of_face(uint face, vec3 v) {
    v.xz = face % 2u == 1u ? -v.xz : v.xz;
    return face < 2u ? v.zxy : face < 4u ? v.yzx : v;
}

#endif

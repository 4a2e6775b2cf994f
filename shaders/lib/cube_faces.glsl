// The six views from a point, as `Camera::cube_face` has them. They are not those of a cube map.
#ifndef CUBE_FACES_GLSL
#define CUBE_FACES_GLSL

uint face_of(vec3 v) {
    vec3 size = abs(v);
    return size.x >= max(size.y, size.z) ? uint(v.x < 0.0) : size.y >= size.z ? 2u + uint(v.y < 0.0) : 4u + uint(v.z < 0.0);
}

// In a face's frame: right, down and ahead.
vec3 in_face(uint face, vec3 v) {
    v = face < 2u ? v.yzx : face < 4u ? v.zxy : v;
    v.xz = face % 2u == 1u ? -v.xz : v.xz;
    return v;
}

vec3 out_of_face(uint face, vec3 v) {
    v.xz = face % 2u == 1u ? -v.xz : v.xz;
    return face < 2u ? v.zxy : face < 4u ? v.yzx : v;
}

#endif

// The nine spherical harmonics of the first three bands, without their constants.
float[9] harmonics(vec3 v) {
    return float[](1.0, v.x, v.y, v.z, v.x * v.y, v.y * v.z, v.z * v.x, 3.0 * v.z * v.z - 1.0, v.x * v.x - v.y * v.y);
}

// The squares of those constants, times the bands of a clamped cosine (Ramamoorthi and Hanrahan 2001).
const float COSINE_WEIGHTS[] = {0.25, 0.5, 0.5, 0.5, 15.0 / 16.0, 15.0 / 16.0, 15.0 / 16.0, 5.0 / 64.0, 15.0 / 64.0};

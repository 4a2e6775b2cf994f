// Each bat circles the fire on a wavering path of its own. Its place follows from the time alone.

BUFFER(mat4x3, places);

vec3 path(uint bat, float time) {
    uint state = scramble(bat + 1u);
    float radius_m = 2.5 + 4.0 * random(state);
    float angle = 6.2832 * random(state) + time * 3.5 / radius_m;
    vec3 waver = vec3(value_noise(vec2(time, 0.0), bat), value_noise(vec2(time, 9.0), bat), value_noise(vec2(time, 17.0), bat));
    return vec3(radius_m * cos(angle), 3.0 + 3.0 * random(state), radius_m * sin(angle)) + 1.5 * waver;
}

void main() {
    uint bat = gl_GlobalInvocationID.x;
    if (bat < work_size().x) {
        vec3 position = path(bat, time_s());
        vec3 forward = normalize(path(bat, time_s() + 0.1) - position);
        vec3 left = normalize(cross(vec3(0.0, 1.0, 0.0), forward));
        places.at[bat] = mat4x3(left, cross(forward, left) * (1.2 + sin(19.0 * time_s() + float(bat))), forward, position);
    }
}

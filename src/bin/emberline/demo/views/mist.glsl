// How much of the map is hidden: all but a drifting clearing around the camp.
void main() {
    vec2 uv = target_uv();
    float drift = 0.12 * value_noise(7.0 * uv + 0.2 * time_s(), 1u);
    if (all(lessThan(gl_GlobalInvocationID.xy, work_size().xy))) {
        imageStore(mist, ivec2(gl_GlobalInvocationID.xy), vec4(smoothstep(0.36, 0.5, distance(uv, vec2(0.5)) + drift)));
    }
}

// Samples are to be mixed as light. The square of a signal is near enough to that, and cheap. Both are times their alpha.

vec4 light_of(vec4 signal) {
    return vec4(signal.rgb * signal.rgb / max(signal.a, 1e-4), signal.a);
}

vec4 signal_of(vec4 light) {
    return vec4(sqrt(max(light.rgb * light.a, 0.0)), light.a);
}

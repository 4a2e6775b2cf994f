// A ring of marks that turns and glows. `values[0]` is its colour.

void custom_material(inout Inputs inputs, Fragment fragment) {
    vec2 place = 2.0 * fragment.uv - 1.0;
    float radius = length(place);
    float around = atan(place.y, place.x) / (2.0 * PI) + 0.01 * fragment.time_s;
    float marks = smoothstep(0.1, 0.25, value_noise(vec2(fract(around) * 56.0, radius * 22.0), 3u)) * step(abs(radius - 0.8), 0.07);
    float lines = 1.0 - smoothstep(0.006, 0.014, abs(abs(radius - 0.8) - 0.11));
    inputs.base.a *= 1.0 - smoothstep(0.93, 0.95, radius);
    inputs.emission = fragment.values[0].rgb * max(marks, lines) * (0.75 + 0.25 * sin(6.0 * PI * around - 1.5 * fragment.time_s));
}

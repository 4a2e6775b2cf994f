// Hides where the hero has not been. The map covers a square around the origin, whose edge is `value(0).x`.
vec4 paint(vec2 uv) {
    vec2 place = position_at(uv).xz;
    vec2 ragged = place + 0.3 * sin(1.3 * place.yx + 0.5 * time_s()) + 0.15 * sin(3.1 * place.yx);
    float seen = pass_map(clamp(ragged / value(0).x + 0.5, 0.01, 0.99), 0.0).r;
    return vec4(mix(vec3(0.002, 0.003, 0.005), picture(uv).rgb, seen * seen), 1.0);
}

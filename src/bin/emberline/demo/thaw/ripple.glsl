// The light of stirred water: a net of bright lines that drifts.

vec3 custom_light(LitPoint point) {
    vec2 place = point.local.xy / max(abs(point.local.z), 0.1) * point.values.x;
    float net = value_noise(place + 0.4 * point.time_s, 1u) + value_noise(1.3 * place.yx - 0.3 * point.time_s, 2u);
    return vec3(0.25 + 2.5 * square(square(saturate(1.0 - 2.0 * abs(net)))));
}

// The normal of water: trains of waves, each shorter than the last and at the speed that deep water gives it.

vec3 under_waves(vec3 normal, vec3 offset) {
    const float GRAVITY = 9.81;
    // Each has a whole number of cycles in the clock's period.
    const float MIN_RATE = 2.0 * PI / CLOCK_PERIOD_S;
    vec2 place = offset.xz + params.view.eye.xz;
    float pixel_m = length(fwidth(offset.xz));
    vec2 wave = vec2(0.94, 0.34) * (2.0 * PI / LOBES.wavelength_m);
    vec2 slope = vec2(0.0);
    [[dont_unroll]] for (int train = 0; train < 10; train++) {
        float number = length(wave);
        float rate = round(sqrt(GRAVITY * number) / MIN_RATE) * MIN_RATE;
        // The longer waves bend its crests, or they would make a lattice.
        float phase = dot(place, wave) - rate * params.light.styling.time_s + 1.5 * dot(slope, wave.yx) / number;
        slope += wave * (cos(phase) * saturate(1.5 - number * pixel_m) / number);
        wave = mat2(-0.74, 0.68, -0.68, -0.74) * wave * 1.27;
    }
    slope *= LOBES.wave_slope * inversesqrt(5.0);
    return safe_normalize(normal - vec3(slope.x, 0.0, slope.y) * normal.y);
}

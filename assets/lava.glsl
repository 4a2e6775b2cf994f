// A custom material: dark crust, between whose plates the rock glows and slowly pulses.
// The first values are the glow's colour in nits, and the plates in a metre.

// How far a point is from the crack between the two nearest plates.
float from_crack(vec3 point) {
    vec2 nearest = vec2(9.0);
    for (int index = 0; index < 27; index++) {
        vec3 cell = floor(point) + vec3(index % 3, index / 3 % 3, index / 9) - 1.0;
        uint state = hash(ivec2(cell.xy), uint(int(cell.z)));
        float apart = distance(point, cell + vec3(random(state), random(state), random(state)));
        nearest = vec2(min(nearest.x, apart), clamp(apart, nearest.x, nearest.y));
    }
    return nearest.y - nearest.x;
}

void custom_material(inout Inputs inputs, Fragment fragment) {
    vec3 point = fragment.position * fragment.values[0].w;
    float pulse = 0.65 + 0.35 * sin(1.3 * fragment.time_s + point.x + point.y);
    float heat = pulse * exp(-14.0 * from_crack(point + 0.25 * inputs.normal));
    inputs.base.rgb *= 1.0 - heat;
    inputs.emission += fragment.values[0].rgb * pow(vec3(heat), vec3(1.3, 2.6, 5.0));
}

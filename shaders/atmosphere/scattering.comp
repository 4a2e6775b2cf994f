// The clear sky in one direction: single scattering by air and haze, with a fraction of it again for the further bounces.

#include "atmosphere/sky.glsl"

const int STEPS = 24;

// The air toward a light, in scale heights at sea level. It is Chapman's function, in Schüler's approximation (2012).
float air_mass(float height_km, float cosine, float scale_km) {
    float x = (PLANET_KM + height_km) / scale_km;
    float level = sqrt(0.5 * PI * x);
    float upward = level / ((level - 1.0) * abs(cosine) + 1.0) * exp(-height_km / scale_km);
    float lowest = x * sqrt(max(1.0 - cosine * cosine, 0.01));
    return cosine >= 0.0 ? upward : 2.0 * sqrt(0.5 * PI * lowest) * exp(min(PLANET_KM / scale_km - lowest, 20.0)) - upward;
}

vec3 transmittance(float height_km, float cosine) {
    vec3 air = (params.atmosphere.scattering + params.atmosphere.absorption) * AIR_KM * air_mass(height_km, cosine, AIR_KM);
    return exp(-air - params.sky.haze * HAZE_PER_KM * HAZE_KM * air_mass(height_km, cosine, HAZE_KM));
}

vec3 scattered(vec3 way, vec3 to_light) {
    const float ANISOTROPY = 0.76;
    float cosine = dot(way, to_light);
    float spread = 1.0 + ANISOTROPY * (ANISOTROPY - 2.0 * cosine);
    vec2 phases = vec2(0.75 * (1.0 + cosine * cosine), (1.0 - square(ANISOTROPY)) / (spread * sqrt(spread))) / (4.0 * PI);
    float length_km = sqrt(square(PLANET_KM * way.y) + 2.0 * PLANET_KM * 60.0) - PLANET_KM * way.y;
    vec3 sum = vec3(0.0);
    vec3 clear = vec3(1.0);
    [[dont_unroll]] for (int taken = 0; taken < STEPS; taken++) {
        float along = (float(taken) + 0.5) / float(STEPS);
        vec3 point = vec3(0.0, PLANET_KM, 0.0) + way * (length_km * along * along);
        float height_km = max(length(point) - PLANET_KM, 0.0);
        float rise = dot(normalize(point), to_light);
        vec2 density = exp(-height_km / vec2(AIR_KM, HAZE_KM)) * vec2(1.0, params.sky.haze * HAZE_PER_KM);
        vec3 air = params.atmosphere.scattering * density.x;
        // Light that has bounced comes from higher up, where the sun sets later.
        vec3 bounced = transmittance(height_km + 12.0, min(rise + 0.04, 1.0)) * params.atmosphere.bounced * (0.25 + max(rise, 0.0));
        vec3 source = (air * phases.x + 0.9 * density.y * phases.y) * transmittance(height_km, rise) + (air + density.y) * bounced;
        vec3 extinction = air + params.atmosphere.absorption * density.x + density.y + 1e-9;
        vec3 passed = exp(-extinction * (length_km * 2.0 * along / float(STEPS)));
        sum += clear * source * (1.0 - passed) / extinction;
        clear *= passed;
    }
    return sum;
}

void main() {
    vec2 uv = (vec2(gl_GlobalInvocationID.xy) + 0.5) / vec2(imageSize(stored_2d[params.target]));
    float rise = uv.y * uv.y;
    float around = (uv.x - 0.5) * 2.0 * PI;
    vec3 way = vec3(cos(around), 0.0, sin(around)) * sqrt(1.0 - rise * rise) + vec3(0.0, rise, 0.0);
    vec3 light = scattered(way, params.sky.to_sun) * params.sky.sun + scattered(way, params.sky.to_moon) * params.sky.moon;
    imageStore(stored_2d[params.target], ivec2(gl_GlobalInvocationID.xy), vec4(light, 1.0));
}

// The directional albedo of the specular lobe, as a scale and a bias on f0, by n·v and roughness. That of sheen is in blue.
// Alpha is the table of skin, by n·l and by how far light spreads.

#include "lib/images.glsl"
#include "lib/sampling.glsl"

const uint SAMPLES = 1024u;

// Spreads the light on a unit sphere by Burley's profile, which is two exponentials, the second three times as wide and as strong.
float skin_gain(float cosine, float spread) {
    float sum = 0.0;
    for (uint i = 0u; i < SAMPLES; i++) {
        vec2 random = hammersley(i, SAMPLES);
        float arc = -spread * (random.x < 0.25 ? log(4.0 * random.x) : 3.0 * log((random.x - 0.25) / 0.75));
        sum += saturate(cosine * cos(arc) + sqrt(1.0 - cosine * cosine) * sin(arc) * cos(2.0 * PI * random.y));
    }
    return sum / float(SAMPLES) - saturate(cosine);
}

void main() {
    vec2 uv = (vec2(gl_GlobalInvocationID.xy) + 0.5) / float(params.extent);
    vec3 to_eye = vec3(sqrt(1.0 - uv.x * uv.x), 0.0, uv.x);
    float alpha2 = square(square(uv.y));
    vec3 albedo = vec3(0.0);
    for (uint i = 0u; i < SAMPLES; i++) {
        vec3 halfway = sample_ggx(hammersley(i, SAMPLES), alpha2);
        float n_dot_l = saturate(reflect(-to_eye, halfway).z);
        float v_dot_h = saturate(dot(to_eye, halfway));
        // The distribution cancels against the density of the samples.
        float energy = smith_visibility(n_dot_l, to_eye.z, alpha2) * 4.0 * n_dot_l * v_dot_h / halfway.z;
        float weight = schlick_weight(v_dot_h);
        albedo.xy += vec2(1.0 - weight, weight) * energy;
    }
    for (uint i = 0u; i < SAMPLES; i++) {
        vec2 random = hammersley(i, SAMPLES) * vec2(1.0, 2.0 * PI);
        vec3 to_light = vec3(vec2(cos(random.y), sin(random.y)) * sqrt(1.0 - square(random.x)), random.x);
        albedo.z += sheen_lobe(to_light.z, to_eye.z, normalize(to_light + to_eye).z, square(uv.y)) * to_light.z * 2.0 * PI;
    }
    float skin = skin_gain(2.0 * uv.x - 1.0, WIDEST_SKIN * square(float(gl_GlobalInvocationID.y) / float(params.extent - 1u)));
    imageStore(stored_2d[params.target], ivec2(gl_GlobalInvocationID.xy), vec4(albedo / float(SAMPLES), skin));
}

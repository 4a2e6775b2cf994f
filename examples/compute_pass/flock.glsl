// Reynolds' boids. Each bird reads the last frame's flock, so the order of threads does not matter.

struct Bird {
    vec3 position;
    vec3 velocity;
};

BUFFER(Bird, previous_birds);
BUFFER(Bird, birds);
BUFFER(vec3, goal);
BUFFER(mat4x3, places);

const float SIGHT_M = 1.5;
const float SPACING_M = 0.55;
const float SPEED_M_PER_S = 4.0;

void main() {
    uint index = gl_GlobalInvocationID.x;
    if (index >= work_size().x) {
        return;
    }
    Bird bird = previous_birds.at[index];
    vec3 apart = vec3(0.0);
    vec3 along = vec3(0.0);
    float seen = 0.0;
    for (uint other = 0u; other < work_size().x; other++) {
        vec3 away = bird.position - previous_birds.at[other].position;
        float distance_m = length(away);
        if (distance_m > 0.0 && distance_m < SIGHT_M) {
            apart += away / distance_m * max(SPACING_M - distance_m, 0.0);
            along += previous_birds.at[other].velocity - bird.velocity - 0.3 * away;
            seen++;
        }
    }
    vec3 force = 25.0 * apart + 1.5 * along / max(seen, 1.0) + 5.0 * normalize(goal.at[0] - bird.position);
    force.y += 12.0 * max(1.2 - bird.position.y, 0.0);
    vec3 forward = normalize(bird.velocity + force * delta_s());
    bird = Bird(clamp(bird.position + forward * SPEED_M_PER_S * delta_s(), -19.0, 19.0), forward * SPEED_M_PER_S);
    birds.at[index] = bird;

    // It banks into its turn, and its wings beat as its mesh is stretched upward.
    vec3 left = normalize(cross(vec3(0.0, 9.8, 0.0) + 0.6 * force, forward));
    float beat = 0.75 + 0.6 * sin(14.0 * time_s() + float(index));
    places.at[index] = mat4x3(left, cross(forward, left) * beat, forward, bird.position);
}

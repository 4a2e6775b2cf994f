// The blend of a vertex's joints. `asset/mesh/motion.rs` describes the words that it reads.

layout(buffer_reference, scalar, buffer_reference_align = 4) readonly buffer Positions { vec3 at[]; };
layout(buffer_reference, scalar, buffer_reference_align = 4) readonly buffer Words { uint at[]; };

// Gives the rows of its matrix, and says whether it has any joints.
bool blend_joints(Words words, uint vertex, uint first_joint, float unscale, out mat3x4 rows) {
    rows = mat3x4(0.0);
    float total = 0.0;
    for (uint word = words.at[2u * vertex], end = words.at[2u * vertex + 1u]; word < end; word++) {
        uint influence = words.at[word];
        uint joint = 3u * (first_joint + (influence & 0xFFFFu));
        float weight = float(influence >> 16);
        rows += weight * mat3x4(params.joints.at[joint], params.joints.at[joint + 1u], params.joints.at[joint + 2u]);
        total += weight;
    }
    rows = total > 0.0 ? rows * (unscale / total) : mat3x4(1.0);
    return total > 0.0;
}

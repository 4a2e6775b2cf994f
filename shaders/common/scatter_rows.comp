// Scatters changed rows into a table. Neighbouring threads copy neighbouring words of a row.

void main() {
    uint change = gl_WorkGroupID.x * gl_WorkGroupSize.y + gl_LocalInvocationID.y;
    if (change >= params.change_count) {
        return;
    }
    uint row = params.rows.at[change];
    for (uint word = gl_LocalInvocationID.x; word < params.row_words; word += gl_WorkGroupSize.x) {
        params.table.at[row * params.row_words + word] = params.words.at[change * params.row_words + word];
    }
}

//! Register reports as text.

use std::collections::HashMap;

use super::row::Row;

fn show(value: Option<u32>) -> String {
    value.map_or("-".into(), |value| value.to_string())
}

/// One table for each GPU. Permutations come last, since their names are long.
pub fn table(rows: &[Row]) -> String {
    let line = |[
        pipeline,
        stage,
        vgprs,
        budget,
        sgprs,
        spills,
        lds,
        instructions,
        waves,
        limit,
        permutation,
    ]: [&str; 11]| {
        format!(
            "{pipeline:<24}{stage:<9}{vgprs:>6}{budget:>7}{sgprs:>6}{spills:>7}{lds:>6}{instructions:>7}{waves:>6}  {limit:<12}{permutation}\n"
        )
    };
    let mut text = String::new();
    for rows in rows.chunk_by(|one, other| one.gpu == other.gpu) {
        text += &format!("{}: {}\n", rows[0].gpu, rows[0].profile.device);
        text += &line([
            "pipeline",
            "stage",
            "VGPRs",
            "budget",
            "SGPRs",
            "spills",
            "LDS",
            "instr",
            "waves",
            "limit",
            "permutation",
        ]);
        for Row { profile: it, budget_vgprs, limited_by, vgprs_to_next_wave, .. } in rows {
            let [a, b, c, d, e, f, g] =
                [it.vgprs, *budget_vgprs, it.sgprs, it.spills, it.lds_bytes, it.instructions, it.waves]
                    .map(show);
            let shed = vgprs_to_next_wave.map(|count| format!(" -{count}")).unwrap_or_default();
            let limit = format!("{}{shed}", limited_by.as_deref().unwrap_or("-"));
            text += &line([&it.pipeline, &it.stage, &a, &b, &c, &d, &e, &f, &g, &limit, &it.permutation]);
        }
        text += "\n";
    }
    text + "In the limit column, \"VGPRs -8\" says that 8 fewer would win the next wave.\n"
}

/// What differs, if anything does.
pub fn change(before: &Row, now: &Row) -> Option<String> {
    let figures = |Row { profile: it, .. }: &Row| {
        [it.vgprs, it.sgprs, it.spills, it.lds_bytes, it.instructions, it.waves]
    };
    let (old, new) = (figures(before), figures(now));
    let names = ["VGPRs", "SGPRs", "spills", "LDS bytes", "instructions", "waves"].into_iter().enumerate();
    // Registers are the point of the report, so they are there even when they are the same.
    let parts = names.filter_map(|(at, name)| match old[at] == new[at] {
        true => (at == 0).then(|| format!("{name} still {}", show(new[at]))),
        false => Some(format!("{name} {} -> {}", show(old[at]), show(new[at]))),
    });
    (old != new).then(|| format!("{}: {}", now.name(), parts.collect::<Vec<_>>().join(", ")))
}

pub fn comparison(saved: &[Row], rows: &[Row]) -> String {
    let mut saved: HashMap<_, _> = saved.iter().map(|row| (row.identity(), row)).collect();
    let differences = rows.iter().filter_map(|row| match saved.remove(&row.identity()) {
        Some(before) => change(before, row),
        None => Some(format!("{}: new, with {} VGPRs", row.name(), show(row.profile.vgprs))),
    });
    let lines: Vec<_> = differences.map(|line| line + "\n").collect();
    format!(
        "{}{} of {} shaders differ; {} more are only in the saved report\n",
        lines.concat(),
        lines.len(),
        rows.len(),
        saved.len()
    )
}

//! Compares cases by running them in turns.

use serde_json::Value;

use crate::common::bench;

const ROUNDS: usize = 3;

/// The least of a figure for each case, since other work on the machine only adds.
pub fn least<const N: usize>(cases: [String; N], figure: impl Fn(&Value) -> f64) -> [f64; N] {
    (0..ROUNDS).fold([f64::INFINITY; N], |least, _| {
        std::array::from_fn(|case| least[case].min(figure(&bench(&cases[case]))))
    })
}

/// The time of all tasks whose names start so.
pub fn task_ms(report: &Value, start: &str) -> f64 {
    let tasks = report["tasks"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|task| task["name"].as_str().unwrap().starts_with(start));
    tasks.fold(0.0, |sum, task| sum + task["gpu_ms_median"].as_f64().unwrap())
}

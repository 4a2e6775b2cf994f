//! Shows that long work goes on, if standard error is a terminal.

use std::sync::LazyLock;
use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// For work of a length that is set later. It goes when it is dropped.
pub fn bar(doing: &'static str) -> ProgressBar {
    show("{msg} {wide_bar} {pos}/{len} {elapsed}").with_message(doing)
}

/// For work whose steps are named with `set_message`.
pub fn spinner() -> ProgressBar {
    let spinner = show("{spinner} {wide_msg} {elapsed}");
    if !spinner.is_hidden() {
        spinner.enable_steady_tick(Duration::from_millis(200));
    }
    spinner
}

/// Takes them out of the way of a message.
pub fn hidden_for(print: impl FnOnce()) {
    BARS.suspend(print);
}

fn show(template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    BARS.add(ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear))
}

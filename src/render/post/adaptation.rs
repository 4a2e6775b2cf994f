//! Automatic exposure over time.

/// From a moonless night to the sun's disc.
const STOPS: std::ops::RangeInclusive<f32> = -30.0..=16.0;

/// Exposures are in stops, without the view's bias.
#[derive(Default)]
pub struct Adaptation {
    stops: f32,
    /// What the last reading asked for.
    wanted: Option<f32>,
    time_s: f64,
}

impl Adaptation {
    pub fn has_reading(&self) -> bool {
        self.wanted.is_some()
    }

    /// Another that starts where this one is, and takes its own first reading at once.
    pub fn unread(&self) -> Self {
        Self { wanted: None, ..*self }
    }

    /// The first reading takes effect at once.
    pub fn read(&mut self, wanted_stops: Option<f32>) {
        let wanted = wanted_stops.unwrap_or(self.stops).clamp(*STOPS.start(), *STOPS.end());
        if self.wanted.replace(wanted).is_none() {
            self.stops = wanted;
        }
    }

    /// Goes all the way to the last reading.
    pub fn snap(&mut self) -> f32 {
        self.stops = self.wanted.unwrap_or(self.stops);
        self.stops
    }

    /// In `lag_s` it comes most of the way (1 - 1/e) to a new reading.
    pub fn stops_at(&mut self, time_s: f64, lag_s: f32) -> f32 {
        let elapsed = (time_s - std::mem::replace(&mut self.time_s, time_s)).abs();
        self.stops += (self.wanted.unwrap_or(self.stops) - self.stops)
            * (1.0 - (-elapsed / f64::from(lag_s).max(1e-9)).exp()) as f32;
        self.stops
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_adapts_by_time_and_not_by_frames() {
        for frames in [1, 7, 144] {
            let mut eye = Adaptation::default();
            eye.read(Some(2.0));
            assert_eq!(eye.stops_at(0.0, 0.5), 2.0);
            eye.read(Some(3.0));
            let last = (1..=frames)
                .fold(0.0, |_, frame| eye.stops_at(0.5 * f64::from(frame) / f64::from(frames), 0.5));
            assert!((last - 2.632).abs() < 1e-3, "{last}");
        }
    }
}

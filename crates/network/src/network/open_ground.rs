//! Who walks over open ground, and how fast.

use std::fmt;
use std::sync::Arc;

use catchment_units::LonLat;

/// Who walks over open ground.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum OpenGround {
    /// Nobody: all go straight to their nearest road, as runs up to format 3 were measured.
    Never,
    /// Those who live away from the roads, until they take to one.
    #[default]
    AtTheEnds,
    /// Everyone, anywhere.
    Anywhere,
}

/// How slowly open ground is walked.
#[derive(Clone)]
pub struct Paces {
    pub(super) minutes_per_meter: Arc<dyn Fn(LonLat) -> Option<f64> + Send + Sync>,
    pub(super) allows_for_slope: bool,
}

impl Paces {
    /// Where `minutes_per_meter` is `None`, the overland speed holds. With `allows_for_slope`, no
    /// slope is added to it.
    pub fn new(
        minutes_per_meter: impl Fn(LonLat) -> Option<f64> + Send + Sync + 'static,
        allows_for_slope: bool,
    ) -> Self {
        Self { minutes_per_meter: Arc::new(minutes_per_meter), allows_for_slope }
    }
}

impl fmt::Debug for Paces {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Paces").finish_non_exhaustive()
    }
}

//! Overriding the built-in profiles.

use catchment_network::{Mode, Profile};

use crate::support::{Drawing, STREET};

#[test]
fn overrides_change_speeds_and_access() {
    let drawing = Drawing::new(500.0, "a-b\nc-d")
        .ways("ab", "highway=trunk surface=laterite")
        .ways("acdb", STREET);
    for (mode, overrides, seconds) in [
        (Mode::Walk, "", 720),
        (Mode::Walk, "\u{feff}top_speed = 3", 1200),
        (Mode::Walk, "[roads]\ntrunk = 0", 1440),
        (Mode::Drive, "", 45),
        (Mode::Drive, "surfaces.laterite = 20.0", 180),
        (Mode::Drive, "surfaces.laterite = 0\nroads.residential = 36", 200),
    ] {
        assert_eq!(
            drawing.by_time(mode, overrides).seconds('a', 'b'),
            Some(seconds),
            "{overrides}"
        );
    }
}

#[test]
fn each_built_in_text_is_a_valid_override() {
    for mode in [Mode::Walk, Mode::Bike, Mode::Drive] {
        assert_eq!(
            Profile::built_in(mode).with_overrides(Profile::built_in_text(mode)).unwrap().mode(),
            mode
        );
    }
}

#[test]
fn faults_are_named() {
    for (text, message) in [
        ("topspeed = 4", "`topspeed` is not a setting; the nearest is `top_speed`"),
        ("roads.residental = 4", "the nearest is `residential`"),
        ("surfaces.gravle = 4", "the nearest is `gravel`"),
        ("[delay]\nsignal = 4", "the nearest is `delays`"),
        ("roads = 4", "is a section"),
        ("top_speed = 0", "`top_speed` cannot be 0; use km/h"),
        ("top_speed = nan", "cannot be nan"),
        ("top_speed = '5'", "use km/h"),
        ("top_speed.x = 5", "use km/h"),
        ("roads.path = 5000", "from 0.5 to 200"),
        ("delays.signal = -1", "use seconds"),
        ("limit_share = 80", "use a share"),
        ("barriers.gate = 1", "true or false"),
        ("\n\ntop_speed = ", "line 3"),
        ("a = 1\nb = 2", "\n`b` is not"),
        (&"#".repeat(2 << 20), "too large"),
    ] {
        let error = Profile::built_in(Mode::Drive).with_overrides(text).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

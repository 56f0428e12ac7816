//! Where the sun stands at a given place and time, and how much light a day usually gives.

use glam::DVec3;

use crate::light::SkyType;
use crate::light::perez::Atmosphere;
use crate::math::{Rgb, luminance};

/// In degrees.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SunPosition {
    /// Above the horizon.
    pub altitude: f64,
    /// From north towards east.
    pub azimuth: f64,
    /// Its light above the air, over that at its mean distance.
    pub nearness: f64,
}

impl SunPosition {
    /// `days` since noon of 1 January 2000 in Greenwich; degrees north and east. These are the almanac's short
    /// formulas, good to 0.01 degrees from 1950 to 2050.
    pub fn at(days: f64, latitude: f64, longitude: f64) -> Self {
        let anomaly = (357.528 + 0.985_600_3 * days).to_radians();
        let along_ecliptic =
            280.460 + 0.985_647_4 * days + 1.915 * anomaly.sin() + 0.020 * (2.0 * anomaly).sin();
        let (sin, cos) = along_ecliptic.to_radians().sin_cos();
        let obliquity = (23.439 - 4e-7 * days).to_radians();
        let (ascension, declination) = ((obliquity.cos() * sin).atan2(cos), (obliquity.sin() * sin).asin());
        let hour_angle = (280.460_618_37 + 360.985_647_366_29 * days + longitude).to_radians() - ascension;

        let (sin_latitude, cos_latitude) = latitude.to_radians().sin_cos();
        let to_meridian = declination.cos() * hour_angle.cos();
        let up = sin_latitude * declination.sin() + cos_latitude * to_meridian;
        let north = cos_latitude * declination.sin() - sin_latitude * to_meridian;
        let east = -declination.cos() * hour_angle.sin();
        let altitude = up.clamp(-1.0, 1.0).asin().to_degrees();
        // The air lifts it, by Sæmundsson's formula.
        let lift = 1.02 / 60.0 / (altitude + 10.3 / (altitude + 5.11)).to_radians().tan();
        Self {
            altitude: altitude + if altitude > -1.0 { lift.max(0.0) } else { 0.0 },
            azimuth: east.atan2(north).to_degrees().rem_euclid(360.0),
            nearness: 1.0 + 0.034 * anomaly.cos(),
        }
    }

    /// Towards it, where +y is up, north is −z and east is +x.
    pub fn direction(self) -> DVec3 {
        let ((sin, cos), (east, north)) =
            (self.altitude.to_radians().sin_cos(), self.azimuth.to_radians().sin_cos());
        DVec3::new(cos * east, sin, -cos * north)
    }

    /// `dew_point` is in °C.
    pub fn through(self, dew_point: f64) -> Atmosphere {
        Atmosphere { altitude: self.altitude, nearness: self.nearness, dew_point }
    }

    /// What clear air leaves of its light, with a luminance of 1.
    pub fn color(self) -> Rgb {
        /// The optical depth overhead in red, green and blue, less that in green, which the luminance has anyway.
        const DEPTHS: Rgb = Rgb::new(-0.065, 0.0, 0.115);
        // By Kasten and Young (1989).
        let altitude = self.altitude.max(0.0);
        let air_mass = (altitude.to_radians().sin() + 0.50572 * (altitude + 6.07995).powf(-1.6364)).recip();
        let color = (-DEPTHS * air_mass as f32).exp();
        color / luminance(color)
    }

    /// By the IES's model of daylight availability, in lux: from the sky on level ground, and from the sun across
    /// its beam. Twilight is left dark.
    pub fn usual_light(self, sky: SkyType) -> [f64; 2] {
        let sin = self.altitude.to_radians().sin();
        let sun = |extinction: f64| 127_500.0 * self.nearness * (-extinction / sin).exp();
        match sky {
            _ if sin <= 0.0 => [0.0; 2],
            SkyType::General(11..) | SkyType::Perez(_) => [800.0 + 15_500.0 * sin.sqrt(), sun(0.21)],
            SkyType::General(7 | 8 | 10) => [300.0 + 45_000.0 * sin, sun(0.8)],
            SkyType::General(6 | 9) => [300.0 + 45_000.0 * sin, 0.0],
            SkyType::General(_) | SkyType::Overcast => [300.0 + 21_000.0 * sin, 0.0],
        }
    }
}

/// From 1 January 2000 to this day of the Gregorian calendar.
pub(crate) fn days_since_2000(year: u16, month: u8, day: u8) -> i64 {
    // A year that starts in March has its leap day last.
    let (year, month) = (i64::from(year) - i64::from(month < 3), (i64::from(month) + 9) % 12);
    365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + i64::from(day) - 730_426
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sun_stands_where_the_example_of_nrel_s_algorithm_puts_it() {
        assert_eq!([days_since_2000(2000, 1, 1), days_since_2000(2024, 3, 1)], [0, 8826]);
        // 12:30:30 on 17 October 2003, seven hours behind Greenwich, in Golden, Colorado.
        let days = days_since_2000(2003, 10, 17) as f64 + (7.0 + 30.5 / 60.0) / 24.0;
        let SunPosition { altitude, azimuth, .. } = SunPosition::at(days, 39.742_476, -105.178_6);
        assert!((90.0 - altitude - 50.111_62).abs() < 0.02 && (azimuth - 194.340_24).abs() < 0.02);
    }

    #[test]
    fn the_sun_is_strongest_in_january() {
        // The Earth is 0.9833 and 1.0167 times as far from it as on average.
        for (month, day, distance) in [(1, 3, 0.9833f64), (7, 6, 1.0167)] {
            let sun = SunPosition::at(days_since_2000(2026, month, day) as f64, 0.0, 0.0);
            let [_, lux] = SunPosition { altitude: 90.0, ..sun }.usual_light(SkyType::General(12));
            assert!((lux * distance.powi(2) / (127_500.0 * (-0.21f64).exp()) - 1.0).abs() < 0.002, "{lux}");
        }
    }

    #[test]
    fn in_the_south_the_noon_sun_is_north_and_the_morning_sun_east() {
        let midwinter = days_since_2000(2026, 6, 21) as f64;
        let noon = SunPosition::at(midwinter, -34.0, 0.0);
        assert!(
            (noon.altitude - (90.0 - 34.0 - 23.44)).abs() < 0.05 && noon.azimuth.to_radians().cos() > 0.999
        );
        assert!((10.0..90.0).contains(&SunPosition::at(midwinter - 0.125, -34.0, 0.0).azimuth));
    }
}

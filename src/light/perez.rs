//! The all-weather sky of Perez, Seals and Michalsky (1993), and the luminous efficacies of Perez et al. (1990). Both
//! follow from two measures of the weather: the sky's clearness ε and its brightness Δ.

use std::f64::consts::FRAC_PI_2;

/// Where each class of clearness but the first begins.
const CLASSES: [f64; 7] = [1.065, 1.23, 1.5, 1.95, 2.8, 4.5, 6.2];

/// By class: the four terms of each of a, b, c, d and e. Table 1 of the 1993 paper, with its erratum.
#[rustfmt::skip]
const DISTRIBUTIONS: [[[f64; 4]; 5]; 8] = [
    [[1.3525, -0.2576, -0.269, -1.4366], [-0.767, 0.0007, 1.2734, -0.1233], [2.8, 0.6004, 1.2375, 1.0],
     [1.8734, 0.6297, 0.9738, 0.2809], [0.0356, -0.1246, -0.5718, 0.9938]],
    [[-1.2219, -0.773, 1.4148, 1.1016], [-0.2054, 0.0367, -3.9128, 0.9156], [6.975, 0.1774, 6.4477, -0.1239],
     [-1.5798, -0.5081, -1.7812, 0.108], [0.2624, 0.0672, -0.219, -0.4285]],
    [[-1.1, -0.2515, 0.8952, 0.0156], [0.2782, -0.1812, -4.5, 1.1766], [24.7219, -13.0812, -37.7, 34.8438],
     [-5.0, 1.5218, 3.9229, -2.6204], [-0.0156, 0.1597, 0.4199, -0.5562]],
    [[-0.5484, -0.6654, -0.2672, 0.7117], [0.7234, -0.6219, -5.6812, 2.6297], [33.3389, -18.3, -62.25, 52.0781],
     [-3.5, 0.0016, 1.1477, 0.1062], [0.4659, -0.3296, -0.0876, -0.0329]],
    [[-0.6, -0.3566, -2.5, 2.325], [0.2937, 0.0496, -5.6812, 1.8415], [21.0, -4.7656, -21.5906, 7.2492],
     [-3.5, -0.1554, 1.4062, 0.3988], [0.0032, 0.0766, -0.0656, -0.1294]],
    [[-1.0156, -0.367, 1.0078, 1.4051], [0.2875, -0.5328, -3.85, 3.375], [14.0, -0.9999, -7.1406, 7.5469],
     [-3.4, -0.1078, -1.075, 1.5702], [-0.0672, 0.4016, 0.3017, -0.4844]],
    [[-1.0, 0.0211, 0.5025, -0.5119], [-0.3, 0.1922, 0.7023, -1.6317], [19.0, -5.0, 1.2438, -1.9094],
     [-4.0, 0.025, 0.3844, 0.2656], [1.0468, -0.3788, -2.4517, 1.4656]],
    [[-1.05, 0.0289, 0.426, 0.359], [-0.325, 0.1156, 0.7781, 0.0025], [31.0625, -14.5, -46.1148, 55.375],
     [-7.2312, 0.405, 13.35, 0.6234], [1.5, -0.6426, 1.8564, 0.5636]],
];

/// By class: the terms of the sky's efficacy, and of the sun's, in lm/W. Table 4 of the 1990 paper.
const EFFICACIES: [[[f64; 4]; 2]; 8] = [
    [[97.24, -0.46, 12.0, -8.91], [57.2, -4.55, -2.98, 117.12]],
    [[107.22, 1.15, 0.59, -3.95], [98.99, -3.46, -1.21, 12.38]],
    [[104.97, 2.96, -5.53, -8.77], [109.83, -4.9, -1.71, -8.81]],
    [[102.39, 5.59, -13.95, -13.9], [110.34, -5.84, -1.99, -4.56]],
    [[100.71, 5.94, -22.75, -23.74], [106.36, -3.97, -1.75, -6.16]],
    [[106.42, 3.83, -36.15, -28.83], [107.19, -1.25, -1.51, -26.73]],
    [[141.88, 1.9, -53.24, -14.03], [105.75, 0.77, -1.26, -34.44]],
    [[152.23, 0.35, -45.27, -7.98], [101.18, 1.58, -1.1, -8.29]],
];

/// In W/m², at the sun's mean distance.
const SOLAR_CONSTANT: f64 = 1367.0;

/// In °C, where none is known. Radiance assumes the same.
pub(crate) const USUAL_DEW_POINT: f64 = 11.0;

/// What the models need to know besides the light.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Atmosphere {
    /// The sun's, in degrees.
    pub altitude: f64,
    /// The sun's light above the air, over that at its mean distance.
    pub nearness: f64,
    /// In °C.
    pub dew_point: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PerezSky {
    /// a and b of the gradation from zenith to horizon, and c, d and e of the brightening round the sun.
    pub distribution: [f32; 5],
    /// From the sky alone, on level ground.
    pub sky_lux: f32,
    /// Across the sun's beam.
    pub sun_lux: f32,
}

impl PerezSky {
    /// From the `direct` normal and the `diffuse` horizontal irradiance, in W/m².
    pub fn from_irradiance(air: Atmosphere, direct: f64, diffuse: f64) -> Self {
        let state = State::of(air, direct, diffuse);
        let [of_sky, of_sun] = state.efficacies(air);
        Self {
            distribution: state.distribution(),
            sky_lux: (of_sky * diffuse) as f32,
            sun_lux: (of_sun * direct) as f32,
        }
    }

    /// The sky whose irradiance would give these lux.
    pub fn from_illuminance(air: Atmosphere, sun_lux: f64, sky_lux: f64) -> Self {
        let with = |[of_sky, of_sun]: [f64; 2]| State::of(air, sun_lux / of_sun.max(20.0), sky_lux / of_sky);
        let state = (0..6).fold(with([120.0, 100.0]), |state, _| with(state.efficacies(air)));
        Self { distribution: state.distribution(), sky_lux: sky_lux as f32, sun_lux: sun_lux as f32 }
    }
}

/// The factor of a `distribution` for a direction at this `height`, the sine of its altitude.
#[inline]
pub(crate) fn gradation([a, b, ..]: [f32; 5], height: f32) -> f32 {
    (1.0 + a * (b / height).exp()).max(0.0)
}

/// Its factor at this `angle` from the sun, whose cosine is `cos`.
#[inline]
pub(crate) fn indicatrix([_, _, c, d, e]: [f32; 5], angle: f32, cos: f32) -> f32 {
    (1.0 + c * (d * angle).exp() + e * cos * cos).max(0.0)
}

#[derive(Clone, Copy)]
struct State {
    /// The sun's angle from the zenith, in radians. One that has set counts as on the horizon.
    zenith: f64,
    class: usize,
    brightness: f64,
}

impl State {
    fn of(air: Atmosphere, direct: f64, diffuse: f64) -> Self {
        let zenith = FRAC_PI_2 - air.altitude.max(0.0).to_radians();
        // By Kasten (1966).
        let air_mass = (zenith.cos() + 0.15 * (93.885 - zenith.to_degrees()).powf(-1.253)).recip();
        let clearness = 1.0 + direct / diffuse.max(1e-9) / (1.0 + 1.041 * zenith.powi(3));
        Self {
            zenith,
            class: CLASSES.partition_point(|&start| start <= clearness),
            // The range of the measurements that the models were fitted to.
            brightness: (diffuse * air_mass / (SOLAR_CONSTANT * air.nearness)).clamp(0.01, 0.6),
        }
    }

    /// The sky's and the sun's, in lm/W.
    fn efficacies(self, air: Atmosphere) -> [f64; 2] {
        let water = (0.07 * air.dew_point - 0.075).exp();
        let [sky, sun] = EFFICACIES[self.class];
        [
            sky[0] + sky[1] * water + sky[2] * self.zenith.cos() + sky[3] * self.brightness.ln(),
            sun[0] + sun[1] * water + sun[2] * (5.73 * self.zenith - 5.0).exp() + sun[3] * self.brightness,
        ]
        .map(|efficacy| efficacy.max(0.0))
    }

    fn distribution(self) -> [f32; 5] {
        // A darker sky between cloudy and clear would turn negative. Radiance has the same floor.
        let brightness =
            if (1..=4).contains(&self.class) { self.brightness.max(0.2) } else { self.brightness };
        let (terms, zenith) = (DISTRIBUTIONS[self.class], self.zenith);
        let [mut a, mut b, mut c, mut d, e] =
            terms.map(|x| x[0] + x[1] * zenith + brightness * (x[2] + x[3] * zenith));
        if self.class == 0 {
            let [_, _, of_c, of_d, _] = terms;
            c = (brightness * (of_c[0] + of_c[1] * zenith)).powf(of_c[2]).exp() - of_c[3];
            d = of_d[2] + brightness * of_d[3] - (brightness * (of_d[0] + of_d[1] * zenith)).exp();
        }
        // In rare weather the fit grows without bound at the horizon, or leaves the zenith black.
        if b >= 0.0 || a * b.exp() <= -1.0 {
            (a, b) = (0.0, -1.0);
        }
        [a, b, c, d, e].map(|value| value as f32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn air(altitude: f64) -> Atmosphere {
        Atmosphere { altitude, nearness: 1.0, dew_point: USUAL_DEW_POINT }
    }

    #[test]
    fn every_weather_gives_a_sky_that_is_finite_and_lit_overhead() {
        for altitude in [-5.0, 0.0, 2.0, 10.0, 30.0, 60.0, 90.0] {
            for (direct, diffuse) in (0..24 * 24).map(|step| (step / 24 * 50, step % 24 * 30)) {
                let sky = PerezSky::from_irradiance(air(altitude), direct.into(), diffuse.into());
                let shape = sky.distribution;
                let around = (0..=12).map(|step| step as f32 / 4.0).map(|at| indicatrix(shape, at, at.cos()));
                assert!(gradation(shape, 1.0) > 0.0 && gradation(shape, 1e-6).is_finite(), "{sky:?}");
                assert!(around.sum::<f32>().is_normal(), "{sky:?}");
                assert!((80.0 * diffuse as f32..=200.0 * diffuse as f32).contains(&sky.sky_lux), "{sky:?}");
                assert!((0.0..=125.0 * direct as f32).contains(&sky.sun_lux), "{sky:?}");
            }
        }
    }

    #[test]
    fn lux_lead_back_to_the_same_sky() {
        for (direct, diffuse) in [(0.0, 150.0), (300.0, 250.0), (850.0, 90.0)] {
            let sky = PerezSky::from_irradiance(air(40.0), direct, diffuse);
            let again = PerezSky::from_illuminance(air(40.0), sky.sun_lux.into(), sky.sky_lux.into());
            let mut pairs = sky.distribution.iter().zip(again.distribution);
            assert!(pairs.all(|(a, b)| (a - b).abs() < 1e-3), "{sky:?} {again:?}");
        }
    }
}

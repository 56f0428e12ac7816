//! What is known of a luminaire besides its light.

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Datasheet {
    pub name: String,
    /// What one luminaire draws, if that is known.
    pub watts: Option<f32>,
    /// The sets of lamps that it may be fitted with. An IES file has none.
    pub lamp_sets: Vec<LampSet>,
    /// The index of the one that it has.
    pub lamp_set: usize,
    /// The maintenance factor or dimming that its light has been multiplied by.
    pub factor: Option<f32>,
}

#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub(crate) struct LampSet {
    pub lamps: u32,
    #[serde(rename = "type")]
    pub kind: String,
    /// Of all its lamps together.
    pub lumens: f32,
    pub watts: Option<f32>,
}

impl Datasheet {
    /// Each with its number, from 1.
    pub fn list_of_lamp_sets(&self) -> String {
        let described = |(number, LampSet { lamps, kind, lumens, watts }): (usize, &LampSet)| {
            let watts = watts.map(|watts| format!(", {watts} W")).unwrap_or_default();
            format!("{number}: {lamps} x {kind}, {lumens} lm{watts}")
        };
        (1..).zip(&self.lamp_sets).map(described).collect::<Vec<_>>().join("; ")
    }
}

//! The units that a spectrum carries, and the change from one to another.

use super::{Part, Spectrum};
use crate::Result;
use crate::units::{EnergyUnit, Units};

impl Spectrum {
    /// The units that its results have. They are saved with it.
    pub fn units(&self) -> Units {
        self.record.recipe.units
    }

    /// The same spectrum in other units. Where its energies have a named unit, another unit converts them, J and h, and none
    /// leaves them as they are. Where they have none, the new unit only names them.
    ///
    /// ```
    /// use spinon::units::{EnergyUnit, Units};
    /// use spinon::{Chain, Channel, GroundState, Magnetization, Scan};
    ///
    /// let ground = GroundState::new(&Chain::new(8, 1.0)?, Magnetization::Field(0.0))?;
    /// let in_mev = Scan::new(&ground, Channel::Zz).units(Units::new().energy(EnergyUnit::MilliElectronVolt)).run()?;
    /// let in_kelvin = in_mev.in_units(Units::new().energy(EnergyUnit::Kelvin))?;
    /// assert!((in_kelvin.setup().chain().coupling() - 11.6045).abs() < 1e-4);
    /// # Ok::<(), spinon::Error>(())
    /// ```
    pub fn in_units(mut self, units: Units) -> Result<Self> {
        if let Some(part) = self.part.take() {
            self.part = Some(Box::new(Part { whole: part.whole.in_units(units)?, ..*part }));
        }
        let own = self.units().energy;
        if let Some((own, new)) = own.zip(units.energy).filter(|(own, new)| own != new) {
            self.convert(own, new)?;
        }
        self.record.recipe.units = Units { energy: units.energy.or(own), ..units };
        Ok(self)
    }

    fn convert(&mut self, own: EnergyUnit, new: EnergyUnit) -> Result<()> {
        let (factor, setup) = (own.convert(1.0, new), &mut self.setup);
        setup.chain = setup.chain.with_coupling(factor * setup.chain.coupling())?;
        setup.field *= factor;
        setup.exchange_energy *= factor;
        self.lines.iter_mut().flatten().for_each(|line| line.omega *= factor);
        for cell in self.sums.parts.iter_mut().flatten() {
            cell.moment.scale(factor);
            cell.companion_moment.scale(factor);
        }
        Ok(())
    }
}

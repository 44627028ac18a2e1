//! A component in a file, and the one call that opens any result.

use std::io;
use std::path::Path;

use crate::scan::{checkpoint_as_spectrum, joint_checkpoint_as_spectra};
use crate::spectrum::stored;
use crate::storage::{Kind, Reader, Writer, save, to_bytes};
use crate::{Result, Spectra, Spectrum};

impl Spectra {
    /// Saves all channels in one file, atomically. A [`single`](Self::single) channel is saved as [`Spectrum::save`] does it.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save(path.as_ref(), self.kind(), |file| self.write(file))
    }

    /// The bytes of that file.
    pub fn to_bytes(&self) -> Vec<u8> {
        to_bytes(self.kind(), |file| self.write(file))
    }

    /// Opens a saved result, of one channel or of a component, or what a checkpoint holds so far. The path may be a pipe.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(Reader::open(path.as_ref())?)
    }

    /// The same from the bytes of a file.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self> {
        Self::read(Reader::of_bytes(Path::new("the data"), bytes)?)
    }

    fn kind(&self) -> Kind {
        if self.single().is_some() { Kind::Spectrum } else { Kind::Spectra }
    }

    fn write(&self, file: &mut Writer<'_>) -> io::Result<()> {
        if self.single().is_none() {
            file.value(&(stored::Component(self.component()), self.channels().len()))?;
        }
        self.channels().iter().try_for_each(|spectrum| spectrum.write(file))
    }

    fn read(mut file: Reader) -> Result<Self> {
        match file.kind {
            Kind::Spectra => {
                let (stored::Component(component), count): (_, usize) = file.value()?;
                Self::new(component, (0..count).map(|_| Spectrum::read(&mut file)).collect::<Result<_>>()?)
            }
            Kind::Checkpoint => Ok(checkpoint_as_spectrum(file)?.into()),
            Kind::JointCheckpoint => joint_checkpoint_as_spectra(file),
            Kind::Spectrum | Kind::Shard => Ok(Spectrum::read(&mut file.of_kind(Kind::Spectrum)?)?.into()),
        }
    }
}

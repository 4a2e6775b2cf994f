//! Where a scene finds the assets that it names.

use std::path::PathBuf;

use crate::asset::cooked::CookedFolder;
use crate::asset::cooked::manifest::Kind;
use crate::asset::texture::{ColorSpace, Texture};
use crate::asset::{Environment, Lut, Model};
use crate::files::{Inputs, names};
use crate::shader::CustomShader;
use crate::world::ModelSource;
use crate::{Error, Result};

pub enum AssetSource {
    /// Files, from the scene's folder.
    Folder(PathBuf),
    /// With the scene's own name there.
    Cooked(CookedFolder, String),
}

impl AssetSource {
    /// A model that is known to exist.
    pub fn source(&self, name: &str) -> Result<ModelSource> {
        match self {
            Self::Folder(folder) => {
                names::locate(folder, name).map(ModelSource::File).map_err(Error::Invalid)
            }
            Self::Cooked(folder, scene) => {
                let name = names::join(scene, name);
                folder
                    .entry(Kind::Model, &name, &Inputs::default())
                    .map(|_| ModelSource::Cooked(folder.clone(), name))
            }
        }
    }

    pub fn model(&self, name: &str, inputs: &Inputs) -> Result<Model> {
        let mut model = self.source(name)?.load()?;
        inputs.absorb(model.origin.take());
        Ok(model)
    }

    pub fn color_texture(&self, name: &str, inputs: &Inputs) -> Result<Texture> {
        let mut texture = match self {
            Self::Folder(_) => Texture::load(self.path(name, inputs)?, ColorSpace::Srgb),
            Self::Cooked(folder, scene) => folder.texture(&names::join(scene, name)),
        }?;
        inputs.absorb(texture.origin.take());
        Ok(texture)
    }

    pub fn environment(&self, name: &str, inputs: &Inputs) -> Result<Environment> {
        match self {
            Self::Folder(_) => Environment::load(self.path(name, inputs)?),
            Self::Cooked(folder, scene) => folder.environment(&names::join(scene, name)),
        }
    }

    /// One in a folder is watched by itself, so that saving it reloads nothing else.
    pub fn lut(&self, name: &str, inputs: &Inputs) -> Result<Lut> {
        match self {
            Self::Folder(_) => Lut::load(self.path(name, &Inputs::default())?),
            Self::Cooked(..) => Lut::load(self.path(name, inputs)?).map(|lut| Lut { origin: None, ..lut }),
        }
    }

    /// The renderer watches it by itself.
    pub fn shader(&self, name: &str, inputs: &Inputs) -> Result<CustomShader> {
        let unwatched = Inputs::default();
        CustomShader::load(self.path(name, if let Self::Folder(_) = self { &unwatched } else { inputs })?)
    }

    /// Of a file that cooking leaves as it is.
    pub fn path(&self, name: &str, inputs: &Inputs) -> Result<PathBuf> {
        match self {
            Self::Folder(folder) => {
                names::locate(folder, name).inspect(|path| inputs.note(path)).map_err(Error::Invalid)
            }
            Self::Cooked(folder, scene) => {
                Ok(folder.read(&folder.entry(Kind::Copy, &names::join(scene, name), inputs)?.1)?.0)
            }
        }
    }
}

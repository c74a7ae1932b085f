//! What a linked image takes before it runs.

use std::{fs, path::Path};

use anyhow::{Context, Result};
use object::{Object, ObjectSection, SectionKind};

/// In bytes.
#[derive(Default)]
pub struct Sizes {
    pub flash: u64,
    pub ram: u64,
}

impl Sizes {
    pub fn of(image: &Path) -> Result<Self> {
        let bytes = fs::read(image).with_context(|| format!("cannot read {}", image.display()))?;
        let mut sizes = Self::default();
        for section in object::File::parse(&*bytes)?.sections() {
            use SectionKind::{Data, ReadOnlyData, ReadOnlyString, Text, UninitializedData};
            // The first values of variables are copied from flash.
            if matches!(section.kind(), Text | ReadOnlyData | ReadOnlyString | Data) {
                sizes.flash += section.size();
            }
            if matches!(section.kind(), Data | UninitializedData) {
                sizes.ram += section.size();
            }
        }
        Ok(sizes)
    }
}

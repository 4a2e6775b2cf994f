use super::*;

fn last_mip(width: u32, height: u32, greys: &[u8], space: ColorSpace) -> [u8; 4] {
    let texels = greys.iter().flat_map(|&grey| [grey; 4]).collect();
    *Texture::from_rgba8(width, height, texels, space).unwrap().bytes.last_chunk().unwrap()
}

#[test]
fn mips_average_light_and_not_its_encoding() {
    // Half of white is 0.5 in linear light, which sRGB encodes as 188.
    assert_eq!(last_mip(2, 1, &[0, 255], ColorSpace::Srgb), [188, 188, 188, 128]);
    assert_eq!(last_mip(2, 1, &[0, 255], ColorSpace::Linear), [128; 4]);
}

#[test]
fn an_odd_edge_loses_no_texel() {
    assert_eq!(last_mip(1, 5, &[0, 0, 0, 0, 250], ColorSpace::Linear), [50; 4]);
}

#[test]
fn a_small_device_gets_the_mips_that_fit() {
    let texture = Texture::from_rgba8(8, 2, vec![9; 64], ColorSpace::Linear).unwrap().at_most(4);
    assert_eq!((texture.desc.size, texture.desc.mips, texture.bytes.len()), (UVec2::new(4, 1), 3, 28));
}

#[test]
fn sizes_that_disagree_are_refused() {
    assert!(Texture::from_rgba8(2, 2, vec![0; 15], ColorSpace::Srgb).is_err());
    assert!(Texture::from_rgba8(0, 2, vec![], ColorSpace::Srgb).is_err());
}

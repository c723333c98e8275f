use geomf::PotentialArray;

/// Any bytes are read or refused, and what was read survives being written and read again.
pub fn read_and_write(name: &str, bytes: &[u8]) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    let Ok(array) = PotentialArray::open(&path) else { return };
    if array.size().into_iter().map(u64::from).product::<u64>() < 20_000 {
        array.save(&path).unwrap();
        let again = PotentialArray::open(&path).unwrap();
        assert_eq!(again.electrode_points(), array.electrode_points());
        // The binary format adds its threshold to an electrode's potential, which may round that.
        assert!(name.ends_with(".pa") || again.differing_points(&array) == Some(0));
    }
}

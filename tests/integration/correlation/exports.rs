//! CSV and `.npy` files.

use std::fs;

use spinon::correlation::{Axis, Broadening, MapOptions};

use super::free_fermions;

#[test]
fn csv_and_npy_hold_every_digit_of_a_map() {
    let options = MapOptions::new(Axis::bins(0.0, 3.0, 3).unwrap(), Broadening::gaussian_fwhm(0.5).unwrap());
    let map = free_fermions(8, 4).map(&options).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let (csv, npy) = (folder.path().join("map.csv"), folder.path().join("map.npy"));
    map.write_csv(&csv).unwrap();
    map.write_npy(&npy).unwrap();
    let expected: Vec<Vec<f64>> = (0..24)
        .map(|n| vec![(n / 3) as f64, map.momenta()[n / 3], (n % 3) as f64 + 0.5, map.values()[n]])
        .collect();

    let text = fs::read_to_string(csv).unwrap();
    assert!(text.starts_with("k,q,omega,value\n") && text.contains("# sites: 8\n") && text.is_ascii());
    let rows = text.lines().skip(1).filter(|row| !row.starts_with('#'));
    let rows: Vec<Vec<f64>> = rows.map(|row| row.split(',').map(|x| x.parse().unwrap()).collect()).collect();
    assert_eq!(rows, expected);

    let bytes = fs::read(npy).unwrap();
    let (header, data) = bytes.split_at(10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]])));
    assert!(header.starts_with(b"\x93NUMPY\x01\x00") && header.ends_with(b"\n") && header.len() % 64 == 0);
    assert!(String::from_utf8_lossy(header).contains("'shape': (8,3,)"));
    let number = |(field, bytes): (usize, &[u8])| match field {
        0 => i64::from_le_bytes(bytes.try_into().unwrap()) as f64,
        _ => f64::from_le_bytes(bytes.try_into().unwrap()),
    };
    let records: Vec<Vec<f64>> =
        data.chunks(32).map(|row| row.chunks(8).enumerate().map(number).collect()).collect();
    assert_eq!(records, expected);
}

#[test]
fn an_unwritable_path_is_named_in_the_error() {
    let folder = tempfile::tempdir().unwrap();
    let error = free_fermions(8, 4).static_factor().unwrap().write_csv(folder.path().join("absent/s.csv"));
    assert!(error.unwrap_err().to_string().contains("absent"));
}

//! PNG and SVG figures.

use std::io::Cursor;

use spinon::correlation::{Axis, Broadening, MapOptions};
use spinon::plot::{Figure, Format, Part};
use spinon::{Line, Spectrum};

use super::{free_fermions, spectrum_of};

const WIDTH: usize = 480;

fn pixels(figure: Figure) -> Vec<u8> {
    let bytes = figure.width_in_pixels(WIDTH).render(Format::Png).unwrap();
    let mut reader = png::Decoder::new(Cursor::new(bytes)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut pixels).unwrap();
    assert_eq!((frame.width, frame.height), (480, 360));
    pixels
}

fn figures(spectrum: &Spectrum) -> Vec<Figure> {
    let map = spectrum.map(&MapOptions::suggested(spectrum.setup()).unwrap()).unwrap();
    vec![
        map.figure(),
        map.figure().logarithmic(3.0),
        map.cut_at_momentum(2.0).unwrap().figure(),
        map.cut_at_energy(1.0).unwrap().figure(),
        spectrum.static_factor().unwrap().figure(),
        spectrum.equal_time().unwrap().figure(),
        spectrum.correlator(&[3.0, 0.0, 1.0]).unwrap().figure(Part::Real),
        spectrum.correlator(&[1.0]).unwrap().figure(Part::Modulus),
    ]
}

#[test]
fn a_line_is_drawn_at_its_momentum_and_energy() {
    let options = MapOptions::new(Axis::bins(0.0, 4.0, 4).unwrap(), Broadening::gaussian_fwhm(0.01).unwrap());
    let picture = |k, omega| pixels(spectrum_of([Line::new(k, omega, 1.0)]).map(&options).unwrap().figure());
    // The centre of what is bright in the first picture and dark in the second.
    let centre = |first: Vec<u8>, second: Vec<u8>| {
        let lit: Vec<usize> = (0..first.len() / 3).filter(|&n| first[3 * n] > second[3 * n]).collect();
        let mean = |part: fn(usize) -> usize| lit.iter().map(|&n| part(n)).sum::<usize>() / lit.len();
        (mean(|n| n % WIDTH), mean(|n| n / WIDTH))
    };
    let (low_x, low_y) = centre(picture(1, 0.5), picture(6, 3.5));
    let (high_x, high_y) = centre(picture(6, 3.5), picture(1, 0.5));
    assert!(low_x < 140 && low_y > 240 && high_x > 260 && high_y < 100);
}

#[test]
fn every_result_has_a_figure_with_labels_even_without_lines() {
    let mut sampled = Line::new(2, 1.0, 0.3);
    sampled.replica = Some(0);
    for spectrum in [free_fermions(40, 20), spectrum_of([]), spectrum_of([sampled])] {
        for figure in figures(&spectrum) {
            let svg = String::from_utf8(figure.render(Format::Svg).unwrap()).unwrap();
            assert!(svg.len() < 200_000 && !svg.contains("<text") && !svg.contains("NaN,"));
            let pixels = pixels(figure);
            let under_the_ticks = &pixels[3 * WIDTH * 336..];
            assert!(under_the_ticks.iter().any(|&shade| shade < 128));
        }
    }
}

#[test]
fn the_extension_chooses_the_format_and_bad_options_write_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let figure = figures(&free_fermions(8, 4)).remove(0).width_in_pixels(WIDTH);
    assert!(figure.save(path("map.jpg")).unwrap_err().to_string().contains("*.png or *.svg"));
    assert!(figure.clone().quantile(f64::NAN).save(path("map.png")).is_err());
    assert!(figure.clone().color_limit(0.0).save(path("map.png")).is_err());
    assert!(figure.clone().logarithmic(-1.0).save(path("map.png")).is_err());
    assert!(figure.clone().width_in_pixels(usize::MAX).save(path("map.png")).is_err());
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    for (name, start) in [("map.PNG", b"\x89PNG"), ("map.svg", b"<svg")] {
        figure.save(path(name)).unwrap();
        assert!(std::fs::read(path(name)).unwrap().starts_with(start));
    }
}

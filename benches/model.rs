//! The time of one call of a model during a fit, against linear interpolation at as many points.
//!
//! The yardstick does what `numpy.interp` does: a binary search in a table of 1000 points, and one linear step. Every call of the
//! model has new values of J, the field and Δ, so it can use no earlier table. The nodes are computed beforehand.
//!
//! An argument chooses rows by name: `cargo bench --bench model -- zz`.

use std::f64::consts::TAU;
use std::hint::black_box;

use criterion::{Criterion, Throughput};
use spinon::Channel;
use spinon::correlation::Component;
use spinon::fit::Model;

const POINTS: usize = 100_000;
const TOP: f64 = 4.0;
const FWHM: f64 = 0.1;

/// Points from 0 to `end` in no order, from the multiples of an irrational number.
fn scattered(irrational: f64, end: f64) -> Vec<f64> {
    (0..POINTS).map(|index| (irrational * (index * index) as f64).fract() * end).collect()
}

fn interpolate(points: &[f64], table: &[f64], values: &[f64]) -> Vec<f64> {
    let at = |&x: &f64| {
        let right = table.partition_point(|&knot| knot <= x).clamp(1, table.len() - 1);
        let t = (x - table[right - 1]) / (table[right] - table[right - 1]);
        values[right - 1] + t * (values[right] - values[right - 1])
    };
    points.iter().map(at).collect()
}

fn main() -> spinon::Result<()> {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("model");
    group.throughput(Throughput::Elements(POINTS as u64));

    let (q, omega) = (scattered(2f64.sqrt(), 2.0 * TAU), scattered(3f64.sqrt(), TOP));
    let table: Vec<f64> = (0..1000).map(|index| TOP * f64::from(index) / 999.0).collect();
    let heights: Vec<f64> = table.iter().map(|x| x.sin()).collect();
    group.bench_function("yardstick", |bencher| {
        bencher.iter(|| interpolate(black_box(&omega), &table, &heights))
    });

    // Cuts and powders come on a grid, here of 200 momenta.
    let binned: Vec<f64> = q.iter().map(|q| (q * 100.0 / TAU).floor() * TAU / 100.0).collect();
    let widths: Vec<f64> = omega.iter().map(|omega| FWHM * (1.5 - 0.15 * omega)).collect();
    let zz = Model::new(100, 1.0, Channel::Zz)?;
    let neutron = Model::new(100, 1.0, Component::Neutron { angle: 1.0 })?;
    let rows: [(&str, &dyn Fn() -> _); 7] = [
        ("zz", &|| zz.at(&q, &omega).fwhm(FWHM)),
        ("zz, Lorentzian", &|| zz.at(&q, &omega).fwhm(FWHM).lorentzian()),
        ("zz, resolution in q", &|| zz.at(&q, &omega).fwhm(FWHM).momentum_fwhm(0.1)),
        ("zz, a width for each point", &|| zz.at(&q, &omega).fwhm_at_points(&widths)),
        ("zz, cuts", &|| zz.at(&binned, &omega).fwhm(FWHM).momentum_widths(&[0.1]).energy_widths(&[0.05])),
        ("neutron", &|| neutron.at(&q, &omega).fwhm(FWHM)),
        ("neutron, powder", &|| neutron.at(&binned, &omega).fwhm(FWHM).powder()),
    ];
    for (name, query) in rows {
        let mut shift = 0.0;
        let mut call = || {
            shift += 1e-9;
            query()
                .coupling(0.9 + shift)
                .field(1.2 - shift)
                .delta(0.75 + shift)
                .values()
                .expect("the query is valid")
        };
        group.bench_function(name, |bencher| {
            call();
            bencher.iter(&mut call);
        });
    }
    group.finish();
    criterion.final_summary();
    Ok(())
}

//! The Wigner–Eckart theorem, which gives the amplitudes between all members of two SU(2) multiplets from one.

/// ⟨S′, m + `raise`|O|S, m⟩ over the amplitude between the highest members of the two multiplets.
///
/// O is S⁺, Sᶻ or S⁻ for a `raise` of 1, 0 or −1. The highest members are joined by S⁺, Sᶻ or S⁻ for a `growth` S′ − S of 1, 0 or −1.
/// Each member is a positive multiple of the total S⁻ on the one above it. The ratio is zero if the final state does not exist.
pub(super) fn ratio(spin: f64, m: f64, growth: isize, raise: isize) -> f64 {
    let (q, root) = (raise as f64, |x: f64| x.max(0.0).sqrt());
    if (m + q).abs() > spin + growth as f64 {
        return 0.0;
    }
    match (growth, raise) {
        // The amplitudes are real, so this is the element of the adjoint operator the other way.
        (..0, _) => ratio(spin - 1.0, m + q, 1, -raise),
        (0, _) if spin == 0.0 => 0.0,
        (0, 0) => m / spin,
        (0, _) => root((spin - q * m) * (spin + q * m + 1.0)) / spin,
        _ => {
            let above = match raise {
                0 => -root((spin + 1.0 - m) * (spin + 1.0 + m)),
                _ => q * root((spin + q * m + 1.0) * (spin + q * m + 2.0)),
            };
            above / root((2.0 * spin + 1.0) * (2.0 * spin + 2.0))
        }
    }
}

"""Makes a table of C(j, t) = ⟨Sᶻⱼ(t) Sᶻ₀(0)⟩ with a strict error bound, for testing a tensor-network code.

The bound is that for the ring, and holds at all times. A code for an open or an infinite chain should agree
until the front has gone round the ring, apart from the finite size of the ground state. A second, shorter
ring shows how large both effects are.

It needs matplotlib, and writes `correlator.csv` and `correlator.png`.
"""

import matplotlib.pyplot as plt
import numpy as np

import spinon

DELTA = 0.75
FILLING = 1 / 4  # The fraction of the spins that are down.
TIMES = np.linspace(0, 30, 301)


def correlator(sites: int) -> spinon.Correlator:
    """The full C(j, t) of a ring. It includes m², as a direct time evolution does."""
    ground = spinon.GroundState(sites=sites, delta=DELTA, down=round(FILLING * sites))
    result = spinon.scan(ground, "zz", target=0.9995).correlator(TIMES, full=True)
    # The energy of the ground state gives the bond independently, which checks the conventions.
    print(
        f"N = {sites}: C(1, 0) = {result.values[0, 1].real:.6f} +/- {result.error_bound:.6f}, "
        f"exact {ground.bond_zz:.6f}"
    )
    return result


def main() -> None:
    """Writes the table and the figure."""
    long, short = correlator(80), correlator(40)
    long.write("correlator.csv")

    figure, (cone, curves, errors) = plt.subplots(1, 3, figsize=(13, 4), layout="constrained")
    long.plot(cone, part="imag")
    for distance in (0, 1, 10):
        values = long.values[:, distance]
        curves.plot(long.t, values.real, label=f"j = {distance}")
        errors.semilogy(long.t[1:], np.abs(values - short.values[:, distance])[1:])
    errors.axhline(long.error_bound, color="black", linestyle="--", label="error bound at N = 80")
    curves.set(xlabel="t (ħ/J)", ylabel="Re C(j, t)", title="N = 80")
    errors.set(xlabel="t (ħ/J)", ylabel="|difference|", title="N = 80 against N = 40")
    curves.legend()
    errors.legend()
    figure.savefig("correlator.png", dpi=90)


if __name__ == "__main__":
    main()

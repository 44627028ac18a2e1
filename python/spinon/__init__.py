"""Dynamical spin correlations of the spin-1/2 XXZ chain from the Bethe Ansatz.

    H = J Σⱼ [SˣⱼSˣⱼ₊₁ + SʸⱼSʸⱼ₊₁ + Δ (SᶻⱼSᶻⱼ₊₁ − 1/4)] − h Σⱼ Sᶻⱼ

The chain is a ring at zero temperature. J is called `coupling`, Δ is `delta` and h is `field`.

To fit data, call a `Model`. It gives S(q, ω) at any points, and is smooth in J, the field and Δ:

>>> import spinon
>>> model = spinon.Model(sites=40, delta=1.0, component="zz")
>>> model([1.0, 2.0, 3.0], 1.2, coupling=0.9, field=1.5, fwhm=0.3).shape
(3,)

For the exact lines of one chain, `scan` its `GroundState`, or `sample` it if it is too long for that.
The `Spectrum` gives maps of S(q, ω), S(q) and C(j, t):

>>> ground = spinon.GroundState(sites=40, delta=0.75, down=10)
>>> spectrum = spinon.scan(ground, "zz", target=0.999)
>>> spectrum.correlator([0.0, 0.5, 1.0]).values.shape
(3, 40)

`Spectrum.with_strings` splits it by the kinds of state, and `luttinger` describes the infinite chain.

`eigenstates` lists a whole basis, and `form_factor` and `Reference` give the matrix elements in it.
"""

from . import _core
from ._basis import Eigenstates, Reference, eigenstates
from ._ground import GroundState
from ._infinite import Luttinger, luttinger
from ._laboratory import field_from_tesla, magnetic_form_factor
from ._magnetization import MagnetizationCurve, magnetization_curve
from ._model import Estimate, Model
from ._origin import AccuracyWarning, Parameters, Verdict
from ._record import BaseWeight, LeftOut, Run
from ._result import Result
from ._results import Correlator, Cut, EqualTime, Map, StaticFactor
from ._runs import combine, load, sample, scan
from ._spectrum import Spectrum
from ._states import BetheString, Eigenstate, FormFactor, form_factor

__version__: str = _core.VERSION

__all__ = [
    "AccuracyWarning",
    "BaseWeight",
    "BetheString",
    "Correlator",
    "Cut",
    "Eigenstate",
    "Eigenstates",
    "EqualTime",
    "Estimate",
    "FormFactor",
    "GroundState",
    "LeftOut",
    "Luttinger",
    "MagnetizationCurve",
    "Map",
    "Model",
    "Parameters",
    "Reference",
    "Result",
    "Run",
    "Spectrum",
    "StaticFactor",
    "Verdict",
    "combine",
    "eigenstates",
    "field_from_tesla",
    "form_factor",
    "load",
    "luttinger",
    "magnetic_form_factor",
    "magnetization_curve",
    "sample",
    "scan",
]

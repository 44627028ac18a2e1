from collections.abc import Callable
from typing import Any, Self, TypeAlias, TypedDict, final, type_check_only

import numpy as np
from numpy.typing import NDArray

from ._input import Path, Reals

__all__ = [
    "VERSION",
    "Eigenstate",
    "Grid",
    "GroundState",
    "Model",
    "Reference",
    "Sector",
    "Spectra",
    "combine",
    "field_from_tesla",
    "form_factor",
    "load",
    "lowest_state",
    "luttinger",
    "magnetization_curve",
    "sample",
    "scan",
    "solve_state",
]

VERSION: str

_Chain: TypeAlias = tuple[int, float, float]
_Report: TypeAlias = Callable[[_Status], None] | None

@type_check_only
class _Status(TypedDict):
    fraction: float
    channel: str | None
    states: int | None
    completeness: float | None
    noise: float | None

@type_check_only
class _Parameters(TypedDict):
    component: str
    angle: float | None
    sites: int
    delta: float
    coupling: float
    down: int
    field: float
    energy_unit: str | None
    q_unit: str

@type_check_only
class _Verdict(TypedDict):
    text: str
    saturation: float
    saturation_error: float | None
    completeness: float
    is_doubtful: bool
    is_unfinished: bool
    faults: list[str]
    warnings: list[str]

@type_check_only
class _GroundFields(TypedDict):
    down: int
    field: float
    magnetization: float
    exchange_energy: float
    bond_zz: float
    bond_xy: float
    tied_down: int | None
    energy_unit: str | None

@final
class GroundState:
    def __new__(
        cls, chain: _Chain, down: int | None, field: float | None, energy_unit: str | None
    ) -> Self: ...
    def fields(self) -> _GroundFields: ...
    def state(self) -> Eigenstate: ...

@type_check_only
class _Curve(TypedDict):
    down: list[int]
    magnetization: list[float]
    lower_field: list[float]
    upper_field: list[float]
    exchange_energy: list[float]
    energy_unit: str | None

def magnetization_curve(chain: _Chain, energy_unit: str | None, report: _Report) -> _Curve: ...
def field_from_tesla(tesla: float, g_factor: float, energy_unit: str) -> float: ...

@type_check_only
class _LuttingerFields(TypedDict):
    parameter: float | None
    velocity: float | None
    magnetization: float
    field: float
    susceptibility: float
    exchange_energy: float
    energy: float

def luttinger(
    delta: float, coupling: float, magnetization: float | None, field: float
) -> _LuttingerFields: ...

@type_check_only
class _StateFields(TypedDict):
    chain: _Chain
    down: int
    energy: float
    k: int
    rapidities: list[complex]
    strings: list[tuple[str, float, float, float]]
    log_gaudin: float
    is_limit: bool

@final
class Eigenstate:
    def fields(self) -> _StateFields: ...
    def total_spin(self) -> float | None: ...
    def with_down(self, down: int) -> Eigenstate: ...

@final
class Sector:
    def __new__(
        cls,
        chain: _Chain,
        down: int,
        max_complex: int | None,
        max_holes: int | None,
        momenta: list[int] | None,
    ) -> Sector: ...
    def next(self) -> Eigenstate | None: ...

@final
class Reference:
    def __new__(cls, state: Eigenstate, operator: str) -> Reference: ...
    def to_state(self, state: Eigenstate) -> tuple[int, float, float, complex]: ...
    def to_numbers(self, numbers: list[tuple[str, list[float]]]) -> tuple[int, float, float, complex]: ...

def solve_state(
    chain: _Chain, numbers: list[tuple[str, list[float]]], down: int | None = None
) -> Eigenstate: ...
def lowest_state(chain: _Chain, down: int) -> Eigenstate: ...
def form_factor(
    operator: str, initial: Eigenstate, final: Eigenstate
) -> tuple[int, float, float, complex]: ...

@type_check_only
class _GridFields(TypedDict):
    axes: list[tuple[str, list[float]]]
    values: NDArray[Any]
    errors: NDArray[Any] | None
    numbers: list[tuple[str, float | None]]
    notes: list[str]
    parameters: _Parameters
    verdict: _Verdict

@final
class Grid:
    def fields(self) -> _GridFields: ...
    def cut_in_momentum(self, low: float, high: float | None) -> Grid: ...
    def cut_in_energy(self, low: float, high: float | None) -> Grid: ...
    def write(self, path: Path) -> None: ...

@type_check_only
class _MapRequest(TypedDict):
    omega: tuple[float, float, int] | None
    fwhm: float | list[tuple[float, float]] | None
    lorentzian: bool
    q_fwhm: float | None
    normalization: str
    point_values: bool
    without_bragg: bool

@type_check_only
class _Record(TypedDict):
    channel: str
    states: int
    seconds: float
    stop_reason: str
    noise: float | None
    bases: list[tuple[str, int, int, float]]
    left_out: list[tuple[str, int, float]]

@type_check_only
class _Lines(TypedDict):
    k: NDArray[np.int64]
    omega: Reals
    weight: Reals
    replica: NDArray[np.int16]

@final
class Spectra:
    def __new__(cls, data: bytes) -> Self: ...
    def __getnewargs__(self) -> tuple[bytes]: ...
    def origin(self) -> tuple[_Parameters, _Verdict]: ...
    def summary(self) -> str: ...
    def records(self) -> list[_Record]: ...
    def channels(self) -> list[Spectra]: ...
    def lines(self) -> _Lines: ...
    def with_strings(self, strings: list[str]) -> Spectra: ...
    def weight_by_strings(self) -> list[tuple[str, float]]: ...
    def strings(self) -> list[str] | None: ...
    def quantum_numbers(self, places: set[int]) -> list[list[tuple[str, float]]]: ...
    def momenta(self) -> list[float]: ...
    def highest_energy(self) -> float: ...
    def first_moments(self) -> list[tuple[str, list[float]]]: ...
    def in_units(self, energy_unit: str | None, q_unit: str) -> Spectra: ...
    def map(self, request: _MapRequest) -> Grid: ...
    def static_factor(self) -> Grid: ...
    def equal_time(self, full: bool) -> Grid: ...
    def correlator(self, times: list[float], full: bool) -> Grid: ...
    def save(self, path: Path) -> None: ...
    def write_lines(self, path: Path) -> None: ...

def load(path: Path) -> Spectra: ...
def combine(component: str, angle: float | None, parts: list[Spectra]) -> Spectra: ...

@type_check_only
class _Common(TypedDict):
    component: str
    angle: float | None
    max_states: int | None
    max_seconds: float | None
    momenta: list[int] | None
    q_unit: str
    method: str | None
    threads: int | None
    checkpoint: str | None
    keep_lines: bool

@type_check_only
class _ScanGoal(TypedDict):
    target: float | None
    cutoff: float | None
    exhaustive: bool
    size_limit: bool
    bases: list[str] | None
    max_holes: int | None
    ideal_strings: float | None
    without_bragg: bool
    keep_quantum_numbers: bool

def scan(ground: GroundState, common: _Common, goal: _ScanGoal, report: _Report) -> Spectra: ...
def sample(
    ground: GroundState,
    common: _Common,
    seed: int,
    accuracy: tuple[float, _MapRequest] | None,
    report: _Report,
) -> Spectra: ...

@type_check_only
class _ModelSettings(TypedDict):
    sites: int
    delta: float
    component: str
    angle: float | None
    accuracy: float
    energy_unit: str | None
    q_unit: str
    normalization: str
    without_bragg: bool
    spread_levels: bool | None
    cache: str | None
    threads: int | None

@final
class Model:
    def __new__(cls, settings: _ModelSettings) -> Self: ...
    def evaluate(self, request: dict[str, Any], report: _Report) -> list[Reals]: ...
    def node_count(self) -> int: ...
    def warnings(self) -> list[str]: ...
    def nodes(self) -> list[bytes]: ...
    def insert(self, node: bytes) -> None: ...

"""What maps, cuts, static factors and correlators have in common."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _core, _extras
from ._handle import Handle
from ._input import Path, read_only
from ._origin import Parameters, Verdict, attributes

if TYPE_CHECKING:
    from xarray import Dataset

Number = TypeVar("Number", np.float64, np.complex128)


class Result(Generic[Number]):
    """Values on a grid, with their axes and errors. A `Spectrum` makes them.

    Attributes:
        values: The values, with one dimension for each of the `axes`.
        errors: Their standard errors if the lines were sampled, and else None.
        axes: The coordinates along each dimension, by name.
        parameters: The chain, ground state, component and units.
        verdict: How far the result can be trusted.
        notes: The comments that a CSV file of it has, which include the broadening and the normalisation.
    """

    _quantity: ClassVar[str]

    def __init__(self, handle: Handle[_core.Grid]) -> None:
        self._handle = handle
        fields = handle.get().fields()
        self.axes: dict[str, NDArray[Any]] = {
            name: read_only(np.array(points, dtype=np.int64 if name == "j" else np.float64))
            for name, points in fields["axes"]
        }
        shape, errors = [len(points) for points in self.axes.values()], fields["errors"]
        self.values: NDArray[Number] = read_only(fields["values"].reshape(shape))
        self.errors: NDArray[Number] | None = None if errors is None else read_only(errors.reshape(shape))
        self.parameters = Parameters(**fields["parameters"])
        self.verdict = Verdict(**fields["verdict"])
        self.notes = fields["notes"]
        self._numbers = {name: number for name, number in fields["numbers"] if number is not None}

    def write(self, path: Path) -> None:
        """Writes the table that the command line writes: as `.npy` if the name ends so, and else as CSV."""
        self._handle.get().write(path)

    def to_xarray(self) -> Dataset:
        """A dataset with the variable `value` and, if the lines were sampled, `error`.

        Coordinates and variables have their `units`. The parameters and the verdict are attributes.
        """

        def described(name: str) -> dict[str, str]:
            unit = self._unit(name)
            return {"units": unit} if unit else {}

        dimensions, own = list(self.axes), described("value")
        variables = {"value": (dimensions, self.values.copy(), {"long_name": self._quantity, **own})}
        if self.errors is not None:
            variables["error"] = (dimensions, self.errors.copy(), {"long_name": "standard error", **own})
        dataset: Dataset = _extras.xarray().Dataset(
            variables,
            {name: (name, points, described(name)) for name, points in self.axes.items()},
            {**attributes(self.parameters, self.verdict), **self._numbers, "notes": "\n".join(self.notes)},
        )
        return dataset

    def _unit(self, name: str) -> str | None:
        """The unit of an axis, or of the "value"."""
        energy = self.parameters.energy_unit
        return {"q": self.parameters.q_unit, "omega": energy, "t": energy and f"ħ/{energy}"}.get(name)

    def __repr__(self) -> str:
        grid = " × ".join(f"{len(points)} {name}" for name, points in self.axes.items())
        return f"<spinon.{type(self).__name__} on {grid}: {self.parameters}; {self.verdict}>"

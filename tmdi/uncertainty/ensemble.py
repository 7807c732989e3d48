"""Many samples' failure rates in one compiled loop, where the fastest route applies."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tmdi._checks import Array
from tmdi.assessment.analysis import Analysis
from tmdi.errors import InputError
from tmdi.models.damping import ClassicalDamping, as_damping
from tmdi.models.shear_frame import ShearFrame
from tmdi.models.wiring import braced_network
from tmdi.reliability.crossing import formula
from tmdi.reliability.rates import many_rates
from tmdi.response.coupled import filter_modes, unit_factors
from tmdi.response.secular import Frame
from tmdi.uncertainty.samples import Case, Samples, varied_excitation


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Samples of a case. What does not depend on the devices is worked out once."""

    base: Case
    samples: Samples

    def rates(self, analysis: Analysis) -> Array:
        """Return `many_rates` for the analysis's devices, with NaN where it does not apply."""
        count, coupled = len(self.samples), analysis.coupled(self.base.excitation)
        structure, varied = analysis.structure, self.samples.of("structure")
        lossy = any(name.endswith("loss_factor") for name in self.samples.values)
        if coupled is None or lossy or (varied and self._frames is None):
            return np.full((3, count), np.nan)
        frames = self._frames or Frame(*(part[None] for part in coupled.frame))

        columns = []
        for number, device in enumerate(analysis.devices, 1):
            own = self.samples.of_device(device, number)
            parameters = (part.parameter for part in braced_network(device))
            columns += [own.get(name, np.full(count, getattr(device, name))) for name in parameters]
        values = np.array(columns).reshape(-1, count).T.copy()
        sources, levels = self._sources
        limits = np.tile(analysis.limited[1], (count, 1))
        for family, column in self.samples.of("limits").items():
            for i, signal in enumerate(analysis.signals[row] for row in analysis.rows):
                if signal.family == family:
                    limits[:, i] = (
                        column
                        if column.ndim == 1
                        else column[:, (signal.place - 1) % column.shape[1]]
                    )
        limits /= levels[:, None] * unit_factors(structure, analysis.wiring, analysis.rows)

        # A part that is zero in one and not in the other changes the wiring.
        possible = (np.sign(values) == np.sign(analysis.values)).all(axis=1) & (levels > 0)
        possible &= (limits > 0).all(axis=1) & np.isfinite(limits).all(axis=1)
        for column in varied.values():
            possible &= (np.isfinite(column) & (column > 0)).reshape(count, -1).all(axis=1)
        possible &= varied.get("damping", 0) < 1
        given = values / structure.total_mass, sources, np.where(possible[:, None], limits, 1.0)
        rule = formula(analysis.method, len(analysis.rows))
        return np.where(possible, many_rates(frames, coupled.layout, *given, *rule), np.nan)

    @cached_property
    def _frames(self) -> Frame | None:
        frame, varied = self.base.structure, self.samples.of("structure")
        if not varied or not isinstance(frame, ShearFrame) or "heights" in varied:
            return None
        if not isinstance(rule := as_damping(frame.damping), ClassicalDamping):
            return None
        count, n = len(self.samples), frame.floor_count

        def storeys(name: str) -> Array:
            values = varied[name].reshape(count, -1) if name in varied else getattr(frame, name)
            return np.where(np.isfinite(values) & (values > 0), values, 1.0) * np.ones((count, n))

        roots, springs = np.sqrt(storeys("masses")), np.sqrt(storeys("stiffnesses"))
        strains = (np.eye(n) - np.eye(n, k=-1)) * springs[:, :, None] / roots[:, None]
        squares, vectors = np.linalg.eigh(strains.transpose(0, 2, 1) @ strains)
        frequencies, unit = np.sqrt(np.abs(squares)), frame.total_mass**0.5
        ratio = np.reshape(varied.get("damping", rule.ratio), (-1, 1))
        return Frame(
            squares,
            dampings=2 * ratio * rule._shape(frequencies) * frequencies,
            loads=np.einsum("si,sij->sj", roots, vectors) / unit,
            shapes=np.ascontiguousarray(vectors * unit / roots[:, :, None]),
        )

    @cached_property
    def _sources(self) -> tuple[Array, Array]:
        """The filters' modes, padded with poles that nothing excites, and each sample's level."""
        excitation = self.base.excitation
        assert excitation is not None
        scale, shape = self.samples.shaking(excitation)
        found = []
        for row in range(len(scale) if shape else 1):
            try:
                found.append(
                    filter_modes(
                        varied_excitation(excitation, {n: c[row] for n, c in shape.items()})
                    )
                )
            except InputError:
                found.append(None)
        width = max((one[0].shape[1] for one in found if one), default=1)
        sources = np.zeros((len(found), 2, width), complex)
        sources[:, 0] = -(1 + 1j) * np.arange(1, width + 1)
        for source, one in zip(sources, found, strict=True):
            if one:
                source[:, : one[0].shape[1]] = one[0]
        levels = scale * [one[1] if one else np.nan for one in found]
        return sources, np.where(levels > 0, levels, np.nan)

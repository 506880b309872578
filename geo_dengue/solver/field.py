"""This module models *Aedes aegypti* as found in the field, with dengue and releases if wanted.

Every rate is per individual, so the engine must be ``per_capita``. Densities are per hectare.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geo_dengue.solver.reaction import RateBounds

_TINY = 1e-9  # per hectare; it keeps shares defined where there are no mosquitoes


@dataclass(frozen=True)
class ReleaseRates:
    """Of the females M and the aquatic stage A, the parts C and B carry *Wolbachia*. Males mirror
    females, but for the sterile ones Z. With W = M − C, eggs are laid by::

        wild mothers      W (M − s_h C) / (M + η Z)
        carriers          (1 − s_f) C M / (M + η Z)

    Carriers die at μ/(1 − s_l). They spread above the share (1 − (1 − s_f)(1 − s_l))/s_h.
    """

    incompatibility: float  # s_h
    fecundity_cost: float  # s_f
    lifespan_cost: float  # s_l
    blocking: float  # the share of a carrier's infectious bites that fail
    competitiveness: float  # η
    sterile_mortality: float


@dataclass(frozen=True)
class DengueRates:
    """Of the wild females, E incubate the virus and I transmit it; carriers likewise::

        R_E = a c ((1 − α) q Y + α f Ȳ) (W − E − I) − (ε + μ + h1) E
        R_I = ε E − (μ + h1) I
        R_S = −a b ((1 − α) q I + α Ī) S,   and on through exposed people to the ill, Y

    α is the share of people's time away from home. With N residents, a female feeds on people at
    the share f = N/(N + N½) of her rate a, and q = ψ/(N + N½). Ȳ is the share of the whole area's
    people who are ill, and Ī the mean of q I over them. Those two are held for each period.
    """

    to_mosquitoes: float  # a c
    to_people: float  # a b
    ripening: float  # ε
    falling_ill: float
    recovering: float
    away: float  # α


@dataclass(frozen=True)
class FieldAedes:
    """The model follows winged females M and the female aquatic stage A, with rates per day::

        R_M = γ A − (μ1 + h1) M
        R_A = r M / (1 + A/k) − (μ2 + h2 + γ) A

    Newly hatched larvae compete with those already there (Beverton–Holt), so fewer adults are
    partly made up for. The coefficient ``laying`` is the share of r that a cell allows.
    """

    maturation: float  # γ
    fecundity: float  # r
    adult_mortality: float  # μ1
    aquatic_mortality: float  # μ2
    crowding: float  # 1/k where the coefficient `aquatic_crowding` is 1
    releases: ReleaseRates | None = None
    dengue: DengueRates | None = None

    @cached_property
    def _flying_fields(self) -> tuple[str, ...]:
        """Return the names of the fields that fly."""
        names = ["adults"]
        if self.releases:
            names += ["carriers", "sterile_males"]
        for prefix in self._female_prefixes:
            names += [f"{prefix}incubating", f"{prefix}infectious"]
        return tuple(names)

    @property
    def _female_prefixes(self) -> list[str]:
        """Return the prefix of each kind of female that dengue is followed in."""
        if not self.dengue:
            return []
        return ["", "carrier_"] if self.releases else [""]

    @cached_property
    def fields(self) -> tuple[str, ...]:
        """Return the names of the densities, with those that fly first."""
        names = [*self._flying_fields, "aquatic"]
        if self.releases:
            names.append("carrier_aquatic")
        if self.dengue:
            names += ["susceptible", "exposed", "ill", "infected"]
        return tuple(names)

    @property
    def mobile(self) -> int:
        """Return how many of the fields fly."""
        return len(self._flying_fields)

    @property
    def counted(self) -> tuple[str, ...]:
        """Return the fields that hold each mosquito once."""
        return ("adults", "aquatic", "sterile_males") if self.releases else ("adults", "aquatic")

    @property
    def limiting(self) -> tuple[str, ...]:
        """Return the fields whose peaks limit the step, which are the infectious females."""
        return tuple(f"{kind}infectious" for kind in self._female_prefixes)

    @cached_property
    def parameters(self) -> Mapping[str, float]:
        """Return the numbers that are the same in every cell."""
        names = "maturation", "fecundity", "adult_mortality", "aquatic_mortality", "crowding"
        values = {name: getattr(self, name) for name in names}
        if self.releases:
            values |= vars(self.releases)
            values["carrier_mortality"] = self.adult_mortality / (1 - self.releases.lifespan_cost)
        if self.dengue:
            values |= vars(self.dengue)
        return values

    @property
    def coefficients(self) -> Mapping[str, float]:
        """Return the numbers that may vary in space, with their starting values."""
        values = {"adulticide": 0.0, "larvicide": 0.0, "laying": 1.0, "aquatic_crowding": 1.0}
        if self.dengue:
            people = "closeness", "fed", "ill_elsewhere", "bites_elsewhere"  # q, f, Ȳ and Ī
            values |= dict.fromkeys(people, 0.0)
        return values

    def rates(self, at: Any) -> Mapping[str, Any]:
        """Return R for each field, and the ledger's flows, per hectare per day."""
        hatching = at.fecundity * at.laying / (1 + at.crowding * at.aquatic_crowding * at.aquatic)
        leaving = at.maturation + at.aquatic_mortality + at.larvicide
        rates = {}
        born = hatching * at.adults
        died = at.adult_mortality * at.adults
        males_died = males_killed = 0
        if self.releases:
            wild = at.adults - at.carriers
            per_male = hatching / (at.adults + at.competitiveness * at.sterile_males + _TINY)
            carriers_born = per_male * (1 - at.fecundity_cost) * at.carriers * at.adults
            born = per_male * wild * (at.adults - at.incompatibility * at.carriers) + carriers_born
            carriers_died = at.carrier_mortality * at.carriers
            died = at.adult_mortality * wild + carriers_died
            males_died = at.sterile_mortality * at.sterile_males
            males_killed = at.adulticide * at.sterile_males
            emerged = at.maturation * at.carrier_aquatic
            rates["carriers"] = emerged - carriers_died - at.adulticide * at.carriers
            rates["carrier_aquatic"] = carriers_born - leaving * at.carrier_aquatic
            rates["sterile_males"] = 0 - males_died - males_killed
        killed = at.adulticide * at.adults
        if self.dengue:
            rates |= self._dengue_rates(at)
        return rates | {
            "adults": at.maturation * at.aquatic - died - killed,
            "aquatic": born - leaving * at.aquatic,
            "born": born,
            "died": died + males_died + at.aquatic_mortality * at.aquatic,
            "killed": killed + males_killed + at.larvicide * at.aquatic,
        }

    def _dengue_rates(self, at: Any) -> dict[str, object]:
        """Return R for infected females and for people, as `DengueRates` gives it."""
        # What is the same in every cell comes first in a product, and so is multiplied only once.
        at_home = at.to_mosquitoes * (1 - at.away)
        away = at.to_mosquitoes * at.away
        catching = at_home * at.closeness * at.ill + away * at.ill_elsewhere * at.fed
        females = {"": (at.adults, at.adult_mortality)}
        biting = at.infectious
        if self.releases:
            females = {
                "": (at.adults - at.carriers, at.adult_mortality),
                "carrier_": (at.carriers, at.carrier_mortality),
            }
            biting = biting + (1 - at.blocking) * at.carrier_infectious
        rates = {}
        for kind, (everyone, mortality) in females.items():
            incubating = getattr(at, f"{kind}incubating")
            infectious = getattr(at, f"{kind}infectious")
            caught = catching * (everyone - incubating - infectious)
            dying = mortality + at.adulticide
            rates[f"{kind}incubating"] = caught - (at.ripening + dying) * incubating
            rates[f"{kind}infectious"] = at.ripening * incubating - dying * infectious
        at_home = at.to_people * (1 - at.away)
        away = at.to_people * at.away
        infected = (at_home * at.closeness * biting + away * at.bites_elsewhere) * at.susceptible
        fallen_ill = at.falling_ill * at.exposed
        return rates | {
            "susceptible": 0 - infected,
            "exposed": infected - fallen_ill,
            "ill": fallen_ill - at.recovering * at.ill,
            "infected": infected,
        }

    @property
    def offspring(self) -> float:
        """Return the daughters that a female leaves where there is no crowding."""
        leaving = self.maturation + self.aquatic_mortality
        return self.fecundity * self.maturation / (self.adult_mortality * leaving)

    @property
    def growth_rate(self) -> float:
        """Return a sparse population's growth per day: the leading eigenvalue of R at zero."""
        leaving = self.aquatic_mortality + self.maturation
        coupling = 2 * math.sqrt(self.maturation * self.fecundity)
        spread = math.hypot(leaving - self.adult_mortality, coupling)
        return (spread - leaving - self.adult_mortality) / 2

    def equilibrium(self, breeding: ArrayLike = 1.0) -> tuple[NDArray[Any], NDArray[Any]]:
        """Return the steady wild (M, A) where ``laying`` is ``breeding``. Both scale with k."""
        aquatic = np.maximum(self.offspring * np.asarray(breeding) - 1, 0) / self.crowding
        return self.maturation * aquatic / self.adult_mortality, aquatic

    def reproduction(self, at: Any) -> Any:
        """Return the people infected by one ill resident if nobody left (Ross–Macdonald)::

        R = a c · q W · ε / (μ (ε + μ)) · a b · q S / recovery rate,   and likewise for carriers
        """
        assert self.dengue
        virus = self.dengue
        carriers = at.carriers if self.releases else 0

        def days_infectious(mortality: float) -> float:
            return virus.ripening / (mortality * (virus.ripening + mortality))

        vectors = (at.adults - carriers) * days_infectious(self.adult_mortality)
        if self.releases:
            passing = 1 - self.releases.blocking
            vectors += carriers * passing * days_infectious(self.parameters["carrier_mortality"])
        contacts = virus.to_mosquitoes * virus.to_people * at.closeness**2 / virus.recovering
        return contacts * vectors * at.susceptible

    def bounds(self, peaks: Mapping[str, float]) -> RateBounds:
        """Return bounds on the rates, per day, while nothing exceeds its entry in ``peaks``."""
        values = self.parameters
        dying = max(value for name, value in values.items() if name.endswith("_mortality"))
        adults = dying + peaks["adulticide"]
        # Near its balance, crowding at most doubles the rate at which the aquatic stage relaxes.
        aquatic = 2 * (self.maturation + self.aquatic_mortality + peaks["larvicide"])
        people = 0.0
        virus = self.dengue
        if virus:
            adults += virus.ripening + virus.to_mosquitoes
            # Infectious mosquitoes can multiply before they are next measured.
            biting = 2 * sum(peaks[field] for field in self.limiting)
            bitten = virus.to_people * (biting * peaks["closeness"] + peaks["bites_elsewhere"])
            people = max(bitten, virus.falling_ill, virus.recovering)
        loss = max(adults, aquatic, people)
        return RateBounds(loss, change=max(self.growth_rate, loss / 2))

"""Well-known schemes of land cover, with suggested ranks for building a line.

The ranks are model-labelled, and only a place to start: 1 is open land, and 9 a town centre. No
class is a barrier, since a line can span a river. Codes that mean "no data" are.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ...common.text import InputError, comma_list, tr

# Classes that are numbered 1, 2, 3 and so on would pass for the start of CORINE's 1 to 44. No real
# landscape has just those, for up to 11 they are all built-up land, and up to 22 all farmland.
_LAST_BUILT_UP_CORINE = 11
_LAST_FARMED_CORINE = 22
_VALUES_THAT_TELL_A_SCHEME = 4  # so many that fit one scheme do not fit another by chance


class LandClass(NamedTuple):
    name: str
    rank: int | None  # None for a code that means "no data"


@dataclass(frozen=True)
class Scheme:
    """A scheme of land cover.

    Attributes:
        name: What the dialog calls it.
        classes: By their codes.
        no_data_codes: The codes that its files have beyond the mapped land, declared or not.
        is_also_numbered: Whether its rasters may number the classes from 1, in place of the codes.
    """

    name: str
    classes: Mapping[float, LandClass]
    no_data_codes: tuple[int, ...]
    is_also_numbered: bool = False

    def classes_of(self, values: Collection[float], layer_name: str) -> dict[float, LandClass]:
        """The class of each distinct value of a raster.

        Raises:
            PathError: The values are not those of this scheme.
        """
        classes = self._match(values)
        if classes is not None:
            no_data = LandClass(tr("No data"), None)
            return {value: classes.get(value, no_data) for value in values}
        fitting = [scheme.name for scheme in SCHEMES if scheme._match(values) is not None]
        if fitting:
            remedy = tr("They fit {}. Choose that scheme, or none.", fitting[0])
        else:
            remedy = tr("Choose no scheme, and fill in the ranks yourself.")
        strays = [value for value in self._without_no_data(values) if value not in self.classes]
        raise InputError(
            '"{}" does not hold {} classes: it has the values {}. {}',
            layer_name,
            self.name,
            comma_list([f"{value:.10g}" for value in strays or values]),
            remedy,
        )

    def _match(self, values: Collection[float]) -> Mapping[float, LandClass] | None:
        """The classes by the codes or numbers that a raster uses, or None if it uses neither."""
        mapped = self._without_no_data(values)
        if not mapped:
            return None
        if mapped <= self.classes.keys():
            return self.classes
        numbered: dict[float, LandClass] = dict(enumerate(self.classes.values(), 1))
        if self.is_also_numbered and mapped <= numbered.keys() and not _fit_by_chance(mapped):
            return numbered
        return None

    def _without_no_data(self, values: Collection[float]) -> set[float]:
        return set(values).difference(self.no_data_codes)


def _fit_by_chance(values: set[float]) -> bool:
    """Whether values from 1 to 44 are more likely some other classes than CORINE's."""
    highest = max(values)
    if highest <= _LAST_BUILT_UP_CORINE:
        return True
    are_counted_from_one = len(values) == highest
    if are_counted_from_one and highest <= _LAST_FARMED_CORINE:
        return True
    fit_another = any(values <= scheme.classes.keys() for scheme in SCHEMES)
    return fit_another and len(values) >= _VALUES_THAT_TELL_A_SCHEME


NLCD = Scheme(
    name="NLCD",
    classes={
        11: LandClass("Open water", 7),
        12: LandClass("Perennial ice or snow", 7),
        21: LandClass("Developed, open space", 4),
        22: LandClass("Developed, low intensity", 6),
        23: LandClass("Developed, medium intensity", 8),
        24: LandClass("Developed, high intensity", 9),
        31: LandClass("Barren land", 1),
        41: LandClass("Deciduous forest", 3),
        42: LandClass("Evergreen forest", 3),
        43: LandClass("Mixed forest", 3),
        51: LandClass("Dwarf scrub", 1),
        52: LandClass("Shrub or scrub", 1),
        71: LandClass("Grassland", 1),
        72: LandClass("Sedge", 1),
        73: LandClass("Lichens", 1),
        74: LandClass("Moss", 1),
        81: LandClass("Pasture or hay", 1),
        82: LandClass("Cultivated crops", 2),
        90: LandClass("Woody wetlands", 5),
        95: LandClass("Emergent herbaceous wetlands", 5),
    },
    no_data_codes=(0, 127, 250, 255),
)

CORINE = Scheme(
    name="CORINE",
    classes={
        111: LandClass("Continuous urban fabric", 9),
        112: LandClass("Discontinuous urban fabric", 8),
        121: LandClass("Industrial or commercial units", 6),
        122: LandClass("Road and rail networks", 4),
        123: LandClass("Port areas", 8),
        124: LandClass("Airports", 9),
        131: LandClass("Mineral extraction sites", 4),
        132: LandClass("Dump sites", 4),
        133: LandClass("Construction sites", 6),
        141: LandClass("Green urban areas", 6),
        142: LandClass("Sport and leisure facilities", 6),
        211: LandClass("Non-irrigated arable land", 2),
        212: LandClass("Permanently irrigated land", 2),
        213: LandClass("Rice fields", 3),
        221: LandClass("Vineyards", 3),
        222: LandClass("Fruit trees and berry plantations", 3),
        223: LandClass("Olive groves", 3),
        231: LandClass("Pastures", 1),
        241: LandClass("Annual crops with permanent crops", 2),
        242: LandClass("Complex cultivation patterns", 2),
        243: LandClass("Agriculture with natural vegetation", 2),
        244: LandClass("Agro-forestry areas", 3),
        311: LandClass("Broad-leaved forest", 3),
        312: LandClass("Coniferous forest", 3),
        313: LandClass("Mixed forest", 3),
        321: LandClass("Natural grasslands", 1),
        322: LandClass("Moors and heathland", 2),
        323: LandClass("Sclerophyllous vegetation", 2),
        324: LandClass("Transitional woodland-shrub", 2),
        331: LandClass("Beaches, dunes and sands", 5),
        332: LandClass("Bare rocks", 2),
        333: LandClass("Sparsely vegetated areas", 1),
        334: LandClass("Burnt areas", 1),
        335: LandClass("Glaciers and perpetual snow", 7),
        411: LandClass("Inland marshes", 5),
        412: LandClass("Peat bogs", 5),
        421: LandClass("Salt marshes", 5),
        422: LandClass("Salines", 5),
        423: LandClass("Intertidal flats", 7),
        511: LandClass("Water courses", 7),
        512: LandClass("Water bodies", 7),
        521: LandClass("Coastal lagoons", 7),
        522: LandClass("Estuaries", 7),
        523: LandClass("Sea and ocean", 9),
    },
    no_data_codes=(-128, 0, 48, 49, 50, 128, 255, 990, 995, 999),
    is_also_numbered=True,
)

WORLDCOVER = Scheme(
    name="ESA WorldCover",
    classes={
        10: LandClass("Tree cover", 3),
        20: LandClass("Shrubland", 1),
        30: LandClass("Grassland", 1),
        40: LandClass("Cropland", 2),
        50: LandClass("Built-up", 8),
        60: LandClass("Bare or sparse vegetation", 1),
        70: LandClass("Snow and ice", 7),
        80: LandClass("Permanent water bodies", 7),
        90: LandClass("Herbaceous wetland", 5),
        95: LandClass("Mangroves", 6),
        100: LandClass("Moss and lichen", 1),
    },
    no_data_codes=(0, 255),
)

SCHEMES = (NLCD, CORINE, WORLDCOVER)  # in the order of the dialog, which scripts rely on

"""Makes small layers, and runs algorithms on them through `processing.run`.

Most tests use one landscape, LAND, on cells of 10 m in UTM, and route from FIRST to LAST. Places
are given as (row, column), where whole numbers are cell centres.
"""

import atexit
import shutil
import tempfile
from functools import cache
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, gdal_array, ogr, osr
from qgis.core import (
    NULL,
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)

from ordinal_paths.core.studies import landscapes
from ordinal_paths.provider import ALGORITHMS, JOBS

ROOT = Path(__file__).parents[1]
MINISUM = "minisumcostpath"
MINIMAX = "minimaxcostpath"
MAXIMIN = "maximinsuitabilitypath"
JOB_IDS = [job.ID for job in JOBS]
every_algorithm = pytest.mark.parametrize("name", [algorithm.ID for algorithm in ALGORITHMS])
every_path_algorithm = pytest.mark.parametrize("algorithm", [MINISUM, MINIMAX, MAXIMIN])

UTM = "EPSG:32633"
GRID = (500_000, 10, 0, 5_000_000, 0, -10)
LAND = landscapes.classify_by_area(landscapes.cloudy_surface((24, 30), 0.3, 5), 8, 1, 100)
FIRST = (2, 1)
LAST = (21, 27)
# The ends of a route on `ranked_frederick`, with the town between them.
PAST_FREDERICK = {"START_POINT": "1566645,1968945", "END_POINT": "1583115,1983015"}

_file_numbers = count()
_copies = tempfile.TemporaryDirectory(prefix="test_data_")
atexit.register(_copies.cleanup)


@cache
def working_copy(folder):
    """A temporary copy of a folder of data, which all the tests of this process share.

    QGIS writes statistics into a side file when it opens a raster, so no test opens the originals.
    """
    copy = Path(_copies.name, folder.name)
    copy.mkdir()
    for file in folder.iterdir():
        if file.is_file() and not file.name.endswith(".aux.xml"):
            shutil.copyfile(file, copy / file.name)
    return copy


EXAMPLES = working_copy(ROOT / "examples")


def real_raster(name):
    """Third-party data lies beside the checkout, if anywhere."""
    folder = ROOT.parent / "shared" / "data"
    if not (folder / name).exists():
        pytest.skip(f"{name} is not at hand")
    return str(working_copy(folder) / name)


def ranked_frederick():
    """The land cover round Frederick, Maryland, as a raster of ranks."""
    cover = real_raster("nlcd_2016_frederick_md.tif")
    rules = real_raster("frederick_rules.csv")
    return run("buildsurface", LAYERS=[cover], RULES=rules)["OUTPUT"]


def centre(cell, grid=GRID):
    """The (x, y) of a (row, column)."""
    return tuple(gdal.ApplyGeoTransform(grid, cell[1] + 0.5, cell[0] + 0.5))


def at(cell, grid=GRID):
    """A (row, column) as the text that a point parameter takes."""
    return "{!r},{!r}".format(*centre(cell, grid))


def between(start=FIRST, end=LAST, grid=GRID):
    """The parameters for a route between two cells."""
    return {"START_POINT": at(start, grid), "END_POINT": at(end, grid)}


def wkt(kind, *cells):
    """A point, line or polygon through (row, column) positions."""
    points = ", ".join("{!r} {!r}".format(*centre(cell)) for cell in cells)
    return f"{kind} (({points}))" if kind == "Polygon" else f"{kind} ({points})"


def box(top, left, bottom, right):
    """A rectangle as WKT, with its corners at the centres of these rows and columns."""
    return wkt("Polygon", (top, left), (top, right), (bottom, right), (bottom, left), (top, left))


def raster(
    values=LAND, name=None, grid=GRID, crs=UTM, nodata=None, driver="GTiff", options=(), edit=None
):
    """Writes one band, or several, into the current folder. `edit` may change the dataset."""
    bands = np.array(values, ndmin=3)
    kind = gdal_array.NumericTypeCodeToGDALTypeCode(bands.dtype)
    band_count, height, width = bands.shape
    dataset = gdal.GetDriverByName("MEM").Create("", width, height, band_count, kind)
    if grid:
        dataset.SetGeoTransform(grid)
    if crs:
        reference = osr.SpatialReference()
        reference.SetFromUserInput(crs)
        dataset.SetSpatialRef(reference)
    for number, band in enumerate(bands, 1):
        dataset.GetRasterBand(number).WriteArray(band)
        if nodata is not None:
            dataset.GetRasterBand(number).SetNoDataValue(nodata)
    if edit:
        edit(dataset)
    path = str(Path(name or f"raster{next(_file_numbers)}.tif").absolute())
    gdal.GetDriverByName(driver).CreateCopy(path, dataset, options=list(options))
    return path


def read(path):
    """The first band, masked where it is NoData."""
    dataset = gdal.Open(path)
    band = dataset.GetRasterBand(1)
    return np.ma.masked_array(band.ReadAsArray(), band.GetMaskBand().ReadAsArray() == 0)


def layer(*geometries, crs=UTM, kind=None, **columns):
    """A memory layer with a feature for each WKT, and a list of values for each field."""
    kind = kind or geometries[0].partition("(")[0].replace(" ", "")
    types = {int: "integer", float: "double", str: "string"}
    fields = "".join(f"&field={name}:{types[type(row[0])]}" for name, row in columns.items())
    result = QgsVectorLayer(f"{kind}?crs={crs}{fields}", "features", "memory")
    for number, geometry in enumerate(geometries):
        feature = QgsFeature(result.fields())
        feature.setGeometry(QgsGeometry.fromWkt(geometry))
        feature.setAttributes([values[number] for values in columns.values()])
        assert result.dataProvider().addFeature(feature)
    return result


def points(*cells, **columns):
    """A memory layer with a point at each (row, column)."""
    return layer(*(wkt("Point", cell) for cell in cells), **columns)


def workbook(name, **sheets):
    """An xlsx or ods file. The first row of a sheet holds text, and so does any mixed column."""
    book = ogr.GetDriverByName(Path(name).suffix[1:]).CreateDataSource(name)
    for title, (first, *rest) in sheets.items():
        sheet = book.CreateLayer(title)
        for column in range(max(map(len, [first, *rest]))):
            values = [row[column] for row in rest if column < len(row)]
            is_real = all(isinstance(value, (int, float)) for value in values)
            heading = first[column] if column < len(first) else " " * column
            sheet.CreateField(ogr.FieldDefn(heading, ogr.OFTReal if is_real else ogr.OFTString))
        for row in rest:
            feature = ogr.Feature(sheet.GetLayerDefn())
            for column, value in enumerate(row):
                feature.SetField(column, value)
            sheet.CreateFeature(feature)
    return str(Path(name).absolute())


def any_inputs(algorithm):
    """Enough for it to run."""
    lines = layer(wkt("LineString", FIRST, LAST))
    ranking = {"LAYERS": [raster()], "TABLE": ",,,1,,"}
    every = {"INPUT": raster(), "LINES": lines, "TRIALS": 2, "SIZE": 10, **ranking, **between()}
    return offered(algorithm, **every)


def parameter_names(algorithm):
    definition = QgsApplication.processingRegistry().algorithmById(_id(algorithm))
    return {parameter.name() for parameter in definition.parameterDefinitions()}


def offered(algorithm, **parameters):
    """Those of the parameters that an algorithm has."""
    names = parameter_names(algorithm)
    return {name: value for name, value in parameters.items() if name in names}


def is_advanced(parameter):
    return bool(parameter.flags() & parameter.Flag.FlagAdvanced)


def rows(output):
    """Each feature's attributes, and its vertices as (x, y)."""
    source = QgsVectorLayer(output) if isinstance(output, str) else output
    found = []
    for feature in source.getFeatures():
        values = [None if value == NULL else value for value in feature.attributes()]
        vertices = [(vertex.x(), vertex.y()) for vertex in feature.geometry().vertices()]
        found.append({**dict(zip(source.fields().names(), values)), "vertices": vertices})
    return found


def cells(row, grid=GRID):
    """The (row, column) of each vertex of one of the `rows`."""
    inverse = gdal.InvGeoTransform(grid)
    places = [gdal.ApplyGeoTransform(inverse, *vertex) for vertex in row["vertices"]]
    return [(int(down), int(right)) for right, down in places]


class Log(QgsProcessingFeedback):
    """Keeps what a run says, with a line for each message."""

    def __init__(self):
        super().__init__()
        self.notes = ""
        self.warnings = ""

    def pushInfo(self, text):
        self.notes += text + "\n"

    def pushWarning(self, text):
        self.warnings += text + "\n"

    @property
    def text(self):
        return self.notes + self.warnings


class Results(dict):
    """What `processing.run` returns, with its log and the features of OUTPUT."""

    log: Log

    @property
    def rows(self):
        return rows(self["OUTPUT"])

    @property
    def row(self):
        """The only one."""
        (only,) = self.rows
        return only

    def column(self, *names):
        """The values of one field; or of several, a tuple for each row."""
        if len(names) == 1:
            return [row[names[0]] for row in self.rows]
        return [tuple(map(row.get, names)) for row in self.rows]


def created(name):
    """A new instance of an algorithm."""
    return QgsApplication.processingRegistry().createAlgorithmById(_id(name))


def _id(algorithm):
    return algorithm if ":" in algorithm else f"ordinalpaths:{algorithm}"


def run(algorithm, source=None, log=None, context=None, **parameters):
    """Runs an algorithm with `source` as INPUT. OUTPUT is temporary unless it is given."""
    import processing

    log = log or Log()
    if source is not None:
        parameters = {"INPUT": source, **parameters}
    # QGIS would ignore a misspelt parameter, and the test would check nothing.
    if unknown := parameters.keys() - parameter_names(algorithm):
        raise TypeError(f"{algorithm} has no parameter {unknown}")
    parameters = {"OUTPUT": "TEMPORARY_OUTPUT", **parameters}
    results = Results(processing.run(_id(algorithm), parameters, feedback=log, context=context))
    results.log = log
    return results


def error(algorithm, source=None, **parameters):
    """The message with which a run fails, which must not be a traceback."""
    with pytest.raises(QgsProcessingException) as caught:
        run(algorithm, source, **parameters)
    assert "Traceback" not in str(caught.value)
    return str(caught.value)


def loaded_layers(name, **parameters):
    """The layers of a run by their outputs' names, finished as when the desktop loads them."""
    context = QgsProcessingContext()
    algorithm = created(name)
    for output in algorithm.destinationParameterDefinitions():
        is_report = output.type() == "fileDestination"
        lacks_width = output.name() == "STRIPS" and "WIDTH" not in parameters
        if not is_report and not lacks_width:
            parameters[output.name()] = QgsProcessingOutputLayerDefinition(
                "TEMPORARY_OUTPUT", QgsProject.instance()
            )
    _, succeeded = algorithm.run(parameters, context, Log(), catchExceptions=False)
    assert succeeded
    layers = {}
    for layer_id, details in context.layersToLoadOnCompletion().items():
        result = QgsProcessingUtils.mapLayerFromString(layer_id, context)
        details.setOutputLayerName(result)
        details.postProcessor().postProcessLayer(result, context, QgsProcessingFeedback())
        layers[details.outputName] = context.temporaryLayerStore().takeMapLayer(result)
    return layers

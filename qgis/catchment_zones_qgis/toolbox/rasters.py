"""From a raster layer, as the user has set it up, to a file that the engine reads."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingUtils,
    QgsRasterFileWriter,
    QgsRasterLayer,
    QgsRasterPipe,
)

from .layers_in import GEOTIFFS, is_file

ROWS_AT_ONCE = 256


def raster_file(layer: QgsRasterLayer, folder: Path, context: QgsProcessingContext) -> str:
    """The layer's own file if that says it all, and else a GeoTIFF that is made in `folder`."""
    provider = layer.dataProvider()
    bands = range(1, layer.bandCount() + 1)
    has_own_gaps = any(provider.userNoDataValues(band) for band in bands)
    has_own_crs = layer.crs().isValid() and layer.crs() != provider.crs()
    fills_gaps = any(
        provider.sourceHasNoDataValue(band) and not provider.useSourceNoDataValue(band)
        for band in bands
    )
    is_as_stored = not (has_own_gaps or has_own_crs or fills_gaps)
    if is_as_stored and is_file(layer.source(), (*GEOTIFFS, ".hgt")):
        return str(layer.source())
    if layer.width() == 0:
        raise QgsProcessingException(
            f"{layer.name()} has no cells of its own; save it as a GeoTIFF"
        )

    folder.mkdir(parents=True, exist_ok=True)
    # An earlier run may still need the copy that it made.
    names = (folder / f"raster-{number}.tif" for number in range(1, 1_000_000))
    path = str(next(name for name in names if not name.exists()))
    source = gdal.Open(layer.source() if provider.name() == "gdal" else _cells(layer, context))
    # Any type of cell can be a gap as NaN.
    kind = gdal.GDT_Float64 if has_own_gaps else gdal.GDT_Unknown
    copy = source and gdal.Translate(
        path, source, format="GTiff", outputType=kind, creationOptions=["COMPRESS=DEFLATE"]
    )
    if copy is None or (has_own_crs and copy.SetProjection(layer.crs().toWkt()) != gdal.CE_None):
        raise QgsProcessingException(
            f"{layer.name()} cannot be copied to {path}; save it as a GeoTIFF"
        )
    for number in bands:
        band = copy.GetRasterBand(number)
        band.SetUnitType(source.GetRasterBand(number).GetUnitType())
        if not provider.useSourceNoDataValue(number):
            band.DeleteNoDataValue()
        _blank_out(band, provider.userNoDataValues(number))
    copy.FlushCache()
    return path


def _cells(layer: QgsRasterLayer, context: QgsProcessingContext) -> str:
    """A temporary file with the cells of a layer that GDAL cannot open."""
    path = str(QgsProcessingUtils.generateTempFilename("cells.tif"))
    provider = layer.dataProvider()
    pipe = QgsRasterPipe()
    size = (layer.width(), layer.height())
    is_written = pipe.set(provider.clone()) and (
        QgsRasterFileWriter(path).writeRaster(
            pipe, *size, layer.extent(), provider.crs(), context.transformContext()
        )
        == QgsRasterFileWriter.WriterError.NoError
    )
    if not is_written:
        raise QgsProcessingException(f"{layer.name()} cannot be copied; save it as a GeoTIFF")
    return path


def _blank_out(band: Any, gaps: list[Any]) -> None:
    """`gaps` are ranges of values after the band's scale and offset, where NaN is an open end."""
    if not gaps:
        return
    for top in range(0, band.YSize, ROWS_AT_ONCE):
        cells = band.ReadAsArray(0, top, band.XSize, min(ROWS_AT_ONCE, band.YSize - top))
        values = cells * (band.GetScale() or 1.0) + (band.GetOffset() or 0.0)
        for gap in gaps:
            # A value that was typed in is only near the cell's, which may have 32 bits.
            low = gap.min() - abs(gap.min()) * 1e-7
            high = gap.max() + abs(gap.max()) * 1e-7
            cells[~(values < low) & ~(values > high)] = math.nan
        if band.WriteArray(cells, 0, top) != gdal.CE_None:
            raise QgsProcessingException("A raster cannot be copied; is the disk full?")

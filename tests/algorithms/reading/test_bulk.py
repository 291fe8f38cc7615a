"""Each bulk reader gives exactly the rows of the loop, or leaves the layer to it."""

import numpy as np
import postgis
import pytest
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
)
from support import gis
from support.ground import Case

from kernel_density.algorithms.framework.run import Run
from kernel_density.algorithms.reading.loop import read_by_loop
from kernel_density.algorithms.reading.sources import take_vector
from kernel_density.algorithms.reading.vectors import read_in_bulk
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.samples.wkb import LINE, POINT

ROWS = [(gis.point(n * 1.1, n * n), None if n == 4 else n / 7, "aé'"[n % 3]) for n in range(12)]
FIELDS = "w:double,kind:string"


@pytest.fixture
def in_bulk(project):
    """Whether a bulk reader served. If so, it must have agreed with the loop."""

    def compare(layer, kind=POINT, selected=False, limit=-1, field="w"):
        assert layer.isValid()
        project.addMapLayer(layer)
        value, context = (
            QgsProcessingFeatureSourceDefinition(layer.id(), selected, limit),
            QgsProcessingContext(),
        )
        context.setProject(project)
        algorithm = Case("pointdensity" if kind == POINT else "linedensity").algorithm
        run = Run(algorithm, {"INPUT": value}, context, gis.Log())
        vector = take_vector(run, algorithm.parameterDefinition("INPUT"))
        arguments = vector, kind, [layer.fields().indexOf(field)], False, QUIET
        fast, slow = read_in_bulk(*arguments), read_by_loop(*arguments)
        if fast is not None:
            np.testing.assert_equal(told(fast), told(slow))
        return fast is not None

    return compare


def told(columns):
    features = columns.features
    owner = np.arange(features.count) if features.owner is None else features.owner
    breaks = None if features.part is None else np.diff(features.part) != 0
    return [features.count, features.xy, owner, breaks, columns.numbers]


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".fgb"])
@pytest.mark.parametrize("subset", ["kind = 'a'", "\"W\" > 0.5 OR kind = ''''", "w IS NULL", ""])
@pytest.mark.parametrize("choice", [{}, {"selected": True}, {"limit": 1}])
def test_files_with_a_filter_a_selection_or_a_limit(suffix, subset, choice, in_bulk, tmp_path):
    layer = gis.saved(gis.layer("Point", ROWS, FIELDS), tmp_path / f"a{suffix}")
    layer.setSubsetString(subset)
    layer.selectByIds([feature.id() for feature in layer.getFeatures()][::2])
    assert in_bulk(layer, **choice)


@pytest.mark.parametrize("subset", ["w >= 0 LIMIT 4", "w >= 0 order by w desc limit 4"])
def test_a_filter_with_a_limit_of_its_own(subset, tmp_path):
    layer = gis.saved(gis.layer("Point", ROWS, FIELDS), tmp_path / "a.gpkg")
    layer.setSubsetString(subset)
    assert gis.run("pointdensity", INPUT=layer)["FEATURES_USED"] == len(list(layer.getFeatures()))


def test_selected_lines_and_features_with_no_geometry(in_bulk, tmp_path):
    rows = [(gis.line((0, n), (9, n), (9, 20)) if n % 4 else None, n, "") for n in range(9)]
    layer = gis.saved(gis.layer("LineString", rows, FIELDS), tmp_path / "a.gpkg")
    layer.selectByIds([1, 2, 4, 5, 7])
    assert in_bulk(layer, LINE, selected=True)


@pytest.mark.parametrize(
    ("kind", "more", "is_fast"),
    [
        ("Point", [], True),
        ("PointZ", [], True),
        ("Point", [("Point EMPTY", 1, "")], True),
        ("Point", [(None, 1, "")], False),
        ("MultiPoint", [], False),
    ],
)
def test_memory_layers(kind, more, is_fast, in_bulk):
    rows = [
        (wkt.replace("Point", kind).replace(")", " 5)" if "Z" in kind else ")"), *rest)
        for wkt, *rest in ROWS
    ]
    layer = gis.layer(kind, rows + more, FIELDS)
    layer.dataProvider().deleteFeatures([3])
    assert in_bulk(layer) == is_fast and in_bulk(layer, limit=5) == is_fast


def test_a_memory_layer_with_unsaved_edits_or_a_filter(in_bulk):
    layer = gis.layer("Point", ROWS, FIELDS)
    layer.startEditing(), layer.changeAttributeValue(1, 0, 99)
    assert not in_bulk(layer)
    layer.rollBack(), layer.setSubsetString("w > 1")
    assert not in_bulk(layer)


@pytest.mark.parametrize(
    ("text", "settings", "is_fast"),
    [
        ("n,x,y,w\na,1.5,2,3\nb,-4,5.25,\n", "", True),
        ('n,x,y,w\r\n"a,\r\n""b",1.5,"2",3\r\n\r\n,,,\r\nc,4,5,6', "&useHeader=Yes", True),
        ("n,x,y,w\na,1,2,3\nb,,,4\nc,1,,5\nd,NA,NA,6\ne,7,8\n", "", True),
        ("n;x;y;w\na;1,5;2,25;3,5\nb;4;5;6\n", "&delimiter=;&decimalPoint=,", True),
        ("n\tx\ty\tw\na\t1\t2\t3\n", "&delimiter=%5Ct", True),
        ("n,x,y,w\na,1e3,2,3\nb,4,5,6\n", "", False),
        ("n,x,y,w\na, 1,2,3\nb,4,5,6\n", "", False),
        ("title\nn,x,y,w\na,1,2,3\n", "&skipLines=1", False),
        ("n,x,y,w\n,1,2,3,4\nb,4,5,6\n", "&skipEmptyFields=Yes", False),
        ("n,x,y,w\na,1,2,3\nb,4,5,6\n", "&subset=w%3E4", False),
    ],
)
def test_delimited_text_layers(text, settings, is_fast, in_bulk, tmp_path):
    (tmp_path / "a b.txt").write_bytes(text.encode())
    source = (
        f"{(tmp_path / 'a b.txt').as_uri()}?type=csv&xField=x&yField=y&crs=EPSG:32633{settings}"
    )
    assert in_bulk(QgsVectorLayer(source, "", "delimitedtext")) == is_fast


def test_postgis(in_bulk, project):
    if postgis.programs() is None:
        pytest.skip("needs postgresql-postgis")
    with postgis.running() as server:
        server.sql("""
            CREATE TABLE "Odd name" AS SELECT n AS id, nullif(n, 4) / 7.0 AS w,
                (n / 10.0)::real AS "a ""b",
                ST_Point(5e5 + 1.1 * nullif(n, 7), 55e5 + n * n, 32633)
                ::geometry(Point, 32633) AS geom
            FROM generate_series(1, 12) n;
            CREATE VIEW rays AS SELECT id, w, ST_MakeLine(geom, ST_Translate(geom, 5, id))
                ::geometry(LineString, 32633) AS geom FROM "Odd name" WHERE id <> 7;
        """)

        def layer(table="Odd name", subset=""):
            return QgsVectorLayer(server.source(table, subset), "", "postgres")

        assert in_bulk(layer()) and in_bulk(layer(), field='a "b') and in_bulk(layer("rays"), LINE)
        assert in_bulk(layer(subset="w > 1 OR id = 2"))
        results = gis.run("pointdensity", INPUT=layer(), WEIGHT_FIELD="w", OUTPUT_VALUE=2)
        assert gis.values(results["OUTPUT"]).sum() == pytest.approx((78 - 4 - 7) / 7, rel=1e-3)
        edited = layer()
        edited.startEditing(), edited.deleteFeature(1)
        assert not in_bulk(edited)
        edited.rollBack(), project.clear()

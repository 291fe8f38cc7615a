import pytest
from support import gis


@pytest.fixture
def log():
    return gis.Log()


@pytest.fixture
def project():
    yield gis.QgsProject.instance()
    gis.QgsProject.instance().clear()

import re

import catalogue
import pytest
from qgis.PyQt.QtCore import QTranslator
from support.child import python


@pytest.mark.parametrize("path", catalogue.CATALOGUES, ids=lambda path: path.stem)
def test_the_catalogue_is_current_finished_and_compiled(path):
    """If this fails, run `make i18n`, translate what is unfinished, and run it again."""
    translations, compiled = catalogue.finished(path), QTranslator()
    assert set(translations) == set(catalogue.source_sentences())
    assert compiled.load(str(path.with_suffix(".qm")))
    for source, translation in translations.items():
        assert compiled.translate("KernelDensity", source.encode()) == translation
        assert set(re.findall(r"{\w+}", source)) == set(re.findall(r"{\w+}", translation))


@pytest.mark.parametrize(("locale", "chinese"), [("zh_CN", True), ("zh-Hans", True), ("de", False)])
def test_the_plugin_follows_the_language_of_qgis(locale, chinese):
    printed = python(
        f"""
import headless
plugin = headless.start()[1]
from qgis.core import QgsApplication, QgsSettings
from support import gis
plugin.unload()
QgsSettings().setValue("locale/userLocale", "{locale}")
plugin = type(plugin)()
plugin.initProcessing()
print(QgsApplication.processingRegistry().algorithmById("kde:pointdensity").displayName())
log = gis.Log()
gis.run("pointdensity", log, INPUT=gis.POIS)
try:
    gis.run("pointdensity", INPUT=gis.POIS, WEIGHT_FIELD="people")
except Exception as error:
    print(log.text, error, flush=True)
""",
        PYTHONIOENCODING="utf-8",
    )
    terms = ("核密度", "搜索半径", "平均中心", "标准距离", "个像元", "没有字段“people”")
    assert [term in printed for term in terms] == [chinese] * len(terms)

"""What `help` shows of each estimator."""

import doctest
import inspect
import re

import pytest

from etlbench import make_estimator
from tests.methods.each import METHODS


@pytest.fixture(params=METHODS)
def model(request):
    return make_estimator(request.param)


def test_the_docstring_has_the_four_sections(model):
    text = inspect.getdoc(model)
    sections = re.findall(r"^(\w+)\n-+$", text, re.MULTILINE)
    assert sections == ["Parameters", "Attributes", "References", "Examples"]


def test_the_docstring_gives_the_real_defaults(model):
    text = inspect.getdoc(model)
    defaults = re.findall(r"^(\w+) : .*default=(.*)$", text, re.MULTILINE)
    assert {name: eval(value) for name, value in defaults} == model.get_params()


def test_the_signature_is_short(model):
    assert len(str(inspect.signature(type(model)))) < 600


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_example_runs_and_sets_the_attributes(model):
    text = inspect.getdoc(model)
    example = doctest.DocTestParser().get_doctest(text, {}, type(model).__name__, None, 0)
    assert doctest.DocTestRunner().run(example, clear_globs=False) == (0, 5)
    fitted = example.globs["model"]
    assert type(fitted) is type(model)
    assert all(hasattr(fitted, name) for name in re.findall(r"^(\w+_) : ", text, re.MULTILINE))

"""How often each kind of method is fitted, and what is read from it."""

from dataclasses import dataclass

import numpy as np
import pytest

import etlbench
from etlbench.fitting.fit import fit
from etlbench.fitting.objects import as_methods
from etlbench.fitting.setting import Setting
from etlbench.methods.registry import BUILT_IN, Method
from etlbench.views import check_views
from tests.helpers import blobs

VIEWS = check_views(blobs(noise=1)[0], 3)


@dataclass
class Projection(etlbench.MultiViewClusterer):
    def learn_embedding(self, views):
        return views[0] @ np.random.default_rng(self.random_state).random((9, 2))


class NoisySPC(etlbench.SPC):
    """It inherits `is_random = False`, which was said of another class."""

    def _embed(self, affinity):
        return np.random.default_rng(self.random_state).random((48, 2))


def embeddings(setting, seeds=range(3)):
    return [output.embedding for output in fit(setting, VIEWS, 3, seeds).outputs]


def test_a_built_in_method_with_a_random_embedding_is_fitted_for_each_seed(monkeypatch):
    method = Method("projection", "Projection", "")
    monkeypatch.setitem(BUILT_IN, method.name, method)
    monkeypatch.setattr("etlbench.fitting.adapters.load_class", lambda _: Projection)
    found = embeddings(Setting(method))
    assert len({embedding.tobytes() for embedding in found}) == 3
    np.testing.assert_array_equal(found[2], *embeddings(Setting(method), range(2, 3)))


def test_a_plug_in_does_not_inherit_being_fitted_once():
    assert len(embeddings(Setting(*as_methods([NoisySPC])))) == 3


def test_a_subclass_without_parameters_of_its_own_still_takes_a_seed():
    class Bare(etlbench.MultiViewClusterer):
        learn_embedding = Projection.learn_embedding

    assert len({own.tobytes() for own in embeddings(Setting(*as_methods([Bare])))}) == 3


def test_sampled_etlmsc_makes_one_draw():
    assert len(embeddings(Setting(BUILT_IN["etlmsc"], {"anchors": 20}))) == 1


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("name", sorted(BUILT_IN.keys() - {"lmvsc", "opmc", "ecmsc", "mflvc"}))
def test_what_is_fitted_once_has_the_same_embedding_for_every_seed(name):
    setting = Setting(BUILT_IN[name])
    assert not setting.traits.is_random
    first, second = (setting.build(3, seed).fit(VIEWS).embedding_ for seed in (0, 1))
    np.testing.assert_allclose(first, second, atol=1e-9)

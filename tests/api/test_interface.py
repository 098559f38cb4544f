"""The public names, their examples, and a library's manners."""

import doctest
import inspect
import subprocess
import sys
from operator import attrgetter
from pathlib import Path

import pytest

import etlbench
from etlbench.methods.registry import BUILT_IN
from tests.helpers import blobs

OTHERS = ["InputError", "MultiViewClusterer", "cluster", "compare", "load_dataset"]
OTHERS += ["make_estimator", "run", "score", "reproduce", "check"]
OTHERS += ["transition_tensor", "markov_embedding"]
WITHIN = ["ETLMSC.shrink", *(f"tensor.{name}" for name in etlbench.tensor.__all__)]


def test_the_public_names():
    estimators = [type(etlbench.make_estimator(name)) for name in BUILT_IN]
    assert sorted(etlbench.__all__) == sorted(
        [*OTHERS, "tensor", *(kind.__name__ for kind in estimators)]
    )
    for kind in estimators:
        assert getattr(etlbench, kind.__name__) is kind and kind.order_dependent is not None


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", [*OTHERS, *WITHIN])
def test_the_example_runs(name):
    text = inspect.getdoc(attrgetter(name)(etlbench))
    example = doctest.DocTestParser().get_doctest(text, {"__name__": __name__}, name, None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", [name for name in [*OTHERS, *WITHIN] if name != "InputError"])
def test_each_parameter_is_described(name):
    text = inspect.getdoc(public := attrgetter(name)(etlbench))
    described = " ".join(line.partition(" :")[0] for line in text.splitlines() if line[:1] != " ")
    assert all(key in described for key in inspect.signature(public).parameters.keys() - {"self"})


@pytest.mark.slow
def test_a_script_s_class_works_on_two_processes_and_nothing_is_printed_or_written():
    Path("script.py").write_text(
        "import sys, etlbench\n"
        "assert 'numpy' not in sys.modules\n"
        "from sklearn.datasets import make_blobs\n"
        "class Mine(etlbench.MultiViewClusterer):\n"
        "    def learn_embedding(self, views): return views[0]\n"
        "X, y = make_blobs(60, 9, random_state=0)\n"
        "assert etlbench.run([X], [Mine, 'spc'], labels=y, jobs=2, seeds=2).nmi.min() == 1\n"
        "assert etlbench.cluster(X, 3).to_html() and 'anndata' not in sys.modules\n"
    )
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert [path.name for path in Path().iterdir()] == ["script.py"]


@pytest.mark.filterwarnings("ignore:IProgress")
def test_progress_is_shown_on_request(capsys):
    views, labels = blobs()
    etlbench.run(views, ["knn", "spc"], labels=labels, seeds=1, progress=True)
    assert "/2 [" in capsys.readouterr().err


@pytest.mark.parametrize(
    "call, said",
    [
        (lambda X: etlbench.cluster(X, 0), "n_clusters: 0 is not allowed"),
        (lambda X: etlbench.cluster(X, 3, lables=[]), "Did you mean 'labels'?"),
        (lambda X: etlbench.cluster([], 3), "give one data set"),
        (lambda X: etlbench.cluster([X[0], None], 3), "X2 has shape"),
        (lambda X: etlbench.cluster(X, 3, labels=[1, 2]), "does not have 2 samples"),
        (lambda X: etlbench.cluster(X, 3, method=len), "is no method"),
        (lambda X: etlbench.cluster({"a": "gone.csv"}, 3), "there is no file gone.csv"),
        (lambda X: etlbench.run(X), "it cannot be scored"),
        (lambda X: etlbench.run("uci-digits", order="random"), "order: 'random' is not allowed"),
        (lambda X: etlbench.compare("uci-digits", ["knn"], tune="transfer"), "at least three"),
        (lambda X: etlbench.score([1, 2], [1, 2, 3]), "has 2 samples, but clusters has 3"),
        (lambda X: etlbench.score([1, 2], [1, None]), "some are missing"),
    ],
)
def test_bad_input_is_an_input_error(call, said):
    with pytest.raises(etlbench.InputError) as caught:
        call(blobs()[0])
    assert said in str(caught.value)

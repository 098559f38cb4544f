from pathlib import Path

import pytest

from etlbench import InputError
from etlbench.datasets.catalogue.entries import papers_entries
from etlbench.experiment.config_file import load_config
from etlbench.methods.registry import PAPER_METHODS, find_method

START = "dataset: uci-digits\nmethods:\n"


@pytest.mark.parametrize(
    "text, message",
    [
        (START + "  spc: {}\n  spc: {}", "line 4: duplicate key 'spc', first given on line 3"),
        (START + "  spc: {}\n  SPC_best: {}", "line 4: duplicate method"),
        (START + "  etlmcs: {}", "line 3: unknown method 'etlmcs'. Did you mean 'etlmsc'"),
        (START + "  etlmsc:\n    lamda: 1", "line 4: .*'lamda'. Did you mean 'lambda'"),
        (START + "  etlmsc:\n    lambda: -1", "line 4: etlmsc.lambda: -1 .*greater than 0"),
        (START + "  etlmsc:\n    lambda: 0,007", "line 4: .*'0,007' is not allowed"),
        (START + "  etlmsc:\n    lambda: yes", "line 4: .*should be a number"),
        (START + "  etlmsc:\n    lambda: nan", "line 4: .*not allowed"),
        (START + "  etlmsc: 3", "line 3: methods.etlmsc"),
        (START + "\tspc: {}", "line 3: .*Indent with spaces"),
        (START + "  spc: {view: 1\nseeds: 3", "line 4: .*line 3"),
        (START + "  nowhere:Thing: {}", "line 3: cannot load 'nowhere:Thing'"),
        (START + "grids:\n  rmsc: {lambda: [1, 0]}", "line 4: rmsc.lambda: 0"),
        ("dataset: uci-digits\nseed: 3", "line 2: unknown key 'seed'. Did you mean 'seeds'"),
        ("dataset: uci-digits\nseeds: 0", "line 2: seeds: 0 is not allowed"),
        ("dataset: uci-digits\nedition: author", "line 2: .*Did you mean 'authors'"),
        ("seeds: 3\ndataset: uci-digit", "line 2: .*Did you mean 'uci-digits'"),
        ("dataset:\n  paht: a.mat", "line 2: unknown key 'paht'. Did you mean 'path'"),
        ("dataset:\n  path: a.mat", "line 2: there is no file a.mat"),
        (START + "editions:\n  bundle: {}", "line 4: .*Did you mean 'bundled'"),
        (START + "editions:\n  bundled: {seeds: 3}", "line 4: unknown key 'seeds'"),
        (START + "editions:\n  bundled:\n    methods: {spc: {view: 0}}", "line 5: spc.view"),
        ("seeds: 3", "line 1: `dataset` is missing"),
        (
            "dataset: !!python/object/apply:os.getcwd []",
            "line 1: could not determine a constructor",
        ),
        ("", "line 1: a config is a mapping"),
    ],
)
def test_mistakes_get_the_file_and_line(text, message):
    Path("c.yaml").write_text(text)
    with pytest.raises(InputError, match=f"c.yaml, {message}"):
        load_config("c.yaml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_resaved_configs(encoding):
    folder = Path("mes données")
    folder.mkdir()
    (folder / "été 1.mat").touch()
    text = "dataset: {path: été 1.mat}\r\nseeds: 010\r\n"
    text += "methods:\r\n  ETLMSC: {lambda: 1e-3}\r\n  Co-reg:\r\n"
    (folder / "c.yaml").write_bytes(text.encode(encoding))
    config = load_config(str(folder / "c.yaml"))
    assert (config.dataset.path, config.seeds) == ((folder / "été 1.mat",), 10)
    assert {m.name: config.setting(m).given for m in config.methods_named([])} == {
        "etlmsc": {"lambda": 0.001},
        "coreg": {},
    }


def test_the_papers_spellings():
    spellings = [
        "SPC_best",
        "LRR_best",
        "Co-reg",
        "RMSC",
        "DiMSC",
        "LTMSC",
        "ECMSC",
        "UR-ETLMSC",
        "t-SVD-MSC",
        "ETLMSC",
    ]
    assert [find_method(spelling).name for spelling in spellings] == PAPER_METHODS


def test_an_edition_s_tuned_parameters_are_points_of_its_grids():
    config = load_config("scene15").for_edition("images")
    assert len(config.grids) == 6 and not load_config("scene15").grids
    for method, points in config.grids.items():
        setting = config.settings[method]
        assert any(setting.with_params(point).params == setting.params for point in points)


def test_bundled_configs_have_the_papers_lambda():
    configs = [load_config(f"configs/{entry.name}.yaml") for entry in papers_entries()]
    lambdas = [config.settings["etlmsc"].params["lambda"] for config in configs]
    assert lambdas == [0.03, 0.007, 0.003, 0.0008, 0.003, 0.003, 0.003]


def test_bundled_configs_run_four_methods_by_default_and_ten_in_all():
    configs = [load_config(f"configs/{entry.name}.yaml") for entry in papers_entries()]
    for config in configs:
        assert [m.name for m in config.methods_named([])] == [
            "etlmsc",
            "ur-etlmsc",
            "spc",
            "rmsc",
        ]
        assert len(config.methods_named(["all"])) == 10


@pytest.mark.parametrize("name", ["bbcsport", "uci-digits", "coil20"])
def test_tuned_parameters_are_points_of_their_grids(name):
    config = load_config(name)
    assert config.tuned == set(PAPER_METHODS)
    for method in set(PAPER_METHODS) - {"etlmsc"}:
        setting = config.settings[method]
        assert any(
            setting.with_params(point).params == setting.params for point in config.grids[method]
        )


@pytest.mark.parametrize("entry", papers_entries(), ids=lambda entry: entry.name)
def test_each_baseline_has_a_grid_of_its_own_or_the_setting_that_won_elsewhere(entry):
    searched = {
        f"{name.title} ({edition.name})": load_config(name.name).for_edition(edition.name)
        for name in papers_entries()
        for edition in name.editions
    }
    for edition in entry.editions:
        config = searched[f"{entry.title} ({edition.name})"]
        for name in set(PAPER_METHODS) - {"etlmsc"}:
            source = searched[config.borrowed[name]] if name in config.borrowed else config
            assert name in source.grids and name not in source.borrowed
            assert config.settings[name].params == source.settings[name].params

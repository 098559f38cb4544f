"""A .m file in each command."""

from pathlib import Path

import pytest

from etlbench.fitting.setting import Setting
from etlbench.methods.registry import find_method

EXAMPLE = Path(__file__).parents[4] / "examples/matlab/mean_graph.m"
#: Right only with depth 2.
TUNABLE = """
% etlbench.display_name: Mine
% etlbench.defaults: {depth: 1}
% etlbench.search_space: {depth: [1, 2]}
% etlbench.order_dependent: false
if params.depth ~= 2, out = mod(1:48, k); end
"""


def test_the_example_clusters_a_file(octave, toy, rows):
    assert rows("cluster toy.mat -k 3 --method", EXAMPLE)["nmi"] == 1


def test_tuning_reaches_its_parameters(octave, m_file, toy, rows):
    method = m_file(TUNABLE)
    tuned = rows(f"compare toy.mat --method {method} --tune labels --seeds 2")
    assert tuned["chosen"][0]["params"] == {"depth": 2} and tuned["methods"][0]["label"] == "Mine"


def test_a_sweep_reaches_its_parameters(octave, m_file, toy, rows):
    method = m_file(TUNABLE)
    swept = rows(f"sweep toy.yaml --method {method} --param depth --jobs 2")
    assert [row["nmi"] > 0.9 for row in swept] == [False, True]


def test_a_config_s_path_starts_at_its_folder(octave, m_file, toy, rows):
    m_file(TUNABLE, "study/code/mine.m")
    Path("study/toy.yaml").write_text("dataset: ../toy.mat\nmethods: {code/mine.m: {depth: 2}}")
    assert rows("run study/toy.yaml")[0]["nmi"] == 1
    assert rows("run study/toy.yaml --set mine.depth=1")[0]["nmi"] < 0.5


@pytest.mark.slow
def test_the_audit_finds_the_use_of_order_and_tells_files_apart(octave, m_file, toy, cli):
    cheat, fair = m_file("out = ceil((1:48) / 16);", "a/mine.m"), m_file("", "b/mine.m")
    options = f"toy.yaml --method {cheat} --method {fair}"
    said = " ".join(cli(f"audit {options} --permutations 1").stdout.split())
    assert "(a/mine.m) depends on the order" in said and "(b/mine.m) shows no dependence" in said
    assert "mine.m (b/mine.m)" in cli(f"run {options}").stdout


@pytest.mark.parametrize(
    "edited, counts",
    [("sub/tool.m", True), ("private/tool.m", True), ("fast.mexa64", True), ("log.txt", False)],
)
def test_editing_code_on_its_path_outdates_it(octave, m_file, edited, counts):
    setting = Setting(find_method(m_file()))
    (path := Path("own", edited)).parent.mkdir(exist_ok=True)
    path.write_text("1")
    before = setting.adapter.code_version
    path.write_text("2")
    assert (setting.adapter.code_version != before) == counts


@pytest.mark.parametrize(
    "body, path, more, said",
    [
        ("", "my-method.m", "", "cannot call a function of that name"),
        ("% etlbench.default: {a: 1}", "mine.m", "", "line 3: unknown declaration 'default'. Did"),
        (TUNABLE, "mine.m", "--set mine.dept=1", "no parameter 'dept'. Did you mean 'depth'?"),
        ("", "mine.m", "--set mine.2x=1", "'2x' cannot name a field"),
        ("", "mine.m", "--method gone.m", "there is no file gone.m"),
        ("", "mine.m", "", "sudo apt-get install octave octave-statistics"),
    ],
)
def test_bad_input_is_refused_before_any_run(m_file, toy, cli, monkeypatch, body, path, more, said):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("ETLBENCH_MATLAB", raising=False)
    assert said in cli(f"run toy.yaml --method {m_file(body, path)} {more}", status=2).stderr


def test_methods_lists_what_it_declares(m_file, rows):
    [listed] = rows("methods", m_file(TUNABLE))
    assert (listed["label"], listed["search_space"]) == ("Mine", {"depth": [1, 2]})

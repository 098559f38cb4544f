"""Views from networks. Those of transformers need the extra `deep`, and one small real model."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from etlbench import InputError, load_dataset
from etlbench.datasets.images import recipes
from etlbench.datasets.images.network import Network
from etlbench.datasets.images.onnx_network import OnnxNetwork
from etlbench.datasets.images.picture import Picture, open_picture
from tests.pictures import picture_folder

SMALLEST = "timm/resnet18.a1_in1k"
DEEP_MODULES = recipes.DEEP_MODULES


@pytest.fixture
def deep(monkeypatch):
    monkeypatch.setattr(recipes, "DEEP_MODULES", DEEP_MODULES)
    if not recipes.has_deep():
        pytest.skip("the extra `deep` is not installed")
    return picture_folder()


@pytest.fixture
def downloaded(deep, monkeypatch):
    """The real model's folder. It is the one thing that the tests download."""
    with monkeypatch.context() as online:
        online.delenv("ETLBENCH_OFFLINE")
        return recipes.find_recipes([f"hub:{SMALLEST}"])[0].model


@pytest.fixture
def tiny(deep):
    """Saves an untrained ViT with a classifier. Like those on the hub, it has no pooler."""
    import torch
    import transformers

    def save(folder, seed=0):
        torch.manual_seed(seed)
        sizes = {"hidden_size": 8, "intermediate_size": 8, "num_attention_heads": 2}
        config = transformers.ViTConfig(num_hidden_layers=1, image_size=32, **sizes)
        transformers.ViTForImageClassification(config).save_pretrained(folder)
        processor = {"image_processor_type": "ViTImageProcessor", "size": 32}
        Path(folder, "preprocessor_config.json").write_text(json.dumps(processor))
        return Path(folder)

    return save


def view(name):
    return load_dataset("photos", views=[name]).views[0]


def test_a_hub_model_gives_what_timm_itself_does(downloaded):
    import timm
    import torch
    from safetensors.torch import load_file

    model = timm.create_model("resnet18.a1_in1k").eval()
    model.load_state_dict(load_file(downloaded / "model.safetensors"))
    prepare = timm.data.create_transform(**timm.data.resolve_data_config(model.pretrained_cfg))
    threads, data = torch.get_num_threads(), load_dataset("photos", views=[f"hub:{SMALLEST}"])
    batch = torch.stack([prepare(open_picture(Path("photos", name)).rgb) for name in data.ids])
    with torch.inference_mode():
        expected = torch.nn.functional.normalize(model.forward_features(batch).mean((2, 3)))
    assert (data.view_names, torch.get_num_threads()) == (["resnet18.a1_in1k"], threads)
    np.testing.assert_allclose(data.views[0], expected, atol=1e-5)


def test_it_is_the_default_s_fourth_view_and_the_cache_spares_loading_it(
    downloaded, rows, monkeypatch
):
    monkeypatch.setattr(recipes, "DEFAULT_NETWORK", f"hub:{SMALLEST}")
    found = rows("features photos")
    assert (found["views"][3], found["dims"][3]) == ("network", 512)
    monkeypatch.delattr(Network, "load")
    monkeypatch.delattr(Network, "describe")
    shutil.copytree(downloaded, "copy")
    assert rows("cluster photos -k 3 --view copy")["nmi"] == 1
    assert load_dataset("photos", views=[f"network=hub:{SMALLEST}"]).view_names == ["network"]


def test_offline_it_says_which_model_is_missing(deep, cli):
    said = cli("features photos --views hub:nobody/nothing", status=2).stderr
    assert "nobody/nothing is not downloaded, and ETLBENCH_OFFLINE" in said


def test_offline_the_default_views_leave_out_a_missing_network(deep, cli, monkeypatch):
    monkeypatch.setattr(recipes, "DEFAULT_NETWORK", "hub:nobody/nothing")
    result = cli("features photos")
    assert "`network` is left out" in result.stderr and "centrist (1240)." in result.stdout


def test_the_cache_and_the_records_follow_the_weights(tiny, rows):
    Path("in").mkdir()
    Path("in/c.yaml").write_text(
        "dataset: {path: ../photos, views: [vit]}\nseeds: 1\nmethods: [knn]"
    )
    before = view(str(tiny("in/vit")))
    assert [rows("run in/c.yaml")[0]["cached"] for _ in range(2)] == [False, True]
    assert abs(view(str(tiny("in/vit", seed=1))) - before).max() > 0.01
    assert not rows("run in/c.yaml")[0]["cached"]


def test_an_untrained_pooler_is_not_used(tiny, monkeypatch):
    first = view(str(tiny("vit")))
    monkeypatch.setenv("ETLBENCH_CACHE", "another")
    np.testing.assert_array_equal(view("vit"), first)


def edit_config(folder, **changes):
    config = folder / "config.json"
    config.write_text(json.dumps(json.loads(config.read_text()) | changes))


def with_own_code(folder):
    (folder / "own.py").write_text("open('it ran', 'w')")
    edit_config(folder, model_type="own", auto_map={"AutoConfig": "own.C", "AutoModel": "own.M"})


@pytest.mark.parametrize(
    "spoil, message",
    [
        (lambda f: (f / "model.safetensors").rename(f / "pytorch_model.bin"), "lacks model.safe"),
        (lambda f: (f / "model.safetensors").write_bytes(b"cut"), "cannot be loaded"),
        (lambda f: (f / "config.json").unlink(), "lacks config.json"),
        (lambda f: (f / "preprocessor_config.json").unlink(), "lacks preprocessor_config.json"),
        (lambda f: edit_config(f, num_hidden_layers=2), "its weights lack"),
        (with_own_code, "own code is never run"),
    ],
)
def test_a_folder_that_cannot_serve_is_refused(tiny, cli, spoil, message):
    spoil(tiny("vit"))
    said = cli("features photos --views vit", status=2).stderr
    assert message in said and "vit" in said and not Path("it ran").exists()


def save_identity(path, shape):
    from onnx import TensorProto, helper, save

    x, y = (helper.make_tensor_value_info(name, TensorProto.FLOAT, shape) for name in "xy")
    graph = helper.make_graph([helper.make_node("Identity", ["x"], ["y"])], "own", [x], [y])
    save(helper.make_model(graph, opset_imports=[helper.make_opsetid("", 13)], ir_version=8), path)
    return Path(path)


@pytest.mark.parametrize("shape", [[1, 3, 20, 30], ["batch", 16, 16, 3], [None, 3, None, None]])
def test_a_model_of_one_s_own_gets_imagenet_s_levels(shape):
    red = Picture(Image.new("RGB", (70, 90), "red"))
    expected = np.array([0.515 / 0.229, -0.456 / 0.224, -0.406 / 0.225])
    found = OnnxNetwork(save_identity("own.onnx", shape)).describe(red)
    np.testing.assert_allclose(found, expected / np.linalg.norm(expected), rtol=1e-3)


def test_a_model_that_takes_no_pictures_is_refused():
    with pytest.raises(InputError, match=r"own.onnx: .* one batch of colour pictures"):
        OnnxNetwork(save_identity("own.onnx", [1, 10]))


def test_a_file_that_is_no_model_is_refused():
    Path("own.onnx").write_text("no model")
    with pytest.raises(InputError, match=r"own.onnx: onnxruntime cannot load it"):
        OnnxNetwork(Path("own.onnx"))


def test_the_written_file_keeps_views_with_and_without_numbers(cli):
    picture_folder()
    for name in ("net18.onnx", "net50.onnx"):
        save_identity(name, [1, 3, 8, 8])
    cli("features photos --views lbp,net18.onnx,net50.onnx")
    assert load_dataset("photos.h5").dims == [944, 3, 3]


def test_a_model_that_moves_its_channels_and_keeps_its_weights_apart():
    from onnx import TensorProto, helper, numpy_helper, save

    def describe(gains):
        nodes = [helper.make_node("Mul", ["x", "gains"], ["scaled"])]
        nodes.append(helper.make_node("Transpose", ["scaled"], ["y"], perm=[0, 3, 1, 2]))
        x, y = (
            helper.make_tensor_value_info(name, TensorProto.FLOAT, shape)
            for name, shape in [("x", [1, 8, 8, 3]), ("y", [1, 3, 8, 8])]
        )
        weights = [numpy_helper.from_array(np.tile(np.float32(gains), (8, 8, 1)), "gains")]
        graph = helper.make_graph(nodes, "own", [x], [y], weights)
        model = helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 13)])
        Path("models/weights").unlink(missing_ok=True)
        save(
            model,
            "models/own.onnx",
            save_as_external_data=True,
            location="weights",
            size_threshold=0,
        )
        [recipe] = recipes.find_recipes(["models/own.onnx"])
        return recipe.key, recipe.build().describe(Picture(Image.new("RGB", (70, 70), "white")))

    Path("models").mkdir()
    (key, first), (other_key, second) = describe([1, 0, 0]), describe([0, 0, 1])
    assert key != other_key and (first.tolist(), second.tolist()) == ([1, 0, 0], [0, 0, 1])


def test_a_masked_autoencoder_sees_the_whole_picture(deep, monkeypatch):
    import transformers

    sizes = {"hidden_size": 8, "intermediate_size": 8, "num_attention_heads": 2, "patch_size": 8}
    config = transformers.ViTMAEConfig(num_hidden_layers=1, image_size=32, **sizes)
    transformers.ViTMAEModel(config).save_pretrained("mae")
    processor = {"image_processor_type": "ViTImageProcessor", "size": 32}
    Path("mae/preprocessor_config.json").write_text(json.dumps(processor))
    first = view("mae")
    monkeypatch.setenv("ETLBENCH_CACHE", "another")
    np.testing.assert_allclose(view("mae"), first, atol=1e-5)


def test_a_network_that_does_not_repeat_itself_is_refused(tiny, monkeypatch):
    monkeypatch.setattr(Network, "describe", lambda *_: np.random.default_rng().random(8))
    with pytest.raises(InputError, match="differently each time"):
        view(str(tiny("vit")))


def test_a_folder_that_timm_exports_loads(deep):
    import timm

    model = timm.create_model("test_resnet", num_classes=3)
    timm.models.save_for_hf(model, "export", safe_serialization=True)
    assert view("export").shape[1] == model.num_features

"""A pretrained model's files: in a folder, or from the Hugging Face hub through its cache."""

import hashlib
import logging
from contextlib import suppress
from pathlib import Path

from etlbench.errors import InputError
from etlbench.files.checksums import digest
from etlbench.files.resources import is_offline

log = logging.getLogger(__name__)

#: Nothing else is downloaded. Pickled weights and Python files could run code.
WEIGHTS, SETTINGS = "model*.safetensors*", ["config.json", "*processor_config.json"]


def hub_folder(name: str) -> Path:
    """The files of OWNER/NAME. Once they are downloaded the hub is not asked again."""
    from huggingface_hub import snapshot_download

    wanted = [*SETTINGS, WEIGHTS]
    with suppress(OSError, ValueError):
        folder = Path(snapshot_download(name, allow_patterns=wanted, local_files_only=True))
        if not _lacking(folder):
            return folder
    if is_offline():
        raise InputError(
            f"the model {name} is not downloaded, and ETLBENCH_OFFLINE forbids downloads. Run the "
            "command once without that variable, or name a folder that holds the model."
        )
    log.info("Downloading the model %s from the Hugging Face hub.", name)
    try:
        return Path(snapshot_download(name, allow_patterns=wanted))
    except Exception as error:  # the hub's and its HTTP library's errors have no common base
        raise InputError(
            f"the model {name} cannot be downloaded ({first_line(error)}). Check its name, which "
            "is OWNER/NAME as on huggingface.co, and the connection. A gated one needs HF_TOKEN."
        ) from None


def model_digest(folder: Path) -> str:
    """A digest of the weights and of their preprocessing, the same wherever the files lie."""
    if lacking := _lacking(folder):
        raise InputError(f"it lacks {lacking}.")
    files = sorted(path for pattern in [*SETTINGS, WEIGHTS] for path in folder.glob(pattern))
    return hashlib.sha256("".join(map(digest, files)).encode()).hexdigest()


def first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0].rstrip(".") or type(error).__name__


def _lacking(folder: Path) -> str | None:
    config = folder / "config.json"
    if not config.is_file():
        return "config.json. Name the folder that `save_pretrained` wrote"
    if not any(folder.glob(WEIGHTS)):
        return "model.safetensors. Other weights can run code, and are never loaded: convert them"
    # A timm model has its preprocessing in config.json.
    if not (any(folder.glob(SETTINGS[1])) or b'"pretrained_cfg"' in config.read_bytes()):
        return "preprocessor_config.json. Name a model of pictures, with its image processor"
    return None

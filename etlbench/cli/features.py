"""The command `etlbench features`, which computes views from pictures."""

from pathlib import Path

import click

from etlbench.cli import options


@click.command(short_help="Compute views from a folder of pictures.")
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option(
    "--views",
    metavar="NAME,...",
    help="The views to compute: phow, pri-colbp, centrist, network, intensity, lbp or gabor. "
    "A neural network can also be given as hub:OWNER/NAME, a model's folder, or FILE.onnx.  "
    "[default: the first three, and network if the extra `deep` is installed]",
)
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The HDF5 file to write.  [default: the folder's name, with .h5]",
)
@options.as_json
def features(folder: Path, views: str | None, out: Path | None, as_json: bool) -> None:
    """Compute views from the pictures in FOLDER, and write them as an HDF5 file.

    Each subfolder is a class, and the file names are the samples' ids. After Ctrl-C, run the same
    command again to resume.

    \b
    Examples:
      etlbench features photos
      etlbench features photos --views phow,hub:timm/resnet50.a1_in1k --out photos.h5
    """
    from etlbench.datasets.images.export import write_views
    from etlbench.datasets.images.views import picture_views
    from etlbench.datasets.notes import show_notes
    from etlbench.datasets.source import resolve
    from etlbench.datasets.spec import DatasetSpec
    from etlbench.files.atomic import check_writable, is_stream, refuse_to_overwrite

    names = tuple(name.strip() for name in (views or "").split(",") if name.strip())
    source = resolve(DatasetSpec(path=(folder,), views=names))
    assert source.pictures is not None
    out = out or Path(f"{source.name}.h5")
    inputs = [*(folder / path for path in source.pictures.paths), *map(Path, names)]
    refuse_to_overwrite([out], inputs)
    if not is_stream(out):
        check_writable(out.parent)
    show_notes(source.pictures.notes)
    computed = picture_views(source.pictures, source.spec.views)
    write_views(out, computed.views, computed.ids, computed.classes)

    dims = {name: view.shape[1] for name, view in computed.views.items()}
    n_classes = len(set(computed.classes) - {""})
    if as_json:
        sizes = {"n_samples": len(computed.ids), "dims": list(dims.values())}
        content = {
            "views": list(dims),
            "n_classes": n_classes or None,
            "left_out": computed.left_out,
        }
        options.print_json({"out": str(out)} | sizes | content)
        return
    classes = f"in {n_classes} classes" if n_classes else "with no labels"
    shown = ", ".join(f"{name} ({count})" for name, count in dims.items())
    click.echo(f"Wrote {out}: {len(computed.ids)} pictures {classes}. Views: {shown}.")
